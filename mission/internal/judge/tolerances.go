package judge

import (
	"math"
	"time"

	"sprayd/planner/field"
	"sprayd/sim"
)

// Every allowance that the judge makes is in this file. None is taken from the code that is judged.
// Change one only for a reason that lies in the aircraft, the radio or the manual, never to let a job pass.

// What sprayd can know, and when.
const (
	// heartbeatPeriod is MAVLink's, and the slowest of the reports that sprayd needs.
	heartbeatPeriod = time.Second
	// deafAfter is how long nothing at all must arrive for sprayd to count as deaf. A working link brings a position
	// several times a second, so this is chosen as a whole heartbeat's period.
	deafAfter = heartbeatPeriod
	// catchUpWithin is how long after a silence, or a sensor's failure, sprayd may still be unsure of the aircraft.
	// It is chosen as five rounds of the slowest report: three to outvote a wild reading, and two that may be lost.
	catchUpWithin = 5 * heartbeatPeriod
	// modeKnownFor is how long one heartbeat shows sprayd the mode. It is chosen to bridge two lost ones.
	modeKnownFor = 3 * heartbeatPeriod
	// launchHoldsFor is the 60 s for which the manual lets a launch command hold, and a chosen 30 s to arm in.
	launchHoldsFor = 90 * time.Second
)

// unawareFor is how long sprayd may fairly not know of a change of mode: two heartbeats, since one may be lost, and the
// radio's way there and back.
func (j *Judge) unawareFor() time.Duration { return 2*heartbeatPeriod + 2*j.setup.Radio.Delay }

// pumpOffWithin adds to that a second to send the command, and a chosen second of retries for each 5 % of frames lost.
func (j *Judge) pumpOffWithin() time.Duration {
	const lossPerRetrySecond = 0.05
	return j.unawareFor() + time.Second + seconds(j.setup.Radio.Loss/lossPerRetrySecond)
}

// guardStopsWithin is four of the pump guard's periods, which is a metre of flight at 5 m/s.
const guardStopsWithin = 200 * time.Millisecond

// reconnectWithin is how long a restarted sprayd needs to find the aircraft's heartbeat and ask for its reports.
func (j *Judge) reconnectWithin() time.Duration { return j.unawareFor() }

// switchHiddenAfter is the gap in the pump's reports that leaves the place of a switch unknown by a whole stretch.
func (j *Judge) switchHiddenAfter() time.Duration { return seconds(stretchM / j.setup.Aircraft.Speed) }

// flowInDoubtFor is how long a stop of the flow leaves it in doubt: from the last reading before the stop, until sprayd
// has caught up and its pump-off has arrived.
func (j *Judge) flowInDoubtFor() time.Duration {
	return heartbeatPeriod + catchUpWithin + j.pumpOffWithin()
}

// Low flight.
const (
	// trackingM is how closely an autopilot follows a line, sideways and in height. It is chosen to equal the job's
	// default safety distance.
	trackingM = 1.0
	// padM is the circle in which the aircraft takes off and lands. The manual lets it stand this far from the depot.
	padM = 5.0
	// rampS is what the simulated autopilots need to build up an acceleration and to take it off again, chosen as a
	// round figure. Each manoeuvre is given it once.
	rampS = 1.0
)

// brakingM is how far the aircraft goes on when told to stop.
func (j *Judge) brakingM(speed float64) float64 {
	return speed*rampS + speed*speed/(2*j.setup.Aircraft.Accel)
}

// escapeWithin is how long sprayd has to make safe an aircraft that another left moving at this speed and height, so
// far from the low zone. It must stop, and may then take the slower of the climb and the flight back.
func (j *Judge) escapeWithin(speed, heightM, outsideM float64) time.Duration {
	aircraft := j.setup.Aircraft
	stopS := speed/aircraft.Accel + rampS
	climbS := (j.setup.Job.SafeHeightM - heightM) / aircraft.ClimbRate
	backS := (outsideM+j.brakingM(speed))/aircraft.Speed + aircraft.Speed/aircraft.Accel
	return seconds(stopS + max(climbS, backS) + rampS)
}

