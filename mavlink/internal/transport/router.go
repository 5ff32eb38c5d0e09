package transport

import (
	"context"
	"hash/maphash"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/wire"
)

// Frames for the Client queue in one channel. The less a frame matters, the sooner it is turned away, so that a flood
// leaves room for those that do.
const (
	roomForVital     = 2048
	roomForAutopilot = 1024
	roomForOthers    = 512
)

// RouterConfig says which links a Router joins.
type RouterConfig struct {
	Vehicle  Endpoint
	Stations []Endpoint
	Log      io.Writer        // takes a tlog of both directions of the vehicle's link; may be nil
	Notice   func(LinkNotice) // may be nil; is called from the Router's goroutines, one at a time, and must not block
}

// Router owns the aircraft's link and shares it with ground stations. Frames pass unchanged from the aircraft to every
// station and from each station to the aircraft, never from station to station. Each connection has its own queue, so
// a slow one holds up no other. It is safe for concurrent use.
type Router struct {
	vehicle  *link
	stations []*link
	frames   chan wire.Frame
	log      *recorder
	stop     context.CancelFunc
	running  sync.WaitGroup
	closing  sync.Once

	mu       sync.Mutex
	self     wire.Address // learned from what is sent
	aircraft [256]bool    // the systems whose autopilot is on the vehicle's link
	loops    loopGuard
}

// OpenRouter starts the links. It fails only if a port cannot be listened on; a link that cannot connect yet is
// reported through Notice and tried again.
func OpenRouter(cfg RouterConfig) (*Router, error) {
	var noticing sync.Mutex
	notice := func(n LinkNotice) {
		if cfg.Notice != nil {
			noticing.Lock()
			defer noticing.Unlock()
			cfg.Notice(n)
		}
	}
	ctx, stop := context.WithCancel(context.Background())
	r := &Router{frames: make(chan wire.Frame, roomForVital), stop: stop}
	r.loops.seed = maphash.MakeSeed()
	r.vehicle = &link{Endpoint: cfg.Vehicle, notice: notice, receive: eachFrame(r.fromVehicle)}
	for _, e := range cfg.Stations {
		if e.sendsTo(cfg.Vehicle) {
			notice(LinkNotice{
				Link: e.name,
				Text: "not used, since the aircraft's link listens on that port: give the ground station another",
			})
			continue
		}
		r.stations = append(r.stations, &link{Endpoint: e, notice: notice, receive: eachFrame(r.fromStation)})
	}
	if cfg.Log != nil {
		r.log = &recorder{to: cfg.Log, notice: notice, wake: make(chan struct{}, 1)}
		r.running.Go(func() { r.log.run(ctx) })
	}
	for _, l := range append(slices.Clone(r.stations), r.vehicle) {
		run, err := l.prepare()
		if err != nil {
			r.Close()
			return nil, err
		}
		r.running.Go(func() { run(ctx, l) })
	}
	return r, nil
}

func eachFrame(route func(*peer, wire.Frame)) func(*peer, []byte) {
	return func(p *peer, data []byte) {
		for _, f := range p.splitter.Push(data) {
			route(p, f)
		}
	}
}

// Frames delivers what came from the aircraft's link, and the stations' frames that a Client needs to see. It is closed
// by Close.
func (r *Router) Frames() <-chan wire.Frame { return r.frames }

// Send queues a frame for the aircraft, and never blocks. A frame that cannot be written within a second is dropped.
func (r *Router) Send(out wire.Outgoing) {
	sender, isFrame := wire.ReadSender(out.Raw)
	if isFrame {
		r.mu.Lock()
		r.self = sender
		r.mu.Unlock()
	}
	class := ownTraffic
	if out.Urgent {
		class = urgentTraffic
	}
	if r.vehicle.send(out.Raw, class) && isFrame {
		r.log.record(out.Raw)
	}
}

// Close stops the links, waits for them, and completes the log. It returns the error of a log that could not be
// written.
func (r *Router) Close() error {
	r.closing.Do(func() {
		r.stop()
		r.running.Wait()
		if r.log != nil {
			r.log.flush()
		}
		close(r.frames)
	})
	if r.log == nil {
		return nil
	}
	return r.log.err
}

