package supervisor

import "slices"

// Phase is what the supervisor is doing.
type Phase string

// The phases on the ground, in their usual order.
const (
	AwaitingService Phase = "awaiting-service" // the crew has yet to say what is on board
	Preparing       Phase = "preparing"        // the autopilot is being told of the service
	Uploading       Phase = "uploading"        // the sortie is being fitted to the load, uploaded and read back
	Checking        Phase = "checking"         // it is on board, but some check does not pass yet
	AwaitingLaunch  Phase = "awaiting-launch"  // only the operator's command is missing
	Confirming      Phase = "confirming"       // the command is given; the mission and parameters are read again
	Done            Phase = "done"             // nothing is left to spray or to decide
)

// The phases of an open flight.
const (
	Arming       Phase = "arming"
	CheckingHome Phase = "checking-home" // it must show that it would come back to where it stands
	Starting     Phase = "starting"
	Aborted      Phase = "aborted" // the launch was called off, but the start may have got through
	Flying       Phase = "flying"  // the mission has the aircraft
	Pausing      Phase = "pausing"
	Paused       Phase = "paused"
	Rejoining    Phase = "rejoining" // flying back to the breakpoint
	Resuming     Phase = "resuming"  // the mission has been asked for again
	Returning    Phase = "returning"
	Manual       Phase = "manual" // the pilot or a failsafe has it; sprayd does not steer until it is told to
)

var (
	onGround = []Phase{AwaitingService, Preparing, Uploading, Checking, AwaitingLaunch, Confirming, Done}

	launching = []Phase{Arming, CheckingHome, Starting}
	underWay  = []Phase{Flying, Pausing, Paused, Rejoining, Resuming, Returning, Manual}
	inFlight  = slices.Concat(launching, []Phase{Aborted}, underWay)
)

func (p Phase) in(group []Phase) bool { return slices.Contains(group, p) }

// OnGround is true between flights.
func (p Phase) OnGround() bool { return p.in(onGround) }

// transition is a change of phase that may happen, and when it does.
type transition struct {
	from []Phase
	to   Phase
	when string
}

// transitions holds every change of phase. Any other is reported as a fault of sprayd, and fails the tests.
// The drawing in docs/architecture.md is made from it.
var transitions = []transition{
	{[]Phase{AwaitingService}, Preparing, "the crew reports a service"},
	{[]Phase{Preparing}, Uploading, "the autopilot has been told"},
	{[]Phase{Uploading}, Checking, "the mission is read back"},
	{[]Phase{Checking}, AwaitingLaunch, "all checks pass"},
	{[]Phase{AwaitingLaunch}, Checking, "a check fails"},
	{[]Phase{AwaitingLaunch}, Confirming, "Launch"},
	{[]Phase{Confirming}, Checking, "the launch is withdrawn"},
	{[]Phase{Checking, AwaitingLaunch}, Uploading, "the plan or the mission changes"},
	{[]Phase{Uploading, Checking, AwaitingLaunch}, Preparing, "another service, or a restart of the autopilot"},
	{[]Phase{Preparing, Uploading}, AwaitingService, "too little is on board"},
	{[]Phase{AwaitingService, Preparing, Uploading}, Done, "nothing is left"},
	{[]Phase{Done}, AwaitingService, "ground is put back"},
	{onGround, Manual, "somebody else arms"},

	{[]Phase{Confirming}, Arming, "all still holds"},
	{[]Phase{Arming}, CheckingHome, "armed"},
	{[]Phase{CheckingHome}, Starting, "home is at the depot"},
	{launching, Aborted, "called off"},
	{append([]Phase{Aborted}, launching...), Flying, "the mission begins"},
	{underWay, Flying, "the mission has the aircraft again"},
	{[]Phase{Flying, Rejoining, Resuming, Returning}, Pausing, "Pause, or it cannot continue"},
	{[]Phase{Pausing}, Paused, "it holds its place"},
	{[]Phase{Paused, Manual}, Rejoining, "Continue"},
	{[]Phase{Rejoining}, Resuming, "it is at the breakpoint"},
	{underWay, Returning, "Return, or a reason to turn back"},
	{inFlight, Manual, "the pilot or a failsafe takes over"},
	{inFlight, AwaitingService, "it has landed"},
	{inFlight, Preparing, "it never took off"},
}

func allowed(from, to Phase) bool {
	matches := func(t transition) bool { return t.to == to && from.in(t.from) }
	return from == to || slices.ContainsFunc(transitions, matches)
}