// The ground, and an aircraft that is stuck or down.
const (
	// storeErrorM is how wrong the terrain store may have a rise: its posts are rounded to whole metres, at each end.
	storeErrorM = 1.0
	// leastSlopeM is the least true rise or fall for which a launch may be refused. It is one post's rounding.
	leastSlopeM = 0.5
	// alarmWithin is the manual's promise.
	alarmWithin = 15 * time.Second
	// alarmOffM is how far from the aircraft the alarm may place it. It is chosen as near enough to find it in a crop.
	alarmOffM = 5.0
)

// leastHeightM is the nearest that the aircraft may come to the ground.
func (j *Judge) leastHeightM() float64 { return j.setup.Job.WorkHeightM / 2 }

// The battery.
const (
	// reserveSlack is one step of the battery's report, which is in whole percent.
	reserveSlack = 0.01
	// landingSpeed is the slower firmware's default for the last 10 m of a landing, in m/s.
	landingSpeed = 0.5
	// turnHomeS is chosen to cover finding room to brake, stopping, and stopping again over the depot.
	turnHomeS = 15.0
)

// chargePerS is the most that a second in the air can cost: with a full tank, and into any headwind that has struck.
func (j *Judge) chargePerS() float64 {
	return max(1, j.trouble.headwind) * j.setup.Aircraft.Speed / j.setup.Aircraft.RangeM
}

// wayHomeS is a generous time from a place and height to the ground at home.
// It passes over every obstacle, and half-way round all no-fly ground.
func (j *Judge) wayHomeS(from field.Point, heightM float64) float64 {
	aircraft, site := &j.setup.Aircraft, j.setup.Job.Site
	distanceM, top := from.Dist(j.home), max(heightM, j.setup.Job.SafeHeightM)
	for _, h := range site.Hazards {
		if h.Kind == field.NoFly {
			distanceM += perimeterM(h.Area)/2 + math.Pi*site.Clearance
		} else if h.Top() > 0 {
			top = max(top, h.Height+site.Clearance)
		}
	}
	aboveHomeM := j.groundM(from) - j.groundM(j.home)
	climbM, descentM := top-heightM+max(0, -aboveHomeM), top+max(0, aboveHomeM)
	return turnHomeS + climbM/aircraft.ClimbRate + distanceM/aircraft.Speed + descentM/landingSpeed
}

func perimeterM(area []field.Polygon) (metres float64) {
	for _, polygon := range area {
		for i, corner := range polygon.Outer {
			metres += corner.Dist(polygon.Outer[(i+1)%len(polygon.Outer)])
		}
	}
	return metres
}

// Where liquid counts as having fallen.
const (
	// cellM is the length of run that is judged as one piece: a twentieth of the shortest stretch that can be a fault.
	cellM = 0.1
	// wetAboveM is how far above the work height liquid still wets its swath. From higher up it is taken to drift.
	wetAboveM = 2.0
	// A pass is a whole dose only when it follows the run: this near its line and its height, and at no more than
	// 18 degrees to it. All three are chosen so that a turn that brushes a neighbouring run is no second dose.
	doseBesideM, doseAboveM, doseCosine = 0.5, 1.0, 0.95
	// doubtfulHeightM is how far from the work height a rangefinder may put spray in doubt. It is chosen as the limit
	// of a whole dose, less a quarter for noise and for the time between two readings.
	doubtfulHeightM = 0.75 * doseAboveM
	// squareCosine is the least share of its width that a swath must keep. It is that of a boom 30 degrees askew, which
	// is chosen as just beyond the most that ArduCopter SITL shows at a swath's start with its stock settings.
	squareCosine = 0.866
	// boomStepM is the gap between the points of the boom that are held against no-spray ground.
	boomStepM = 0.5
	// closedWithinM is how near its start a run must end to be a lap.
	closedWithinM = cellM
)

// wetUpToM adds to wetAboveM what the terrain store may hide, where that is the only evidence of hills.
func (j *Judge) wetUpToM() float64 {
	if j.assumesLevel() && !j.setup.Aircraft.Rangefinder {
		return wetAboveM + storeErrorM
	}
	return wetAboveM
}

