package supervisor

import (
	"fmt"
	"math"

	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/reason"
)

// calibrator turns what the crew has caught, or found left in the tank, into the pump's calibration.
type calibrator struct {
	*pumpRunner
	// proposed is the correction that the operator has been shown, and has yet to take. It is nil if there is none.
	proposed    *journal.Calibration
	proposedErr error // why the job could not be flown with it
}

func (c *calibrator) assumedLMin() float64 { return math.Round(6000*c.craft.FullFlowLS()) / 100 }

// caught takes the litres from the last run. A figure that is turned down leaves the run to be given again.
func (c *calibrator) caught(litres float64, sure bool) error {
	const (
		mostLMin = 200 // as in a job file
		// surprise is chosen to catch a misplaced decimal point, and gallons taken for litres.
		surprise = 3
	)
	run := c.stored().Run
	if !(litres > 0 && litres <= c.craft.Spec.TankL && 60*litres/run.FullS <= mostLMin) {
		return operator.Reject("%g L cannot have come from a tank of %g L in %.1f s: "+
			"give the litres from all the nozzles together", litres, c.craft.Spec.TankL, run.FullS)
	}
	measured := journal.Calibration{At: c.now, Litres: litres, FullS: run.FullS, Run: run.Number}
	if ratio := job.FlowOf(measured) / (60 * c.craft.FullFlowLS()); !sure && max(ratio, 1/ratio) > surprise {
		return operator.Refuse("%g L in %.1f s is %g L/min, far from the %g L/min assumed so far: check the figure "+
			"and that it is for all the nozzles; if it is right, say that you are sure",
			litres, run.FullS, job.FlowOf(measured), c.assumedLMin())
	}
	c.take(measured)
	if c.work.Calibration.Unfit == nil {
		c.ground.guessedL = max(0, c.ground.guessedL-c.uncaughtL)
		c.uncaughtL = 0
		c.count(litres)
	}
	return nil
}

func (c *calibrator) take(measured journal.Calibration) {
	c.work.Calibrate(measured, c.craft.Firmware)
	c.apply()
}

func (c *calibrator) undo() {
	c.work.UndoCalibration(c.craft.Firmware)
	c.apply()
}

// apply has the next sortie planned, built and checked with the work's calibration.
func (c *calibrator) apply() {
	c.proposed = nil
	if profile, err := job.Profile(c.work.Job, c.craft.Firmware); err == nil && // the work uses only a figure that fits
		profile.Setup.Pump != c.craft.Setup.Pump {
		c.craft.SetProfile(profile.From(c.work.Depot()))
		c.work.Journal.EditState(func(s *journal.JobState) { s.UseScale = 0 }) // it made up for the old figure
		c.ground.dropUpload()
		c.schedule.Drop()
	}
	c.announce()
}

func (c *calibrator) announce() {
	switch now := c.work.Calibration; {
	case now.Unfit != nil:
		c.log.Alarm("No launch: %s.", unfitPump(now))
	case now.InUse != nil:
		c.log.Info("The pump gives %g L/min at full output: %s. %s",
			job.FlowOf(*now.InUse), originOf(*now.InUse), howToKeep(*now.InUse))
	default:
		c.log.Info("The pump's flow is as the job file has it.")
	}
}

func originOf(c journal.Calibration) string {
	when := c.At.Format("2 Jan 15:04")
	if c.Sortie > 0 {
		return fmt.Sprintf("sortie %d used %.2f L, as the crew said on %s", c.Sortie, c.Litres, when)
	}
	return fmt.Sprintf("%.2f L was caught in %.1f s on %s", c.Litres, c.FullS, when)
}

func howToKeep(c journal.Calibration) string {
	return fmt.Sprintf("To keep it for other jobs, write \"full_flow_l_min: %g\" under \"pump:\" in the job file.",
		job.FlowOf(c))
}

// landed notes what a sortie can say of the pump's flow. guessedL is how much of its load was only reckoned.
func (c *calibrator) landed(f *flight, end ending, guessedL float64) {
	flights := c.work.Journal.Flights()
	if len(flights) == 0 || flights[len(flights)-1].ID != f.start.ID {
		return // it never took off
	}
	record := flights[len(flights)-1]
	use := journal.PumpUse{
		Sortie: len(flights), LoadedL: record.Tank.LoadedL, PumpedL: record.Tank.PumpedL,
		FullS: record.Tank.PumpedL / f.tracker.FullFlow, Poor: whyPoorEvidence(f, record, end, guessedL),
	}
	c.proposed, c.ground.guessedL = nil, guessedL+use.PumpedL
	c.work.EditPump(func(p *journal.Pump) { p.Use, p.DrawnL, p.Run.FullS = use, 0, 0 })
}

