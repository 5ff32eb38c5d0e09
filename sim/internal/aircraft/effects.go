package aircraft

import (
	"math"
	"time"

	"sprayd/sim/internal/motion"
)

// UntilLanding is the end of an effect that lasts until the flight is over.
const UntilLanding = time.Duration(math.MaxInt64)

// Effects holds the effects of the faults that have struck.
type Effects struct {
	LinkUntil, GarbageUntil       time.Duration
	LinkBoot, LinkUptime          time.Duration // the link is down until a boot after that one has lasted this long
	Garbage                       float64
	BlockedUntil, PrearmUntil     time.Duration
	WindUntil, SagUntil           time.Duration
	Downwind                      motion.Vec // where the wind blows to
	WindCost, Sag                 float64
	GPSUntil                      time.Duration
	GPSError                      motion.Vec
	PumpUnsentUntil, PumpOffUntil time.Duration // the pump's output is not reported, or is reported as off
	Priming                       time.Duration // how much longer the pump must run before anything flows
	NoseUntil                     time.Duration // until then the pilot's stick keeps the nose at NoseDeg
	NoseDeg                       float64
	BaroDrift                     float64 // metres a minute
	ArmRefusals, TakeoffRefusals  int
	Battery, Tank, Position       sensorFault

	DownloadUntil, RefusedUntil             time.Duration
	RefusedCommand                          int
	NoRTKUntil, FirstGPSFrom, FirstGPSUntil time.Duration // an aircraft whose first GPS has ever been lost has a second
	WanderFrom, WanderUntil                 time.Duration
	WanderM                                 float64
}

// LinkDown says whether a fault has cut the telemetry radio.
func (a *Aircraft) LinkDown() bool {
	s := &a.Effects
	if s.LinkUptime > 0 && a.Powered && a.BootedAt != s.LinkBoot && a.Uptime() >= s.LinkUptime {
		s.LinkUptime = 0
	}
	return a.Now < s.LinkUntil || s.LinkUptime > 0
}

func (s *Effects) endOfFlight() {
	for _, until := range []*time.Duration{
		&s.BlockedUntil, &s.WindUntil, &s.SagUntil, &s.PumpUnsentUntil, &s.PumpOffUntil, &s.NoseUntil,
	} {
		if *until == UntilLanding {
			*until = 0
		}
	}
}

// RefuseArming says whether this attempt to arm is to fail, and counts it.
func (s *Effects) RefuseArming() bool { return spend(&s.ArmRefusals) }

// RefuseTakeoff says whether this take-off is to fail, and counts it.
func (s *Effects) RefuseTakeoff() bool { return spend(&s.TakeoffRefusals) }

func spend(count *int) bool {
	if *count == 0 {
		return false
	}
	*count--
	return true
}
