// Package schedule keeps a plan for the work that is left, cut to what the aircraft has been measured to do and to what
// the crew really put on board. It asks for plans with an [Order], and never waits for one.
package schedule

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/planner"
)

// ResumePolicies are the ways to go on after a break. Between sorties, a plan is made for each.
var ResumePolicies = []planner.Resume{planner.ResumeBreakpoint, planner.ResumeReorder}

// Schedule is the sorties to come.
type Schedule struct {
	Limits
	log *operator.Log

	plan    *planner.Plan   // nil while there is none
	request planner.Request // what plan was made from
	choices []*planner.Plan // between sorties: one for each of ResumePolicies
	err     error           // why there is no plan

	pending, unsent *Order
	lastOrder       int

	revision int
	sorties  int
	notes    []string // that have been said
}

// New returns a schedule with no plan.
func New(work *job.Work, craft *aircraft.Aircraft, log *operator.Log) *Schedule {
	return &Schedule{Limits: Limits{work: work, craft: craft}, log: log}
}

// Plan is the present plan, or nil.
func (s *Schedule) Plan() *planner.Plan { return s.plan }

// Choices holds a plan for each of [ResumePolicies], or nothing.
func (s *Schedule) Choices() []*planner.Plan { return s.choices }

// Err says why there is no plan, once planning has failed.
func (s *Schedule) Err() error { return s.err }

// Planning is true while an order is under way.
func (s *Schedule) Planning() bool { return s.pending != nil }

// Revision rises whenever the plan is dropped or replaced.
func (s *Schedule) Revision() int { return s.revision }

// Sorties is the whole job's count by the latest plan, with those that are flown.
func (s *Schedule) Sorties() int { return s.sorties }

// Next is the next sortie. It is nil while there is no plan, or no work.
func (s *Schedule) Next() *planner.Sortie {
	if s.plan == nil || len(s.plan.Sorties) == 0 {
		return nil
	}
	return &s.plan.Sorties[0]
}

// NothingToFly is true when there is a plan, and it has no sortie.
func (s *Schedule) NothingToFly() bool { return s.plan != nil && len(s.plan.Sorties) == 0 }

// TakeOrder hands over the order that has yet to be filled, if there is a new one.
func (s *Schedule) TakeOrder() *Order {
	order := s.unsent
	s.unsent = nil
	return order
}

// Drop forgets the plan, because what it was made from has changed.
func (s *Schedule) Drop() {
	s.plan, s.choices, s.err, s.pending, s.trustJobRange = nil, nil, nil, nil, false
	s.revision++
}

// Fail leaves the job without a plan until the next [Schedule.Drop].
func (s *Schedule) Fail(err error) {
	s.Drop()
	s.err = err
	s.log.Alarm("There is no plan: %v.", err)
}

// Refresh orders a plan if there is none: first for any field that has no runs, and then for the work that is left.
func (s *Schedule) Refresh(onBoard planner.OnBoard) {
	if s.plan != nil || s.pending != nil || s.err != nil {
		return
	}
	s.work.GiveUp(coverage.MinResprayM)
	fields := s.work.FieldsWithoutRuns()
	switch {
	case len(fields) == len(s.work.Site.Fields):
		s.order(s.layoutRequest(nil))
	case len(fields) > 0:
		s.order(s.layoutRequest(fields))
	case s.work.Ledger().Tally().Left == 0:
		s.adopt(&planner.Plan{}, planner.Request{})
	default:
		s.order(s.resumeRequest(ResumePolicies[0], onBoard), s.resumeRequest(ResumePolicies[1], onBoard))
	}
}

func (s *Schedule) order(requests ...planner.Request) {
	s.lastOrder++
	s.pending = &Order{ID: s.lastOrder, Requests: requests}
	s.unsent = s.pending
}

func (s *Schedule) layoutRequest(fields []int) planner.Request {
	w := s.work
	return planner.Request{Site: w.Site, Depot: w.Depot(), Spec: s.Spec(), Options: w.Options, OnlyFields: fields}
}

func (s *Schedule) resumeRequest(resume planner.Resume, onBoard planner.OnBoard) planner.Request {
	r := s.layoutRequest(nil)
	onBoard.Litres = min(r.Spec.TankL, s.plannableL(onBoard.Litres))
	r.Options.Resume, r.Runs, r.Left, r.OnBoard = resume, s.work.Runs(), s.work.Remaining(), &onBoard
	return r
}

// Awaits is true for the answer to the latest order.
func (s *Schedule) Awaits(result Result) bool { return s.pending != nil && s.pending.ID == result.ID }

// Abandon stops waiting for the order under way.
func (s *Schedule) Abandon() { s.pending = nil }

// Take adopts the plans of an awaited result that has no error.
func (s *Schedule) Take(result Result) {
	requests := s.pending.Requests
	s.pending = nil
	switch {
	case requests[0].Left == nil:
		s.takeLayout(result.Plans[0], requests[0])
	case len(requests) == 1:
		s.choices = nil
		s.adopt(result.Plans[0], requests[0])
	default:
		chosen := slices.Index(ResumePolicies, s.work.Resume())
		s.choices = result.Plans
		s.adopt(result.Plans[chosen], requests[chosen])
	}
}

