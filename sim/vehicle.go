// Package sim simulates a spraying multicopter, its crew and its telemetry radio.
//
// A [Vehicle] speaks MAVLink as ArduCopter or PX4 does, awkward ways included, and keeps its own record of where
// it flew, where liquid fell and who was in command, by which a supervisor can be judged. Vehicle and [Radio]
// have no goroutines and no clock: the same Config and the same calls give the same bytes. [Serve] runs them in real time.
// Neither is safe for concurrent use.
package sim

import (
	"fmt"
	"math/rand/v2"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

const (
	// tick is the only step that the world takes, so that a coarse Step flies the same as a fine one.
	tick  = 50 * time.Millisecond
	tickS = float64(tick) / float64(time.Second)
	// warmUptime is how long a new vehicle has been switched on: long enough to be ready to arm.
	warmUptime = time.Minute

	autopilotComponent = 1
	stationSystem      = 255
)

// autopilot is a firmware. It keeps what survives a reboot; boot forgets the rest.
type autopilot interface {
	boot()
	// step runs one tick, and says where the airframe should be.
	step() motion.Setpoint
	paramsChanged()
	receive(from wire.Address, m message.Message)
	command(from wire.Address, c command) mav.MAV_RESULT
	modeName() string
	missionItem() int
	// pumpRelay says whether the pump's relay is closed.
	pumpRelay() bool

	pilotSelects(pilotMode)
	provoke(kind FaultKind, until time.Duration)
	// stationJump moves the mission on by some waypoints, or to its landing when that is 0.
	stationJump(waypoints int)
	stationOverwrite(shiftM float64)
}

// Vehicle is a simulated aircraft with its autopilot, tank and battery.
type Vehicle struct {
	cfg    Config
	earth  earth
	random *rand.Rand
	fw     autopilot

	now, owed time.Duration // owed: stepped, but short of a tick
	bootedAt  time.Duration
	powered   bool
	armed     bool

	airframe
	params  paramTable
	streams streamTable
	faults  faultState
	crew    crewState
	pilot   pilotState
	agenda  []appointment // in order of time
	record  record

	longTexts uint16

	reader     wire.Reader
	writer     wire.Writer
	peripheral wire.Writer // a tank sensor that speaks for itself
	scratch    wire.Packed
	out        [][]byte
}

// appointment is something that the world will do.
type appointment struct {
	at time.Duration
	do func()
}

// New returns an aircraft standing at the depot, switched on and ready to arm, with a full tank and battery.
func New(cfg Config) (*Vehicle, error) {
	cfg = cfg.withDefaults()
	if err := cfg.check(); err != nil {
		return nil, fmt.Errorf("simulator: %w", err)
	}
	v := &Vehicle{
		cfg: cfg, earth: newEarth(&cfg), random: rand.New(rand.NewPCG(cfg.Seed, 1)),
		airframe:   airframe{tankL: cfg.TankL, charge: 1},
		reader:     wire.Reader{Key: cfg.SigningKey},
		writer:     wire.Writer{From: wire.Address{System: cfg.System, Component: autopilotComponent}, Key: cfg.SigningKey},
		peripheral: wire.Writer{From: wire.Address{System: cfg.System, Component: uint8(mav.MAV_COMP_ID_PERIPHERAL)}, Key: cfg.SigningKey},
		scratch:    make(wire.Packed, 0, 64),
	}
	if cfg.Firmware == PX4 {
		v.fw = newPX4(v)
	} else {
		v.fw = newArduPilot(v)
	}
	if err := v.params.override(cfg.Params); err != nil {
		return nil, fmt.Errorf("simulator: %w", err)
	}
	v.powerOn(warmUptime)
	return v, nil
}

// Receive takes bytes from the link: any part of a frame, or many frames. Replies are ready for Drain at once.
func (v *Vehicle) Receive(data []byte) {
	if v.powered && v.uptime() >= v.streams.silence {
		v.reader.Push(data, v.handle)
	}
}

// Step lets time pass.
func (v *Vehicle) Step(dt time.Duration) {
	for v.owed += max(dt, 0); v.owed >= tick; v.owed -= tick {
		v.step()
	}
}

// Drain returns the whole frames sent since the last call. The caller may keep them.
func (v *Vehicle) Drain() [][]byte { return cut(&v.out) }

// cut empties a queue and returns what it held, leaving the spare capacity to the queue.
func cut(queue *[][]byte) [][]byte {
	n := len(*queue)
	if n == 0 {
		return nil
	}
	all := (*queue)[:n:n]
	if *queue = (*queue)[n:]; cap(*queue) < 8 {
		*queue = make([][]byte, 0, 256)
	}
	return all
}

func (v *Vehicle) step() {
	v.now += tick
	v.fireFaults()
	for len(v.agenda) > 0 && v.agenda[0].at <= v.now {
		due := v.agenda[0]
		v.agenda = v.agenda[1:]
		due.do()
	}
	var sp motion.Setpoint
	if v.powered {
		sp = v.fw.step()
	}
	v.move(sp)
	v.pump()
	v.drain()
	if v.powered {
		v.sendDue()
	}
}

// after has the world do something later.
func (v *Vehicle) after(wait time.Duration, do func()) {
	v.agenda = append(v.agenda, appointment{v.now + wait, do})
	for i := len(v.agenda) - 1; i > 0 && v.agenda[i-1].at > v.agenda[i].at; i-- {
		v.agenda[i-1], v.agenda[i] = v.agenda[i], v.agenda[i-1]
	}
}

func (v *Vehicle) uptime() time.Duration { return v.now - v.bootedAt }

func (v *Vehicle) bootMs() uint32 { return uint32(v.uptime() / time.Millisecond) }

// every is true on one tick in each period, for the autopilot's slower tasks.
func (v *Vehicle) every(period time.Duration) bool { return v.uptime()%period < tick }

func (v *Vehicle) powerOn(uptime time.Duration) {
	v.powered, v.bootedAt = true, v.now-uptime
	v.usedMAh, v.meteredL, v.params.listing = 0, 0, nil
	v.writer.Restart()
	v.fw.boot()
}

func (v *Vehicle) powerOff(cause Cause) {
	v.disarm(cause)
	v.powered, v.outputs = false, [16]uint16{}
}

func (v *Vehicle) arm(cause Cause) {
	v.armed = true
	v.takeCommand(Event{Kind: EventArmed, Cause: cause}, cause)
}

func (v *Vehicle) disarm(cause Cause) {
	if !v.armed {
		return
	}
	v.armed, v.pilot.onSticks = false, false
	if v.cfg.Firmware == PX4 {
		v.params.put("COM_FLIGHT_UUID", v.params.get("COM_FLIGHT_UUID")+1)
	} else if v.record.ended < v.record.sortie {
		v.params.put("STAT_FLTTIME", v.params.get("STAT_FLTTIME")+(v.now-v.record.liftedAt).Round(time.Second).Seconds())
	}
	v.takeCommand(Event{Kind: EventDisarmed, Cause: cause}, Cause{})
	if !v.flying {
		v.flightOver()
	}
}

func (v *Vehicle) send(m message.Message) { v.out = append(v.out, v.writer.Message(m)) }

func (v *Vehicle) sendPacked(id uint32, p wire.Packed) {
	v.out = append(v.out, v.writer.Payload(id, p))
}

// say sends a STATUSTEXT, or a numbered series of them that a short one ends.
func (v *Vehicle) say(severity mav.MAV_SEVERITY, text string) {
	if v.cfg.Firmware == PX4 {
		text += "\t" // its mark on a text that also goes out as an event
	}
	const chunk = 50
	if len(text) <= chunk {
		v.send(&mav.MessageStatustext{Severity: severity, Text: text})
		return
	}
	v.longTexts++
	for at := 0; at <= len(text); at += chunk {
		v.send(&mav.MessageStatustext{Severity: severity, Text: text[at:min(len(text), at+chunk)], Id: v.longTexts, ChunkSeq: uint8(at / chunk)})
	}
}
