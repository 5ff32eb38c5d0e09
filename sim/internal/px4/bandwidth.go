package px4

import "sprayd/sim/internal/stream"

// These figures follow the streams of PX4's normal mode, with a supervisor's rates among them.
const (
	// askedBytesPerS is an estimate, and includes the streams that are not simulated.
	askedBytesPerS = 2800
	leastShare     = 0.05
)

// thinStreams slows all streams alike until they fit MAV_0_RATE, which is read at boot. With 0, a radio of 57,600 baud
// has room for them all.
func (p *px4) thinStreams() {
	p.Streams.Stretch = stream.Unstretched
	if limit := p.Params.Get("MAV_0_RATE"); limit > 0 {
		p.Streams.Stretch = 1 / min(1, max(leastShare, limit/askedBytesPerS))
	}
}