// takeLayout keeps a plan's runs. Its sorties stand only if those are all the runs that the job has.
func (s *Schedule) takeLayout(plan *planner.Plan, request planner.Request) {
	first := len(s.work.Runs())
	s.work.AddRuns(plan.Runs, request.OnlyFields, s.craft.Firmware.Name())
	s.sayNotes(plan)
	if first == 0 {
		s.adopt(plan, request)
		return
	}
	order := journal.LoadStretches(s.work.Journal.State().Order)
	for _, stretch := range sprayOrder(plan) {
		stretch.Run += first
		order = append(order, stretch)
	}
	s.work.SetOrder(order)
}

// sayNotes passes on what the planner assumed or left out. Each re-plan repeats that, so it is said only once.
func (s *Schedule) sayNotes(plan *planner.Plan) {
	for _, note := range plan.Notes {
		if !slices.Contains(s.notes, note) {
			s.notes = append(s.notes, note)
			s.log.Info("%s", note)
		}
	}
}

func sprayOrder(plan *planner.Plan) (order []planner.Stretch) {
	for _, sortie := range plan.Sorties {
		for _, leg := range sortie.Legs {
			if leg.Kind == planner.Spray {
				order = append(order, leg.Stretch)
			}
		}
	}
	return order
}

func (s *Schedule) adopt(plan *planner.Plan, request planner.Request) {
	s.plan, s.request, s.sorties = plan, request, s.work.Flights()+len(plan.Sorties)
	s.revision++
	s.sayNotes(plan)
	if len(plan.Sorties) == 0 {
		s.work.GiveUp(math.Inf(1)) // all that is left was too short for the planner to take, or out of its reach
		return
	}
	s.work.SetOrder(sprayOrder(plan))
	sorties, minutes := operator.Count(len(plan.Sorties), "sortie"), math.Ceil(plan.FlightS()/60)
	s.log.Info("Planned %s, %.0f minutes in the air.", sorties, minutes)
}

// Suits is true when the next sortie suits the litres and the charge that are really on board.
func (s *Schedule) Suits(litres, charge float64) bool {
	const chargeSlack, leastLitreSlack = 0.03, 0.02 // chosen above the noise of the readings
	sortie, spec := s.Next(), s.Spec()
	if _, tooLong := s.cautiousRange(sortie, charge); tooLong {
		return false
	}
	litreSlack := leastLitreSlack + s.craft.Telemetry.Tank.StepL
	assumed := planner.OnBoard{Charge: 1}
	if onBoard := s.request.OnBoard; onBoard != nil && (onBoard.Fixed || !sortie.SwapBattery) {
		assumed = *onBoard
	}
	usable, assumedUsable := charge-spec.ReservePct/100, assumed.Charge-s.request.Spec.ReservePct/100
	enoughLiquid := litres+litreSlack >= s.NeedL(sortie)
	enoughCharge := usable >= assumedUsable-chargeSlack/2 || sortie.DistanceM <= usable*spec.RangeM
	// A plan that was cut down to a poor load is made again when the load gets better.
	moreLiquid := min(spec.TankL, s.plannableL(litres)) > assumed.Litres+2*litreSlack
	better := assumed.Fixed && (usable > assumedUsable+chargeSlack || moreLiquid)
	return enoughLiquid && enoughCharge && !better
}

// Refit orders a plan whose first sortie flies with just what is on board.
func (s *Schedule) Refit(litres, charge float64) {
	if scale, tooLong := s.cautiousRange(s.Next(), charge); tooLong {
		s.editMeasured(func(m *journal.Measured) { m.RangeScale = scale })
		s.log.Info("With its turns, the sortie could outlast the battery. " +
			"Planning a shorter one until the drain has been measured.")
	}
	s.order(s.resumeRequest(s.work.Resume(), planner.OnBoard{Litres: litres, Charge: charge, Fixed: true}))
}

// TryJobRange plans again with the job's own range, if it was the measured one that could not reach some ground.
// It reports whether it does.
func (s *Schedule) TryJobRange(planErr error) bool {
	far, outOfRange := errors.AsType[*planner.RangeError](planErr)
	if !outOfRange || s.measured().RangeScale == 0 || s.trustJobRange {
		return false
	}
	s.log.Warn("At the measured range, field %q is out of reach. "+
		"Planning with the job's range; the battery will still turn the aircraft back in time.", far.Field)
	s.Drop()
	s.trustJobRange = true
	return true
}

// ShrinkMissions plans shorter sorties, after the autopilot had no room for so many items.
func (s *Schedule) ShrinkMissions(items int) error {
	const fewest = 40 // chosen: every autopilot holds far more, so something else is wrong
	limit := items * 3 / 4
	if limit < fewest {
		return fmt.Errorf("the autopilot has no room for a mission of %d items: check its mission storage", items)
	}
	s.log.Warn("The autopilot has no room for %d mission items: planning shorter sorties. "+
		"Set vehicle.max_mission_items to save this step.", items)
	s.editMeasured(func(m *journal.Measured) { m.MaxItems = limit })
	s.Drop()
	return nil
}

// SetResume changes how the work goes on after a break.
func (s *Schedule) SetResume(resume planner.Resume) error {
	chosen := slices.Index(ResumePolicies, resume)
	if chosen < 0 {
		return operator.Reject("%q is no way to resume: use breakpoint or reorder", resume)
	}
	if resume == s.work.Resume() {
		return nil
	}
	s.work.SetResume(resume)
	if s.choices != nil && s.pending == nil {
		s.adopt(s.choices[chosen], s.request)
	} else if s.work.Flights() > 0 {
		s.Drop()
	}
	return nil
}
