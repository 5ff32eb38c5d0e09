package fault

import (
	"cmp"
	"slices"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/truth"
)

// Schedule holds the faults that have yet to strike an aircraft.
type Schedule struct {
	target  *autopilot.Base
	waiting []waitingFault
}

type waitingFault struct {
	Fault
	info *FaultInfo
}

// NewSchedule returns an empty Schedule. Its Fire must be called on each of the aircraft's ticks.
func NewSchedule(target *autopilot.Base) Schedule { return Schedule{target: target} }

// Inject schedules a fault. One that is due strikes at once.
func (s *Schedule) Inject(f Fault) error {
	info, err := f.check()
	if err != nil {
		return err
	}
	f.For, f.Amount = cmp.Or(f.For, info.For), cmp.Or(f.Amount, info.Amount)
	if f.Kind == FaultStationFailsafe { // there must be one to lose
		s.target.StationElsewhere = true
	}
	s.waiting = append(s.waiting, waitingFault{f, info})
	s.Fire()
	return nil
}

// Fire has each fault that is due strike.
func (s *Schedule) Fire() {
	for i := 0; i < len(s.waiting); i++ {
		if f := &s.waiting[i]; f.due(s.target.Aircraft) {
			due := *f
			s.waiting = slices.Delete(s.waiting, i, i+1)
			i--
			s.target.Note(truth.Event{Kind: truth.EventFault, Detail: string(due.Kind)})
			due.info.strike(s.target, due.Fault)
		}
	}
}

func (f *waitingFault) due(a *aircraft.Aircraft) bool {
	r := &a.Record
	switch {
	case f.Kind == FaultReboot && f.Sortie > 0:
		return r.Ended >= f.Sortie && !a.InUse() && a.Now-r.EndedAt >= f.At
	case f.Kind == FaultReboot && a.InUse():
		return false
	case !a.Flying && (f.Kind == FaultStuck || f.Kind == FaultDowned || f.Kind == FaultCrash):
		return false
	case f.Sortie == 0:
		return a.Now >= f.At && (f.SprayedM == 0 || a.Flying && r.SprayedM >= f.SprayedM)
	case f.info.Preparation:
		return r.Ended == f.Sortie-1 && r.Sortie == r.Ended && a.Now-r.EndedAt >= f.At
	}
	return a.Flying && r.Sortie == f.Sortie && a.Now-r.LiftedAt >= f.At && r.SprayedM >= f.SprayedM
}
