package mission

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"sprayd/planner"
)

// planOrder asks for plans, which take too long to make between two events. A newer order replaces it.
type planOrder struct {
	id       int
	requests []planner.Request
}

// planResult answers a planOrder, plan for request.
type planResult struct {
	id    int
	plans []*planner.Plan
	err   error
}

type planning struct {
	order   *planOrder // under way
	orders  int
	plan    *planner.Plan
	premise planner.Request // what plan was made from
	choices []*planner.Plan // between sorties: one for each of resumePolicies
	err     error           // why there is no plan
	// trustJobRange is set when the measured range cannot reach the rest of the work.
	trustJobRange bool
}

var resumePolicies = []planner.Resume{planner.ResumeBreakpoint, planner.ResumeReorder}

// dregs is the share of a load that is left in the tank, since the count of what has gone is never exact.
const dregs = 0.005

func (s *supervisor) resume() planner.Resume {
	for _, resume := range []planner.Resume{s.book.Standing.Resume, s.job.Options.Resume} {
		if resume != "" {
			return resume
		}
	}
	return planner.ResumeBreakpoint
}

func (s *supervisor) useScale() float64 { return max(1, s.book.Standing.UseScale) }

// plannableL is how much of a load the planner may count on.
func (s *supervisor) plannableL(litres float64) float64 {
	return max(0, litres-s.primeL()) / s.useScale()
}

// spec is the job's, corrected by what the flights have measured and the autopilot has said.
func (s *supervisor) spec() planner.Spec {
	spec, standing := s.craft.spec, &s.book.Standing
	if standing.UseScale > 0 {
		spec.TankL = max(spec.TankL/2, s.plannableL(spec.TankL))
	}
	if floor := s.floor(); floor > spec.ReservePct/100 {
		spec.ReservePct = 100 * floor
	}
	if standing.DrainPerS > 0 { // a sortie planned into the turn-back's own margin would be cut short
		spec.ReservePct = min(95, spec.ReservePct+100*homeMargin*standing.DrainPerS*(s.overheadS()+turnBackS))
	}
	if standing.RangeScale > 0 && !s.planning.trustJobRange {
		spec.RangeM *= standing.RangeScale
		spec.EmptyRangeM *= standing.RangeScale
	}
	if standing.MaxItems > 0 && (spec.MaxItems == 0 || standing.MaxItems < spec.MaxItems) {
		spec.MaxItems = standing.MaxItems
	}
	return spec
}

// overheadS is the time of every sortie that covers no distance: spooling up, and landing.
func (s *supervisor) overheadS() float64 { return 5 + s.homing().DescentS }

func (s *supervisor) dropPlan() {
	s.planning = planning{orders: s.planning.orders}
	s.view.planRevision++
	s.unstage()
}

func (s *supervisor) order(requests ...planner.Request) {
	s.planning.orders++
	s.planning.order = &planOrder{s.planning.orders, requests}
	s.out.plan = s.planning.order
}

func (s *supervisor) replanRequest(resume planner.Resume, onBoard planner.OnBoard) planner.Request {
	options := s.job.Options
	options.Resume = resume
	spec := s.spec()
	onBoard.Litres = min(spec.TankL, s.plannableL(onBoard.Litres))
	return planner.Request{
		Site: s.job.Site, Depot: s.depot, Spec: spec, Options: options,
		Runs: s.runs, Left: s.ledger.work(s.book.Standing.Order), OnBoard: &onBoard,
	}
}

// advancePlanning lays out any field that has no runs, and plans the work that is left.
func (s *supervisor) advancePlanning() {
	if p := &s.planning; p.plan != nil || p.order != nil || p.err != nil {
		return
	}
	var unlaid []int
	for i, f := range s.book.Layout.Fields {
		if !f.Laid && !slices.Contains(s.book.Standing.Skipped, i) {
			unlaid = append(unlaid, i)
		}
	}
	if scraps := slices.DeleteFunc(s.ledger.all(GroundLeft), func(st planner.Stretch) bool { return st.Length() >= stubM }); len(scraps) > 0 {
		s.record(GroundGap, scraps)
	}
	switch {
	case len(unlaid) == len(s.book.Layout.Fields):
		s.order(planner.Request{Site: s.job.Site, Depot: s.depot, Spec: s.spec(), Options: s.job.Options})
	case len(unlaid) > 0:
		s.order(planner.Request{Site: s.job.Site, Depot: s.depot, Spec: s.spec(), Options: s.job.Options, OnlyFields: unlaid})
	case s.ledger.tally().left == 0:
		s.adopt(&planner.Plan{}, planner.Request{})
	default:
		charge, _ := s.charge() // unknown counts as empty, so the crew is asked for a fresh one
		onBoard := planner.OnBoard{Litres: s.tankL(), Charge: either(s.ground.batterySpent, 0, charge)}
		s.order(s.replanRequest(resumePolicies[0], onBoard), s.replanRequest(resumePolicies[1], onBoard))
	}
}

