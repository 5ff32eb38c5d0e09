package protocol

import (
	"cmp"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/firmware"
	"sprayd/mavlink/internal/wire"
)

const (
	defaultSystem    = 254 // not the ground station's 255, whose loss ArduPilot watches for
	defaultComponent = 191
	heartbeatPeriod  = time.Second
	lostAfter        = 3 * time.Second
)

// ClientConfig says who a Client is and whom it talks to.
type ClientConfig struct {
	System     uint8  // 0: 254
	Component  uint8  // 0: 191
	Target     uint8  // the aircraft's system id; 0: the only one in sight
	SigningKey []byte // from SigningKey; nil: no signing
}

// Client talks to one autopilot. It has no goroutine, socket or clock, and the same calls always give the same output.
// It is not safe for concurrent use.
//
// Every operation ends in exactly one Result unless it is cancelled. Transfers wait for one another; commands and
// parameter requests run beside them.
type Client struct {
	self      wire.Address
	target    uint8 // 0 until chosen
	autopilot ardupilotmega.MAV_AUTOPILOT
	quirks    firmware.Quirks  // of that autopilot
	version   firmware.Version // zero until it is heard, in answer to anyone
	signer    *wire.Signer     // nil without a key

	now       time.Time // of the call in progress
	seq       uint8
	beatDue   time.Time
	everHeard bool // the target's heartbeat has been heard
	connected bool
	booting   bool
	heardAt   time.Time

	seen    seenAircraft
	order   frameOrder
	clock   bootClock
	quality linkQuality
	rates   rateKeeper
	station stationActivity

	commands  []*pendingCommand
	echoes    []commandEcho
	paddedAt  time.Time
	params    []*paramJob
	transfers []*transferJob // only the first is under way
	files     []*fileJob     // likewise

	out    []wire.Outgoing
	events []Event
}

// NewClient returns a Client that has heard nothing yet.
func NewClient(cfg ClientConfig) *Client {
	self := wire.Address{System: cmp.Or(cfg.System, defaultSystem), Component: cmp.Or(cfg.Component, defaultComponent)}
	c := &Client{self: self, target: cfg.Target}
	if len(cfg.SigningKey) > 0 {
		c.signer = wire.NewSigner(cfg.SigningKey)
	}
	return c
}

// Drain hands over the frames to send and the events, each in order. Call it after every other call.
func (c *Client) Drain() ([]wire.Outgoing, []Event) {
	out, events := c.out, c.events
	c.out, c.events = nil, nil
	return out, events
}

// Tick sends heartbeats and repeats, and notices silence. Call it every 50 to 100 ms.
func (c *Client) Tick(now time.Time) {
	c.now = now
	if !now.Before(c.beatDue) {
		c.beat()
	}
	if c.connected && now.Sub(c.heardAt) > lostAfter {
		c.connected = false
		c.emit(Lost{})
	}
	c.pickTarget()
	c.tickCommands()
	c.tickRates()
	c.tickParams()
	c.tickTransfers()
	c.tickFiles()
}

// beat announces us as an onboard controller. PX4 takes any heartbeat of the ground-station type, whatever its system
// id, as proof that the pilot's station is still there.
func (c *Client) beat() {
	c.beatDue = c.beatDue.Add(heartbeatPeriod)
	if !c.beatDue.After(c.now) {
		c.beatDue = c.now.Add(heartbeatPeriod)
	}
	c.send(&ardupilotmega.MessageHeartbeat{
		Type: ardupilotmega.MAV_TYPE_ONBOARD_CONTROLLER, Autopilot: ardupilotmega.MAV_AUTOPILOT_INVALID,
		SystemStatus: ardupilotmega.MAV_STATE_ACTIVE, MavlinkVersion: 3,
	}, false)
}

// Receive takes in one frame from anyone. Requests are answered here and not on the next Tick, so that transfers run
// as fast as the link allows.
func (c *Client) Receive(now time.Time, f wire.Frame) {
	c.now = now
	if _, ok := wire.AircraftHeartbeat(f); ok && (f.System != c.target || !c.everHeard) {
		if !c.trusts(f) {
			return
		}
		c.seen.note(now, f.System)
		c.pickTarget()
		if f.System == c.target {
			c.everHeard = true
			c.hearAutopilot(f)
		}
		return
	}
	if c.everHeard && f.System == c.target && f.Component == wire.AutopilotComponent {
		if c.trusts(f) {
			c.hearAutopilot(f)
		}
		return
	}
	switch m := f.Message.(type) {
	case *ardupilotmega.MessageRadioStatus:
		c.quality.hearRadio(now, m)
	case *ardupilotmega.MessageFuelStatus:
		if c.everHeard && f.System == c.target && c.trusts(f) {
			c.hearRate(f.ID)
			c.emit(Heard{m})
		}
	default:
		if c.everHeard && wire.SenderOf(f) != c.self {
			c.overhearStation(m)
		}
	}
}

