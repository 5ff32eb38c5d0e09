package supervisor_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/supervisor"
	"sprayd/planner"
	"sprayd/planner/field"
)

// The job of the scenarios, which testdata/README.md draws.
const (
	depotAltitudeM = 200
	swathLengthM   = 80
	flowMeterID    = 1
	wireM          = 14
)

var (
	depot = field.LatLon{Lat: 48, Lon: 15}
	frame = field.NewFrame(depot)
	spec  = planner.Spec{
		TankL: 8, RangeM: 3000, ReservePct: 20, Accel: 2.5, ClimbRate: 1.5,
		SwathM: 5, RateLHa: 20, MinRunM: 2, Speed: 5, WorkHeight: 3, SafeHeight: 8,
	}
)

func strip(name string, middleX float64) field.Outline {
	const halfWidthM, southM = 7.5, 30
	west, east, north := middleX-halfWidthM, middleX+halfWidthM, float64(southM+swathLengthM)
	outline := field.Outline{Name: name}
	corners := []field.Point{{X: west, Y: southM}, {X: east, Y: southM}, {X: east, Y: north}, {X: west, Y: north}}
	for _, p := range corners {
		outline.Outer = append(outline.Outer, frame.ToLatLon(p))
	}
	return outline
}

// hazard lies between the depot and the fields.
func hazard(name string, kind field.ObstacleKind, heightM, west, east float64) field.Obstacle {
	const south, north = 14, 18
	o := field.Obstacle{Name: name, Kind: kind, Height: heightM, Closed: true}
	box := []field.Point{{X: west, Y: south}, {X: east, Y: south}, {X: east, Y: north}, {X: west, Y: north}}
	for _, p := range box {
		o.Points = append(o.Points, frame.ToLatLon(p))
	}
	return o
}

// setUp chooses the job and the aircraft, and starts sprayd without showing the effects.
func (h *harness) setUp(options []string) {
	h.puppet = newPuppet(arduPilot())
	layout := field.Layout{Origin: depot, SafetyDistance: 1, Fields: []field.Outline{strip("near", 0)}}
	h.job = job.Job{Spec: spec, Setup: mavlink.Setup{
		Pump: mavlink.Pump{Actuator: 1, OffUS: 1000, FullUS: 2000},
		Tank: mavlink.TankEstimate, TankMonitor: flowMeterID, TankButton: 1,
	}}
	for _, option := range options {
		switch option {
		case "px4":
			h.puppet = newPuppet(px4())
		case "flow-meter":
			h.job.Setup.Tank = mavlink.TankFlow
		case "yard":
			layout.Obstacles = append(layout.Obstacles, hazard("yard", field.NoFly, 0, -12, 8))
		case "wire":
			layout.Obstacles = append(layout.Obstacles, hazard("wire", field.Solid, wireM, -200, 200))
		case "courtyard":
			ring := field.Obstacle{Name: "barns", Kind: field.NoFly, Radius: 2}
			for _, p := range []field.Point{{}, {X: 40}, {X: 40, Y: 40}, {Y: 40}, {Y: 1}} {
				ring.Points = append(ring.Points, frame.ToLatLon(p.Add(field.Point{X: 40, Y: 40})))
			}
			layout.Obstacles = append(layout.Obstacles, ring)
		case "far-north":
			north := func(points []field.LatLon, metres float64) {
				for i, p := range points {
					points[i] = frame.ToLatLon(frame.ToLocal(p).Add(field.Point{Y: metres}))
				}
			}
			north(layout.Fields[0].Outer, 100)
			for _, o := range layout.Obstacles {
				north(o.Points, 50)
			}
		case "rangefinder":
			h.puppet.rangefinder = true
		case "terrain-store":
			h.puppet.params["TERRAIN_ENABLE"] = 1
		case "tank-switch":
			h.job.Setup.Tank = mavlink.TankSwitch
		case "two-fields":
			layout.Fields = append(layout.Fields, strip("far", 40))
		default:
			h.fail("%q is not an option", option)
		}
	}
	site, err := field.NewSite(layout)
	h.must(err)
	h.job.Site = site
	h.start()
	h.effects = nil
}

