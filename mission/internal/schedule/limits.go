package schedule

import (
	"cmp"
	"math"

	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/planner"
)

// The margins of this file were chosen with the fault campaign, on sprayd's own simulator.
const (
	// HomeMargin allows for error in the measured cost of the way home.
	HomeMargin = 1.15
	// TurnBackS is the time that it may take to find room to brake, and to stop.
	TurnBackS = 10
	// rangeMargin allows for the next sortie having more turns to the metre than the measured one.
	rangeMargin = 0.95
)

// Limits is what one sortie can do: the job's figures, corrected by what the flights have measured.
type Limits struct {
	work  *job.Work
	craft *aircraft.Aircraft
	// trustJobRange is set when the measured range cannot reach the rest of the work.
	trustJobRange bool
}

func (l *Limits) measured() journal.Measured { return l.work.Journal.State().Measured }

func (l *Limits) editMeasured(edit func(*journal.Measured)) {
	l.work.Journal.EditState(func(s *journal.JobState) { edit(&s.Measured) })
}

// Spec is what sorties are planned with.
func (l *Limits) Spec() planner.Spec {
	spec, measured := l.craft.Spec, l.measured()
	if measured.UseScale > 0 {
		spec.TankL = max(spec.TankL/2, l.plannableL(spec.TankL))
	}
	if floor := l.craft.Floor(); floor > spec.ReservePct/100 {
		spec.ReservePct = 100 * floor
	}
	if measured.DrainPerS > 0 { // a sortie planned into the turn-back's own margin would be cut short
		marginPct := 100 * HomeMargin * measured.DrainPerS * (l.overheadS() + TurnBackS)
		spec.ReservePct = min(100*aircraft.HighestFloor, spec.ReservePct+marginPct)
	}
	if measured.RangeScale > 0 && !l.trustJobRange {
		spec.RangeM *= measured.RangeScale
		spec.EmptyRangeM *= measured.RangeScale
	}
	if measured.MaxItems > 0 && (spec.MaxItems == 0 || measured.MaxItems < spec.MaxItems) {
		spec.MaxItems = measured.MaxItems
	}
	return spec
}

// UsualDrain is the charge used a second in the last measured flight, or else by the job's range.
func (l *Limits) UsualDrain() float64 {
	return cmp.Or(l.measured().DrainPerS, l.craft.Spec.Speed/l.craft.Spec.RangeM)
}

// CanTakeOff is false for a part-used battery with which the aircraft would be turned back before it left the depot.
// A full one is always tried, since only a flight can show that the job understates its range.
func (l *Limits) CanTakeOff(charge float64) bool {
	clock, depot := l.craft.Clock(), l.work.Depot()
	way := l.craft.Airspace.WayHome(depot, 0)
	seconds := clock.TakeOffS(way.Top.Height) + clock.HomeS(way) + TurnBackS
	return charge > min(aircraft.NearlyFull, l.craft.Floor()+HomeMargin*l.UsualDrain()*seconds)
}

func (l *Limits) overheadS() float64 { return l.craft.Clock().IdleS(l.craft.Spec.SafeHeight) }

func (l *Limits) useScale() float64 { return max(1, l.measured().UseScale) }

// spareL is what must be left at the end of a sortie's last swath, for the turn-back not to come first.
func (l *Limits) spareL() float64 {
	const earlyS = 0.6 // the turn-back comes this long before the tank is dry, on a good link
	spec := l.craft.Spec
	return (coverage.MinResprayM + earlyS*spec.Speed + spec.RunWasteM/2) * spec.LitresPerMetre()
}

// plannableL is how much of a load the planner may count on.
func (l *Limits) plannableL(litres float64) float64 { return max(0, litres-l.spareL()) / l.useScale() }

// NeedL is the least that flies a sortie to its end.
func (l *Limits) NeedL(sortie *planner.Sortie) float64 {
	return min(l.craft.Spec.TankL, sortie.Litres*l.useScale()+l.spareL())
}

// LoadL is what the crew should have in the tank for a sortie, to a tenth of a litre.
// A little too much saves a sortie for the last few metres.
func (l *Limits) LoadL(sortie *planner.Sortie) float64 {
	const followingPumpMargin, fixedPumpMargin = 1.02, 1.05
	margin := followingPumpMargin
	if l.craft.Spec.RunWasteM > 0 {
		margin = fixedPumpMargin
	}
	litres := max(sortie.LoadL*l.useScale(), l.NeedL(sortie)*margin)
	return min(l.craft.Spec.TankL, math.Ceil(10*litres-1e-6)/10)
}

// cautiousRange returns a shorter range, as a share of the job's, if a sortie of many turns could empty the battery
// before any flight has measured it. The job's range may have been flown in a straight line, and a multicopter pays
// for time, not for distance.
func (l *Limits) cautiousRange(sortie *planner.Sortie, charge float64) (scale float64, needed bool) {
	const shortestScale, leastUsable = 0.3, 0.05
	measured, floor := l.measured(), l.craft.Floor()
	scale, need := cmp.Or(measured.RangeScale, 1), sortie.FlightS*l.UsualDrain()
	if measured.DrainPerS > 0 || l.trustJobRange || scale <= shortestScale || need <= charge-floor/2 {
		return 0, false
	}
	fittingM := sortie.DistanceM * rangeMargin * (charge - floor/2) / need
	return max(shortestScale, min(rangeMargin*scale, fittingM/max(leastUsable, charge-floor)/l.craft.Spec.RangeM)), true
}

// Learn takes the range and the use of liquid from a flight that was heard throughout, for the sorties to come.
func (l *Limits) Learn(flight journal.Flight, path *course.Path, usedCharge float64) {
	const (
		leastCharge, leastM = 0.08, 60 // a shorter flight measures too little
		shortestScale       = 0.1
		largestUseScale     = 1.5
		// The use is rounded up by so many residues of a tank: more for a fixed pump, whose waste varies.
		followingPumpResidues, fixedPumpResidues = 2, 8
	)
	spec, tank := l.craft.Spec, flight.Tank.Load()
	if usedCharge > leastCharge && flight.DistanceM > 2*leastM && flight.FlightS > 2*l.overheadS() {
		drain := usedCharge / flight.FlightS
		usedCharge -= drain * l.overheadS()
		load := (tank.LoadedL + tank.LeftL()) / 2 / spec.TankL
		expectedM := spec.RangeM + (1-load)*max(0, spec.EmptyRangeM-spec.RangeM)
		scale := min(1, max(shortestScale, rangeMargin*flight.DistanceM/usedCharge/expectedM))
		l.editMeasured(func(m *journal.Measured) { m.DrainPerS, m.RangeScale = drain, scale })
	}
	sprayM, plannedL, margin := 0.0, 0.0, 1+followingPumpResidues*coverage.ResidualShare
	if spec.RunWasteM > 0 {
		margin = 1 + fixedPumpResidues*coverage.ResidualShare
	}
	for _, s := range coverage.Marked(flight, coverage.Sprayed) {
		sprayM += s.Length() + spec.RunWasteM
		plannedL += path.LitresOn(s) + spec.RunWasteM*spec.LitresPerMetre()
	}
	if sprayM > leastM && len(flight.Spills) == 0 && len(coverage.Marked(flight, coverage.Unconfirmed)) == 0 {
		scale := min(largestUseScale, tank.UsedL()/plannedL*margin)
		l.editMeasured(func(m *journal.Measured) { m.UseScale = scale })
	}
}