func (r *Router) fromVehicle(p *peer, f wire.Frame) {
	now := time.Now()
	r.mu.Lock()
	if _, ok := wire.AircraftHeartbeat(f); ok {
		r.aircraft[f.System] = true
	}
	self, fromAutopilot, isCopy := r.self, r.isAutopilot(f), r.loops.isCopy(now, f.Raw, p)
	r.mu.Unlock()
	if sentBy(f, self) || isCopy && !fromAutopilot {
		return
	}

	if !isCopy && !isPrivateTo(f.Message, self) {
		for _, station := range r.stations {
			station.send(f.Raw, routedTraffic)
		}
	}
	if radio, ok := f.Message.(*ardupilotmega.MessageRadioStatus); ok {
		p.outbox.hearRadio(now, radio.Txbuf)
	}
	r.record(f)
	switch {
	case fromAutopilot && isVital(f.Message):
		r.deliver(f, roomForVital)
	case fromAutopilot || isVital(f.Message):
		r.deliver(f, roomForAutopilot)
	default:
		r.deliver(f, roomForOthers)
	}
}

func (r *Router) fromStation(p *peer, f wire.Frame) {
	_, posesAsAircraft := wire.AircraftHeartbeat(f)
	now := time.Now()
	r.mu.Lock()
	looped := posesAsAircraft || r.isAutopilot(f) || sentBy(f, r.self)
	if looped {
		r.loops.noteStray(now, f.Raw)
	} else {
		looped = r.loops.isCopy(now, f.Raw, p)
	}
	r.mu.Unlock()
	if looped || !r.vehicle.send(f.Raw, routedTraffic) {
		return
	}
	r.record(f)
	if concernsClient(f.Message) {
		f.Routed = true
		r.deliver(f, roomForOthers)
	}
}

// concernsClient picks out what a station does to the mission and the rates, and what shows that it is there.
func concernsClient(msg message.Message) bool {
	switch msg.(type) {
	case *ardupilotmega.MessageRequestDataStream, *ardupilotmega.MessageHeartbeat, *ardupilotmega.MessageManualControl,
		*ardupilotmega.MessageRcChannelsOverride:
		return true
	}
	_, _, isMission := wire.MissionEnvelope(msg)
	return isMission
}

func (r *Router) isAutopilot(f wire.Frame) bool {
	return f.Component == wire.AutopilotComponent && r.aircraft[f.System]
}

func sentBy(f wire.Frame, sender wire.Address) bool {
	return sender.System != 0 && sender == wire.SenderOf(f)
}

// record keeps the signing key, which a station sends in the clear when setting it, out of a log that may be shared.
func (r *Router) record(f wire.Frame) {
	if _, holdsKey := f.Message.(*ardupilotmega.MessageSetupSigning); !holdsKey {
		r.log.record(f.Raw)
	}
}

func (r *Router) deliver(f wire.Frame, room int) {
	if len(r.frames) < room {
		select {
		case r.frames <- f:
		default:
		}
	}
}

// isPrivateTo picks out the answers to our own commands and transfers. Not every station checks whom they are for.
func isPrivateTo(msg message.Message, self wire.Address) bool {
	to, _, _ := wire.MissionEnvelope(msg)
	if ack, ok := msg.(*ardupilotmega.MessageCommandAck); ok {
		to = wire.Address{System: ack.TargetSystem, Component: ack.TargetComponent}
	}
	return to.System != 0 && to == self
}

// isVital tells the messages that supervising a flight depends on.
func isVital(msg message.Message) bool {
	switch msg.(type) {
	case *ardupilotmega.MessageHeartbeat, *ardupilotmega.MessageGlobalPositionInt, *ardupilotmega.MessageServoOutputRaw,
		*ardupilotmega.MessageRelayStatus, *ardupilotmega.MessageBatteryStatus, *ardupilotmega.MessageFuelStatus,
		*ardupilotmega.MessageSysStatus, *ardupilotmega.MessageExtendedSysState, *ardupilotmega.MessageGpsRawInt,
		*ardupilotmega.MessageMissionCurrent, *ardupilotmega.MessageButtonChange, *ardupilotmega.MessageCommandAck:
		return true
	}
	_, _, isMission := wire.MissionEnvelope(msg)
	return isMission
}