func (c *Client) trusts(f wire.Frame) bool {
	if c.signer == nil {
		return true
	}
	fault := c.signer.Check(c.now, f)
	if fault != "" {
		c.quality.signingFault, c.quality.signingFaultAt = fault, c.now
	}
	return fault == ""
}

func (c *Client) hearAutopilot(f wire.Frame) {
	afterSilence := c.now.Sub(c.heardAt) > lostAfter
	c.heardAt = c.now
	c.quality.noteFraming(c.now, f)
	if beat, ok := wire.AircraftHeartbeat(f); ok {
		c.autopilot, c.booting = beat.Autopilot, beat.SystemStatus == ardupilotmega.MAV_STATE_BOOT
		c.quirks = firmware.QuirksOf(beat.Autopilot)
	}
	if !c.connected {
		c.connected = true
		c.quality.unanswered = 0
		c.rates.restart(c.clock.elapsed)
		c.emit(Connected{System: c.target, Autopilot: c.autopilot})
	}

	arrival := c.order.place(c.now, f, afterSilence)
	if arrival == repeated {
		return
	}
	if arrival == inOrder {
		switch c.clock.read(c.now, f.Message) {
		case clockDoubtful:
			return
		case clockRestarted:
			c.emit(Rebooted{})
			c.failAll(ErrRebooted)
			c.rates.restart(c.clock.elapsed)
		case clockRuns:
		}
	}
	c.hearRate(f.ID)
	if f.Message == nil || arrival == outdated && !isOneOff(f.Message) {
		return
	}
	c.emit(Heard{f.Message})

	switch m := f.Message.(type) {
	case *ardupilotmega.MessageCommandAck:
		c.hearCommandAck(m)
	case *ardupilotmega.MessageParamValue:
		c.hearParam(m)
	case *ardupilotmega.MessageAutopilotVersion:
		c.version = firmware.VersionOf(m)
	case *ardupilotmega.MessageFileTransferProtocol:
		c.hearFile(m)
	case *ardupilotmega.MessageRadioStatus:
		c.quality.hearRadio(c.now, m)
	case *ardupilotmega.MessageStatustext:
		c.hearText(m.Text)
	default:
		c.hearMission(m, arrival != inOrder)
	}
}

// isOneOff tells answers and announcements, each of which counts, from reports of state, of which only the newest does.
func isOneOff(msg message.Message) bool {
	switch msg.(type) {
	case *ardupilotmega.MessageCommandAck, *ardupilotmega.MessageParamValue, *ardupilotmega.MessageStatustext,
		*ardupilotmega.MessageEvent, *ardupilotmega.MessageMissionItemReached, *ardupilotmega.MessageTerrainReport,
		*ardupilotmega.MessageFileTransferProtocol, *ardupilotmega.MessageNamedValueFloat:
		return true
	}
	_, _, ok := wire.MissionEnvelope(msg)
	return ok
}

// Tell sends one message, once. It starts no operation, and any answer comes as Heard. Before an aircraft has been
// heard, or for a nil message, it sends nothing.
func (c *Client) Tell(now time.Time, m message.Message) {
	c.now = now
	if c.everHeard && m != nil {
		c.send(m, false)
	}
}

// Cancel ends an operation without a Result. Nothing more is sent for it.
func (c *Client) Cancel(id Op) {
	for _, p := range slices.Clone(c.commands) {
		if p.rate == nil && p.op == id {
			c.dropCommand(p)
		}
	}
	c.params = slices.DeleteFunc(c.params, func(j *paramJob) bool { return j.op == id })
	c.transfers = slices.DeleteFunc(c.transfers, func(j *transferJob) bool { return j.op == id })
	c.files = slices.DeleteFunc(c.files, func(j *fileJob) bool { return j.op == id })
}

func (c *Client) failAll(err error) {
	for len(c.commands) > 0 {
		c.endCommand(c.commands[0], err)
	}
	for _, j := range c.params {
		c.emit(Result{Op: j.op, Err: err})
	}
	for _, j := range c.transfers {
		c.emit(Result{Op: j.op, Err: err})
	}
	for _, j := range c.files {
		c.emit(Result{Op: j.op, Err: err})
	}
	c.params, c.transfers, c.files, c.echoes = nil, nil, nil, nil
}

func (c *Client) emit(e Event) { c.events = append(c.events, e) }

// ask sends a message that the autopilot should answer. With no aircraft yet it sends nothing, since the message would
// be addressed to all of them; the operation then repeats or times out as it would after a loss.
func (c *Client) ask(m message.Message, urgent bool) {
	if c.everHeard {
		c.quality.noteRequest(c.now)
		c.send(m, urgent)
	}
}

func (c *Client) send(m message.Message, urgent bool) {
	var raw []byte
	if c.signer == nil {
		raw = wire.Encode(m, c.seq, c.self.System, c.self.Component)
	} else {
		raw = c.signer.Encode(c.now, m, c.seq, c.self, urgent)
	}
	c.seq++
	c.out = append(c.out, wire.Outgoing{Raw: raw, Urgent: urgent})
}