// do carries out one command of a scenario. testdata/README.md lists them.
func (h *harness) do(command string, args []string) {
	if command == "with" && h.supervisor == nil {
		h.setUp(args)
		return
	}
	if h.supervisor == nil {
		h.setUp(nil)
	}
	switch command {
	case "given":
		h.play("testdata/given/" + args[0] + ".txt")
	case "quietly":
		h.do(args[0], args[1:])
		h.effects = nil
	case "tell":
		h.give(supervisor.Told{Word: h.word(operator.Verb(args[0]), args[1:])})
	case "wait":
		h.puppet.velocity = field.Point{}
		for over := h.timer(args[0]); !over(); {
			h.pass()
		}
	case "run":
		h.runUntil(h.goal(args), h.puppet.move)
	case "status":
		st := h.supervisor.Status()
		h.note("%s: %s", st.State, masked(st.Message))
	case "checks":
		for _, check := range h.supervisor.Status().Checks {
			h.note("%s: %s: %s", check.Level, check.Name, masked(check.Detail))
		}
	case "where":
		h.note("at %.0f %.0f, %.0f m above the ground", h.puppet.at.X+0.01, h.puppet.at.Y, h.puppet.aboveGround())
	case "ground":
		h.noteGround()
	default:
		known := h.doAnswer(command, args) || h.doReport(command, args) || h.doMishap(command, args)
		if !known {
			h.fail("there is no such command")
		}
	}
}

// doAnswer is for the commands that answer a request.
func (h *harness) doAnswer(command string, words []string) (known bool) {
	failWith := func(err error) {
		h.answer(words, func(supervisor.Call) mavlink.Result { return mavlink.Result{Err: err} })
	}
	switch command {
	case "ack":
		h.answer(words, h.puppet.accept)
	case "obey":
		h.obey(words)
		for len(words) == 0 && len(h.unanswered) > 0 {
			h.obey(nil)
		}
	case "refuse":
		h.answer(words, func(call supervisor.Call) mavlink.Result {
			if c, isCommand := call.(supervisor.Send); isCommand {
				return mavlink.Result{Err: &mavlink.RefusedError{Command: c.ID, Result: mav.MAV_RESULT_FAILED}}
			}
			return mavlink.Result{Err: errors.New("the autopilot refused the transfer: unsupported")}
		})
	case "timeout":
		failWith(mavlink.ErrTimeout)
	case "differs":
		h.answer(words, func(call supervisor.Call) mavlink.Result {
			mismatch := &mavlink.MismatchError{Seq: -1, SentCount: len(h.puppet.mission), GotCount: 2}
			if verify, verifies := call.(supervisor.Verify); verifies {
				mismatch.Type = verify.Type
			}
			return mavlink.Result{Err: mismatch}
		})
	default:
		return false
	}
	return true
}

// doReport is for the commands that change what the aircraft says of itself.
func (h *harness) doReport(command string, args []string) (known bool) {
	switch p := h.puppet; command {
	case "heartbeat":
		if _, has := p.modes[args[0]]; !has {
			h.fail("the aircraft has no such mode")
		}
		p.mode, p.armed, p.failsafe = args[0], slices.Contains(args, "armed"), slices.Contains(args, "failsafe")
		h.hear(p.heartbeat())
	case "at":
		to := place{field.Point{X: h.number(args[0]), Y: h.number(args[1])}, h.number(args[2])}
		arrived := false
		h.runUntil(func() bool { return arrived }, func() { arrived = p.approach(to) })
		h.hear(p.position(), p.landedState())
	case "item":
		p.item = p.itemNamed(args[0])
		if p.item < 0 {
			h.fail("the mission has no such item")
		}
		h.hear(p.currentItem())
	case "pump":
		p.pumping = args[0] == "on"
		h.hear(p.outputs())
	case "yaw":
		p.headingDeg, p.noseHeld = math.Mod(p.headingDeg+h.number(args[0]), 360), slices.Contains(args, "held")
	case "home":
		p.home = field.Point{X: h.number(args[0]), Y: h.number(args[1])}
	case "hill":
		p.hillFromY, p.slope = h.number(args[0]), h.number(args[1])/100
	case "ridge":
		p.ridge = ridge{h.number(args[0]), h.number(args[1]), h.number(args[2])}
	case "altitude":
		p.wanderM = h.number(args[0])
	case "drift":
		p.driftM = h.number(args[0])
	case "battery":
		p.charge = h.number(args[0]) / 100
	case "volts":
		p.volts = h.number(args[0])
	case "satellites":
		p.satellites = uint8(h.number(args[0]))
		h.hear(p.gps())
	case "param":
		p.params[args[0]] = h.number(args[1])
	case "notes":
		h.hear(&mav.MessageStatustext{Severity: mav.MAV_SEVERITY_INFO, Text: strings.Join(args, " ")})
	case "says":
		h.hear(&mav.MessageStatustext{Severity: mav.MAV_SEVERITY_CRITICAL, Text: strings.Join(args, " ")})
	default:
		return false
	}
	return true
}

