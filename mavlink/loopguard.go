package mavlink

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
	from   *peer
	looped bool
}

// isCopy notes a frame, and tells whether it has been here before by another way.
func (g *loopGuard) isCopy(now time.Time, raw []byte, from *peer) bool {
	hash := maphash.Bytes(g.seed, raw)
	s := &g.recent[hash%uint64(len(g.recent))]
	if s.hash == hash && now.Sub(s.at) < loopMemory && (s.looped || s.from != from) {
		s.looped = true
		return true
	}
	*s = sighting{hash: hash, at: now, from: from}
	return false
}