// planned takes the answer to the latest order.
func (s *supervisor) planned(result planResult) {
	p := &s.planning
	if p.order == nil || p.order.id != result.id {
		return
	}
	requests := p.order.requests
	p.order = nil
	switch {
	case s.flight != nil: // the ground station launched meanwhile
	case result.err != nil:
		s.planFailed(requests[0], result.err)
	case requests[0].Left == nil:
		s.keepLayout(result.plans[0], requests[0])
	case len(requests) == 1:
		p.choices = nil
		s.adopt(result.plans[0], requests[0])
	default:
		chosen := slices.Index(resumePolicies, s.resume())
		p.choices = result.plans
		s.adopt(result.plans[chosen], requests[chosen])
	}
	s.advance()
}

func (s *supervisor) planFailed(request planner.Request, err error) {
	var outOfRange *planner.RangeError
	switch {
	case errors.Is(err, planner.ErrCannotStart):
		s.notify(Warning, "There is too little on board to spray anything (%.1f L, battery %.0f %%): service the aircraft again.",
			s.tankL(), 100*request.OnBoard.Charge)
		s.ground.service, s.ground.setbacks, s.ground.fellShort = nil, s.ground.setbacks+1, true
		s.dropPlan()
	case errors.As(err, &outOfRange) && s.book.Standing.RangeScale > 0 && !s.planning.trustJobRange && !s.cannotReach():
		s.notify(Warning, "At the measured range, field %q is out of reach. Planning with the job's range; the battery will still turn the aircraft back in time.", outOfRange.Field)
		s.dropPlan()
		s.planning.trustJobRange = true
	case len(s.book.Flights) == 0 && !s.link.ever:
		s.fatal = &JobError{err}
	default:
		s.dropPlan()
		s.planning.err = err
		s.notify(Alarm, "There is no plan: %v.", err)
	}
}

// cannotReach is true once the battery has twice in a row turned the aircraft back before it sprayed anything.
func (s *supervisor) cannotReach() bool { return s.ground.batterySpent && s.ground.setbacks >= 2 }