// doMishap is for what befalls the link, the autopilot, the tank and the computer.
func (h *harness) doMishap(command string, args []string) (known bool) {
	fromClient := func(event mavlink.Event) { h.give(supervisor.FromClient{Event: event}) }
	switch p := h.puppet; strings.Join(append([]string{command}, args...), " ") {
	case "connect":
		h.linkUp = true
		fromClient(mavlink.Connected{System: 1, Autopilot: p.autopilot})
		h.hear(p.heartbeat())
	case "link lost":
		h.linkUp = false
		fromClient(mavlink.Lost{})
	case "two aircraft":
		fromClient(mavlink.Ambiguous{Systems: []uint8{1, 2}})
	case "mission written":
		p.checksum++
		fromClient(mavlink.MissionTouched{})
	case "lone acceptance":
		fromClient(mavlink.MissionTouched{Unsure: true})
	case "mission written unseen":
		p.checksum++
	case "autopilot restarts":
		h.restartAutopilot()
	case "rangefinder blinded":
		p.blinded = true
	case "falls":
		p.height = p.height - p.aboveGround()
		h.hear(p.position(), p.landedState())
	case "output reads off":
		p.readsOff = true
	case "output unreported":
		p.unreported = true
	case "nozzles blocked":
		p.blocked = true
	case "tank switch closes":
		h.hear(&mav.MessageButtonChange{State: 1})
	case "tank switch opens":
		h.hear(&mav.MessageButtonChange{})
	case "disk full", "disk free":
		h.diskFull = args[0] == "full"
	case "computer stalls":
		h.give(supervisor.Stalled{})
	case "stop":
		h.give(supervisor.Stopping{})
	case "restart":
		h.start()
	default:
		return false
	}
	return true
}

func (h *harness) restartAutopilot() {
	p := h.puppet
	p.clock, p.mode, p.armed, p.failsafe, p.pumping, p.item = 0, p.sticks, false, false, false, 0
	if !h.linkUp {
		return
	}
	events := []supervisor.Event{supervisor.FromClient{Event: mavlink.Rebooted{}}}
	for _, request := range h.unanswered {
		events = append(events, supervisor.FromClient{Event: mavlink.Result{Op: request.Op, Err: mavlink.ErrRebooted}})
	}
	h.unanswered = nil
	h.give(events...)
	h.hear(p.heartbeat())
}

func (h *harness) number(text string) float64 {
	value, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
	h.must(err)
	return value
}

func (h *harness) timer(span string) (over func() bool) {
	duration, err := time.ParseDuration(span)
	h.must(err)
	end := h.now.Add(duration)
	return func() bool { return !h.now.Before(end) }
}

// goal reads what ends a run: "3s", "until PHASE", "until disarmed", "until way-home" or "to swath 2 50%".
func (h *harness) goal(args []string) (reached func() bool) {
	switch {
	case args[0] == "until" && args[1] == "disarmed":
		return func() bool { return !h.puppet.armed }
	case args[0] == "until" && args[1] == "way-home":
		return func() bool { return h.supervisor.Status().State == operator.Returning }
	case args[0] == "until":
		return func() bool { return string(h.phase) == args[1] }
	case args[0] == "to":
		s, share := h.puppet.swaths()[int(h.number(args[2]))-1], h.number(args[3])/100
		return func() bool { return h.puppet.hasFlown(s, share) }
	}
	return h.timer(args[0])
}

func (h *harness) word(verb operator.Verb, particulars []string) operator.Word {
	word := operator.Word{Verb: verb}
	for _, particular := range particulars {
		switch key, value, _ := strings.Cut(particular, "="); key {
		case "litres":
			word.Litres = new(h.number(value))
		case "keep-battery":
			word.KeepBattery = true
		case "sortie":
			word.Sortie = int(h.number(value))
		case "seconds":
			word.Seconds = h.number(value)
		case "number":
			word.Run = int(h.number(value))
		case "without-timer":
			word.WithoutTimer = true
		case "system":
			word.System = uint8(h.number(value))
		case "field":
			word.Field = slices.Index([]string{"near", "far"}, value)
		case "run":
			word.Stretch = planner.Stretch{Run: int(h.number(value)) - 1, To: swathLengthM / 2}
		default:
			h.fail("%q is not a particular of a command", key)
		}
	}
	return word
}

// noteGround counts in halves of a swath, so that a metre of the pump's lead does not show.
func (h *harness) noteGround() {
	swaths := func(m2 float64) string { return fmt.Sprint(math.Round(2*m2/(swathLengthM*spec.SwathM)) / 2) }
	st := h.supervisor.Status()
	h.note("swaths: %s sprayed, %s unconfirmed, %s left",
		swaths(st.SprayedM2), swaths(st.UnconfirmedM2), swaths(st.LeftM2))
}