func whyPoorEvidence(f *flight, record journal.Flight, end ending, guessedL float64) string {
	// These were chosen so that a tank which is read to 1 % gives the flow to about 5 %.
	const leastShare, mostUnsure, mostGuessed = 1.0 / 3, 0.05, 0.15
	pumpedL, ending := record.Tank.PumpedL, record.Ending.Load().Kind
	unsureL := f.tracker.UnsureL() - coverage.ResidualShare*record.Tank.LoadedL
	switch {
	case f.tracker.FlowStopped() || ending == reason.NoFlow || ending == reason.TankSwitchEmpty:
		return "the flow stopped, or the tank ran dry"
	case ending == reason.Down || ending == reason.Stuck:
		return "liquid may have been spilt"
	case end == endUnheard || !f.openedAt.Equal(record.Start) || len(coverage.Marked(record, coverage.Unconfirmed)) > 0:
		return "part of it was not seen"
	case pumpedL < leastShare*f.craft.Spec.TankL:
		return "it used less than a third of a tank"
	case unsureL > mostUnsure*pumpedL:
		return "too many reports of the pump were lost"
	case guessedL > mostGuessed*pumpedL:
		return "its load was only reckoned, and not given by the crew"
	}
	return ""
}

// whyNoCorrection says why the crew is not asked what was left, or nothing if it is.
func (c *calibrator) whyNoCorrection() string {
	switch use := c.stored().Use; {
	case use.Sortie == 0:
		return "no sortie has landed yet"
	case use.Poor != "":
		return fmt.Sprintf("sortie %d cannot correct the calibration: %s", use.Sortie, use.Poor)
	}
	return ""
}

// left works out a correction from what the last sortie left in the tank, and only proposes it.
func (c *calibrator) left(litres float64) error {
	// Below dryShare of the tank, the pump may have drawn air. More than mostChange is no drift of a calibration.
	const dryShare, mostChange, cure = 0.01, 1.5, "calibrate by catching the flow instead"
	use := c.stored().Use
	c.proposed = nil
	if !(litres >= 0 && litres < use.LoadedL) {
		return operator.Reject("sortie %d took off with %.1f L, so %g L cannot have been left",
			use.Sortie, use.LoadedL, litres)
	}
	usedL := use.LoadedL - litres
	switch ratio := usedL / use.PumpedL; {
	case litres < dryShare*c.craft.Spec.TankL:
		return operator.Refuse("the tank may have run dry before the pump stopped, so the flow cannot be worked out: "+
			"look at the last swaths, and %s", cure)
	case max(ratio, 1/ratio) > mostChange:
		return operator.Refuse("that is %.1f L used where sprayd counted %.1f L, too far apart for a correction: "+
			"look for a leak, a blocked nozzle or a wrong load, and %s", usedL, use.PumpedL, cure)
	}
	c.proposed = &journal.Calibration{At: c.now, Litres: usedL, FullS: use.FullS, Sortie: use.Sortie}
	c.proposedErr = c.work.WhyUnfit(job.FlowOf(*c.proposed), c.craft.Firmware)
	return nil
}

// correct takes the proposal. The tank's count follows, unless the crew has reported a service since.
func (c *calibrator) correct() {
	if stored := c.stored(); c.ground.service == nil {
		c.ground.toldL = max(0, stored.Use.LoadedL-c.proposed.Litres-stored.DrawnL)
		c.ground.guessedL = stored.DrawnL
	}
	c.take(*c.proposed)
}

func (c *calibrator) correction() *operator.Correction {
	use := c.stored().Use
	if use.Sortie == 0 || !c.phase.OnGround() {
		return nil
	}
	offer := &operator.Correction{
		Sortie: use.Sortie, CountedL: max(0, use.LoadedL-use.PumpedL), Declined: c.whyNoCorrection(),
		OldLMin: c.assumedLMin(),
	}
	if c.proposed != nil {
		offer.NewLMin = new(job.FlowOf(*c.proposed))
	}
	if c.proposed != nil && c.proposedErr != nil {
		offer.Problem = c.proposedErr.Error()
	}
	return offer
}