func (s *supervisor) keepLayout(plan *planner.Plan, request planner.Request) {
	layout, first := &s.book.Layout, len(s.book.Layout.Runs)
	for _, run := range plan.Runs {
		layout.Runs = append(layout.Runs, laidRun{Field: run.Field, Path: toDegrees(s.job.Site.Frame, run.Path)})
	}
	for i := range layout.Fields {
		layout.Fields[i].Laid = layout.Fields[i].Laid || request.OnlyFields == nil || slices.Contains(request.OnlyFields, i)
	}
	layout.Firmware, s.unsaved.layout, s.unsaved.standing = s.craft.firmware.Name(), true, true
	s.rebuildLedger()
	for _, note := range plan.Notes {
		s.notify(Info, "%s", note)
	}
	if first == 0 {
		s.adopt(plan, request)
		return
	}
	for _, stretch := range sprayOrder(plan) {
		stretch.Run += first
		s.book.Standing.Order = append(s.book.Standing.Order, stretch)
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

func (s *supervisor) adopt(plan *planner.Plan, premise planner.Request) {
	s.unstage()
	s.planning.plan, s.planning.premise = plan, premise
	s.view.planRevision++
	s.view.sorties = len(s.book.Flights) + len(plan.Sorties)
	if len(plan.Sorties) > 0 {
		s.book.Standing.Order, s.unsaved.standing = sprayOrder(plan), true
		s.notify(Info, "Planned %s, %.0f minutes in the air.", count(len(plan.Sorties), "sortie"), math.Ceil(plan.FlightS()/60))
	} else if scraps := s.ledger.all(GroundLeft); len(scraps) > 0 { // too short for the planner to take
		s.record(GroundGap, scraps)
	}
}

// record enters a decision in the book.
func (s *supervisor) record(ground Ground, stretches []planner.Stretch) {
	s.book.Standing.Decisions = append(s.book.Standing.Decisions, decision{len(s.book.Flights), ground, stretches})
	s.unsaved.standing = true
	s.rebuildLedger()
}

// nextSortie is nil while there is no plan, or no work.
func (s *supervisor) nextSortie() *planner.Sortie {
	if s.planning.plan == nil || len(s.planning.plan.Sorties) == 0 {
		return nil
	}
	return &s.planning.plan.Sorties[0]
}

// primeL is what must be left at the end of a sortie's last swath, for the turn-back not to come first.
func (s *supervisor) primeL() float64 {
	return (stubM + 0.6*s.craft.spec.Speed + s.craft.spec.RunWasteM/2) * s.craft.spec.LitresPerMetre()
}

// needL is the least that flies a sortie to its end.
func (s *supervisor) needL(sortie *planner.Sortie) float64 {
	return min(s.craft.spec.TankL, sortie.Litres*s.useScale()+s.primeL())
}

// loadFor is what the crew should have in the tank for a sortie, to a tenth of a litre. A little too much saves a sortie for the last few metres.
func (s *supervisor) loadFor(sortie *planner.Sortie) float64 {
	if s.ground.fellShort {
		return s.craft.spec.TankL
	}
	allowance := either(s.craft.spec.RunWasteM > 0, 1.05, 1.02)
	return min(s.craft.spec.TankL, math.Ceil(10*max(sortie.LoadL*s.useScale(), s.needL(sortie)*allowance)-1e-6)/10)
}

// fitsOnBoard says whether the next sortie suits what the crew really put on board. If not, it asks for one that does.
func (s *supervisor) fitsOnBoard(sortie *planner.Sortie, charge float64) bool {
	const chargeSlack = 0.03
	if s.outlastsBattery(sortie, charge) {
		s.unstage()
		s.order(s.replanRequest(s.resume(), planner.OnBoard{Litres: s.tankL(), Charge: charge, Fixed: true}))
		return false
	}
	premise, litres, spec := s.planning.premise, s.tankL(), s.spec()
	litreSlack := 0.02 + s.telemetry.Tank.StepL
	assumed := planner.OnBoard{Charge: 1}
	if premise.OnBoard != nil && (premise.OnBoard.Fixed || !sortie.SwapBattery) {
		assumed = *premise.OnBoard
	}
	usable, assumedUsable := charge-spec.ReservePct/100, assumed.Charge-premise.Spec.ReservePct/100
	enough := litres+litreSlack >= s.needL(sortie) && (usable >= assumedUsable-chargeSlack/2 || sortie.DistanceM <= usable*spec.RangeM)
	// A plan cut down to a poor load is made again when the load gets better.
	better := assumed.Fixed && (usable > assumedUsable+chargeSlack || min(spec.TankL, s.plannableL(litres)) > assumed.Litres+2*litreSlack)
	if enough && !better {
		return true
	}
	s.unstage()
	s.order(s.replanRequest(s.resume(), planner.OnBoard{Litres: litres, Charge: charge, Fixed: true}))
	return false
}

// outlastsBattery shortens the range when a sortie of many turns could empty the battery before any flight has measured it.
// The job's range may have been flown in a straight line, and a multicopter pays for time, not for distance.
func (s *supervisor) outlastsBattery(sortie *planner.Sortie, charge float64) bool {
	const shortestScale = 0.3
	standing := &s.book.Standing
	scale, need := cmp.Or(standing.RangeScale, 1), sortie.FlightS*s.usualDrain()
	if standing.DrainPerS > 0 || s.planning.trustJobRange || scale <= shortestScale || need <= charge-s.floor()/2 {
		return false
	}
	fittingM := sortie.DistanceM * 0.95 * (charge - s.floor()/2) / need
	standing.RangeScale = max(shortestScale, min(0.95*scale, fittingM/max(0.05, charge-s.floor())/s.craft.spec.RangeM))
	s.unsaved.standing = true
	s.notify(Info, "With its turns, the sortie could outlast the battery. Planning a shorter one until the drain has been measured.")
	return true
}

// learnFrom takes the range and the use of liquid from a flight that was heard throughout, for the sorties to come.
func (s *supervisor) learnFrom(record *flightRecord, usedCharge float64) {
	const leastCharge, leastM = 0.08, 60
	// The next sortie may have more turns to the metre than this one.
	const rangeMargin = 0.95
	spec, standing := s.craft.spec, &s.book.Standing
	if usedCharge > leastCharge && record.DistanceM > 2*leastM && record.FlightS > 2*s.overheadS() {
		standing.DrainPerS = usedCharge / record.FlightS
		usedCharge -= standing.DrainPerS * s.overheadS()
		load := (record.Tank.LoadedL + record.Tank.LeftL()) / 2 / spec.TankL
		expected := spec.RangeM + (1-load)*max(0, spec.EmptyRangeM-spec.RangeM)
		standing.RangeScale = min(1, max(0.1, rangeMargin*record.DistanceM/usedCharge/expected))
	}
	sprayM := 0.0
	for _, m := range record.Marks {
		switch m.Ground {
		case GroundUnconfirmed:
			return
		case GroundSprayed:
			sprayM += m.Stretch.Length() + spec.RunWasteM
		}
	}
	if sprayM > leastM && len(record.Spills) == 0 {
		standing.UseScale = min(1.5, record.Tank.UsedL()/(sprayM*spec.LitresPerMetre())*(1+either(spec.RunWasteM > 0, 8*dregs, 2*dregs)))
	}
}

func (s *supervisor) shrinkMissions(items int) error {
	const fewest = 40
	limit := items * 3 / 4
	if limit < fewest {
		return fmt.Errorf("the autopilot has no room for a mission of %d items: check its mission storage", items)
	}
	s.notify(Warning, "The autopilot has no room for %d mission items: planning shorter sorties. Set vehicle.max_mission_items to save this step.", items)
	s.book.Standing.MaxItems, s.unsaved.standing = limit, true
	s.dropPlan()
	return nil
}
