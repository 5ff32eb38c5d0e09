package transport

import (
	"hash/maphash"
	"time"
)

const loopMemory = 2 * time.Second

// loopGuard remembers recent frames, to stop those that come round again.
//
// The same bytes twice from one peer prove nothing, since sequence numbers wrap. The same bytes from two peers prove a
// loop or a second path, and from then on every copy is stopped. A frame that another pushes out of the table goes
// round once more.
type loopGuard struct {
	seed   maphash.Seed
	recent [1 << 13]sighting
}

type sighting struct {
	hash   uint64
	at     time.Time
	from   *peer // nil: it has not been passed on yet
	looped bool
}

func (g *loopGuard) find(now time.Time, raw []byte) *sighting {
	hash := maphash.Bytes(g.seed, raw)
	s := &g.recent[hash%uint64(len(g.recent))]
	if s.hash != hash || now.Sub(s.at) >= loopMemory {
		*s = sighting{hash: hash, at: now}
	}
	return s
}

// isCopy notes a frame, and tells whether it has been passed on before and come back by another way.
func (g *loopGuard) isCopy(now time.Time, raw []byte, from *peer) bool {
	s := g.find(now, raw)
	if s.from != nil && (s.looped || s.from != from) {
		s.looped = true
		return true
	}
	s.from, s.at = from, now
	return false
}

// noteStray notes a frame that came from the wrong side. It may still be passed on once, from the right one.
func (g *loopGuard) noteStray(now time.Time, raw []byte) { g.find(now, raw).looped = true }
