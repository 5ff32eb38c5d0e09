package protocol

import (
	"time"

	"sprayd/mavlink/internal/wire"
)

// arrival is how a frame stands to those before it.
type arrival uint8

const (
	inOrder  arrival = iota
	late             // overtaken, but by no frame of its own kind
	outdated         // overtaken by a frame of its own kind
	repeated
)

const (
	// A frame is taken for late or repeated only this long after its place in the sequence went by.
	reorderSpan = 3 * time.Second
	// The loss figure covers about this many frames.
	lossSpan = 400
)

// frameOrder follows one sender's 8-bit sequence numbers, to find copies, late frames and losses.
type frameOrder struct {
	started        bool
	head           uint8
	slots          [256]frameSlot
	sent, received float64
}

type frameSlot struct {
	passed   int64 // Unix nanoseconds at which the head reached it
	id       uint32
	checksum uint16
	filled   bool
}

func (o *frameOrder) place(now time.Time, f wire.Frame, afterSilence bool) arrival {
	seq, checksum, ok := wire.Fingerprint(f)
	if !ok {
		return inOrder
	}
	arrived := frameSlot{passed: now.UnixNano(), id: f.ID, checksum: checksum, filled: true}
	slot, ahead := &o.slots[seq], int8(seq-o.head)
	recent := time.Duration(arrived.passed-slot.passed) < reorderSpan
	switch {
	case !o.started || afterSilence:
	case ahead > 0:
		for o.head++; o.head != seq; o.head++ {
			o.slots[o.head] = frameSlot{passed: arrived.passed}
		}
		*slot = arrived
		o.sent, o.received = o.sent+float64(ahead), o.received+1
		if o.sent > lossSpan {
			o.sent, o.received = o.sent/2, o.received/2
		}
		return inOrder
	case recent && slot.filled && slot.id == f.ID && slot.checksum == checksum:
		return repeated
	case recent && !slot.filled:
		*slot = arrived
		o.received++
		return o.lateness(seq, f.ID)
	}
	// The numbering has jumped: a long gap, or a restart.
	o.started, o.head, o.slots = true, seq, [256]frameSlot{}
	*slot = arrived
	return inOrder
}

func (o *frameOrder) lateness(seq uint8, id uint32) arrival {
	for newer := o.head; newer != seq; newer-- {
		if o.slots[newer].filled && o.slots[newer].id == id {
			return outdated
		}
	}
	return late
}

// loss is the share of recent frames that never came.
func (o *frameOrder) loss() float64 {
	if o.sent == 0 {
		return 0
	}
	return max(0, 1-o.received/o.sent)
}