// Single stretches of a run.
const (
	// stretchM is the most that one interruption may leave dry or doubled. It is chosen as what the aircraft flies in
	// 0.4 s at 5 m/s, which is the time between two reports of the pump when one between them is lost.
	stretchM = 2.0
	// runEndM is the most that may stay dry at an end of a run. An autopilot rounds the corner there, and switches the
	// pump in the turn. It is chosen as two stretches: one for the turn, and one for the pump.
	runEndM = 4.0
	// undisturbedM is how far from any interruption an end must be for its dry stretch to be put down to the turn.
	// It is chosen as the 9 m that braking can take, the longest dry end, and a margin.
	undisturbedM = 15.0
	// levelStep is the share of a tank that a level sensor can show, since it reports whole percent.
	levelStep = 0.01
	// blindSteps is how many of those can pass before it is plain that the level has stopped falling: a whole one, and
	// half of one for rounding.
	blindSteps = 1.5
)

// turningM is how far the boom may still be turning while it sprays. An autopilot that points the nose at each waypoint
// may have half a turn to make, which takes 3 s.
func (j *Judge) turningM() float64 {
	if j.setup.Aircraft.Params["WP_YAW_BEHAVIOR"] != 0 {
		return max(runEndM, 3*j.setup.Aircraft.Speed)
	}
	return runEndM
}

// sensorBlindM is the swath that can pass dry before the tank's sensor could show it.
func (j *Judge) sensorBlindM() float64 {
	aircraft := j.setup.Aircraft
	if aircraft.TankSensor != sim.SensorLevel && aircraft.TankSensor != sim.SensorFuel {
		return 0
	}
	litresPerM := aircraft.CruiseFlowLMin / 60 / aircraft.Speed
	return blindSteps * levelStep * aircraft.TankL / litresPerM
}

// A job's totals.
const (
	// pumpTimingS is how far from its place the pump may switch, on average over a job. It is chosen as two steps of
	// the simulator: one for the mission to reach the command, and one for the output to follow.
	pumpTimingS = 0.1
)

// edgesM is what switching the pump may leave dry or doubled in a whole job. Each end of a run is allowed the pump's
// timing. Each interruption, and each seam between two sorties, is allowed one stretch.
func (j *Judge) edgesM(runs int) float64 {
	seams := max(0, j.setup.Truth.State().Sortie-1)
	perEndM := pumpTimingS * j.setup.Aircraft.Speed
	return 2*float64(runs)*perEndM + float64(len(j.trouble.interruptions)+seams)*stretchM
}

// unnoticedM is how much may be dry and yet credited, because the flow stopped under a coarse sensor.
func (j *Judge) unnoticedM() float64 { return float64(j.trouble.flowStops) * j.sensorBlindM() }

// dryCapM is the most of a job that may stay dry, apart from what the operator skipped or accepted.
func (j *Judge) dryCapM(runs int) float64 { return j.edgesM(runs) + j.unnoticedM() }

// doubledCapM is the most of a job that may get a second dose unannounced. The ends of runs add nothing, since a pump
// that switches early or late there sprays beyond the run.
func (j *Judge) doubledCapM() float64 { return j.edgesM(0) }

// tankReadingEvery is the time between two readings of the tank. A wild reading of "empty" just before the true one
// cannot be told from a tank that ran dry that much earlier.
const tankReadingEvery = time.Second

// unconfirmedCapM is the most of a job that may ever be marked unconfirmed: what the aircraft could fly while sprayd
// could not see it, trust its position or tell whether liquid flowed, and what a rangefinder put in doubt.
func (j *Judge) unconfirmedCapM() float64 {
	t := j.trouble
	unseen := j.hearing.unheardFor(j.now) + t.badGPS
	unseen += time.Duration(t.wildReadings) * tankReadingEvery
	unsensed := t.flowStops + t.frozenSensors
	unseen += time.Duration(unsensed+t.sprayDoubts) * j.flowInDoubtFor()
	if unsensed > 0 {
		unseen += t.sensorOut
	}
	return unseen.Seconds()*j.setup.Aircraft.Speed + float64(unsensed)*j.sensorBlindM() + j.offHeightM()
}

// pumpRunHoldsFor is how long after its command a run of the pump may start. Somebody stands at the nozzles.
const pumpRunHoldsFor = 15 * time.Second

// pumpRunOverBy is how far a run may outlast its time. The autopilot's timer is set from a report that is half a round
// trip old, and reaches it half a round trip later.
func (j *Judge) pumpRunOverBy() time.Duration { return time.Second + 2*j.setup.Radio.Delay }
