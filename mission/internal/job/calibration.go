package job

import (
	"slices"
	"strconv"

	"sprayd/mavlink"
	"sprayd/mission/internal/journal"
)

// FlowOf is a calibration's litres a minute at full output, to the three digits that a jug can give.
func FlowOf(c journal.Calibration) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(60*c.Litres/c.FullS, 'g', 3, 64), 64) // it has just made it
	return rounded
}

// Calibration says where the pump's flow, as the work has it, comes from.
type Calibration struct {
	// InUse is nil while the job file's own figure holds.
	InUse *journal.Calibration
	// Unfit is the latest measurement, if the pump cannot give the job's rate by it. UnfitErr says why.
	Unfit    *journal.Calibration
	UnfitErr error

	asWritten journal.PumpSetup
}

// EditPump changes the journal's record of the pump.
func (w *Work) EditPump(edit func(*journal.Pump)) {
	w.Journal.EditState(func(s *journal.JobState) { edit(&s.Pump) })
}

// TakeUpCalibration puts the journal's calibration in the place of the job file's. It reports whether it dropped one
// instead, because the file has changed since. It is called once, before any other method of this file.
func (w *Work) TakeUpCalibration(firmware mavlink.Firmware) (dropped bool) {
	pump, stored := w.Setup.Pump, w.Journal.State().Pump
	w.Calibration.asWritten = journal.PumpSetup{FullFlowLMin: pump.FullFlowLMin, OffUS: pump.OffUS, FullUS: pump.FullUS}
	if dropped = len(stored.Calibrations) > 0 && stored.Of != w.Calibration.asWritten; dropped {
		w.EditPump(func(p *journal.Pump) { p.Calibrations = nil })
	}
	w.applyCalibration(firmware)
	return dropped
}

// Calibrate adds a measurement. One from the same run or sortie as the latest takes its place.
func (w *Work) Calibrate(c journal.Calibration, firmware mavlink.Firmware) {
	w.EditPump(func(p *journal.Pump) {
		sameSource := func(old journal.Calibration) bool { return old.Run == c.Run && old.Sortie == c.Sortie }
		p.Calibrations = append(slices.DeleteFunc(slices.Clone(p.Calibrations), sameSource), c)
		p.Of = w.Calibration.asWritten
	})
	w.applyCalibration(firmware)
}

// UndoCalibration goes back to the figure before the latest measurement, of which there must be one.
func (w *Work) UndoCalibration(firmware mavlink.Firmware) {
	w.EditPump(func(p *journal.Pump) { p.Calibrations = p.Calibrations[:len(p.Calibrations)-1] })
	w.applyCalibration(firmware)
}

// WhyUnfit says why a pump of this flow cannot give the job's rate, or nil if it can.
func (w *Work) WhyUnfit(flowLMin float64, firmware mavlink.Firmware) error {
	j := w.Job
	j.Setup.Pump.FullFlowLMin = flowLMin
	_, err := Profile(j, firmware)
	return err
}

// applyCalibration uses the latest figure with which the job can be flown, so that there is always a plan to show.
func (w *Work) applyCalibration(firmware mavlink.Firmware) {
	c := &w.Calibration
	c.InUse, c.Unfit, c.UnfitErr = nil, nil, nil
	w.Setup.Pump.FullFlowLMin = c.asWritten.FullFlowLMin
	for _, measured := range slices.Backward(w.Journal.State().Pump.Calibrations) {
		err := w.WhyUnfit(FlowOf(measured), firmware)
		if err == nil {
			c.InUse, w.Setup.Pump.FullFlowLMin = &measured, FlowOf(measured)
			return
		}
		if c.Unfit == nil {
			c.Unfit, c.UnfitErr = &measured, err
		}
	}
}
