package transport

import (
	"context"
	"sync"
	"time"

	"sprayd/mavlink/internal/wire"
)

type trafficClass uint8

const (
	urgentTraffic trafficClass = iota
	ownTraffic
	routedTraffic
	trafficClasses
)

const (
	// A frame that has waited this long is dropped. Its sender has repeated it or given up, and a command that arrives
	// when nobody expects it any more is a danger.
	staleAfter = time.Second
	maxQueued  = 8192
	// A serial port is given this much ahead of the wire: enough to keep it busy, too little to delay an urgent frame.
	wireLead    = 20 * time.Millisecond
	bitsPerByte = 10
)

type queuedFrame struct {
	raw []byte
	at  time.Time
}

// outbox is the queue of one connection. Urgent frames go first; our other frames and routed ones take turns.
// On a serial port it hands frames out no faster than the baud rate, so that they wait here, where they can be
// overtaken or dropped, and not in the operating system.
type outbox struct {
	byteTime time.Duration // 0: not paced
	wake     chan struct{}

	mu           sync.Mutex
	queues       [trafficClasses][]queuedFrame
	routedNext   bool
	wireFreeAt   time.Time
	radioFreeAt  time.Time // later than wireFreeAt while backing off
	backOff      int
	backOffUntil time.Time
}

func newOutbox(baud int) *outbox {
	o := &outbox{wake: make(chan struct{}, 1)}
	if baud > 0 {
		o.byteTime = bitsPerByte * time.Second / time.Duration(baud)
	}
	return o
}

func (o *outbox) put(now time.Time, raw []byte, class trafficClass) {
	o.mu.Lock()
	if len(o.queues[class]) == maxQueued {
		o.pop(class)
	}
	o.queues[class] = append(o.queues[class], queuedFrame{raw, now})
	o.mu.Unlock()
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

// hearRadio slows all but urgent frames while the radio's buffer is filling.
func (o *outbox) hearRadio(now time.Time, bufferFreePct uint8) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.backOff, o.backOffUntil = wire.RadioBackOff(bufferFreePct), now.Add(wire.RadioReportLife)
}

// take waits for the next frame to write.
func (o *outbox) take(ctx context.Context) ([]byte, error) {
	for {
		raw, wait := o.next(time.Now())
		if raw != nil {
			return raw, nil
		}
		var ready <-chan time.Time
		if wait > 0 {
			ready = time.After(wait)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-o.wake:
		case <-ready:
		}
	}
}

// next returns a frame, or else how long until one may go; zero if none is queued.
func (o *outbox) next(now time.Time) ([]byte, time.Duration) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for class := range trafficClasses {
		for len(o.queues[class]) > 0 && isStale(o.queues[class][0].at, now) {
			o.pop(class)
		}
	}
	class, freeAt := ownTraffic, o.radioFreeAt
	switch own, routed := len(o.queues[ownTraffic]) > 0, len(o.queues[routedTraffic]) > 0; {
	case len(o.queues[urgentTraffic]) > 0:
		class, freeAt = urgentTraffic, o.wireFreeAt
	case routed && (o.routedNext || !own):
		class = routedTraffic
	case !own:
		return nil, 0
	}
	if ahead := freeAt.Sub(now); ahead > wireLead {
		return nil, ahead - wireLead
	}
	raw := o.pop(class)
	o.routedNext = class == ownTraffic
	cost := o.byteTime * time.Duration(len(raw))
	o.wireFreeAt = laterOf(o.wireFreeAt, now).Add(cost)
	if now.Before(o.backOffUntil) {
		cost *= time.Duration(o.backOff)
	}
	o.radioFreeAt = laterOf(o.radioFreeAt, now).Add(cost)
	return raw, 0
}

// isStale also asks the wall clock, because the monotonic one stands still while a laptop sleeps.
func isStale(queued, now time.Time) bool {
	return now.Sub(queued) > staleAfter || now.Round(0).Sub(queued) > staleAfter
}

func (o *outbox) pop(class trafficClass) []byte {
	queue := o.queues[class]
	raw := queue[0].raw
	queue[0], o.queues[class] = queuedFrame{}, queue[1:]
	return raw
}

func laterOf(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
