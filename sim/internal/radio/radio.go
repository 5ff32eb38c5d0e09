package radio

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

// radioBuffer is how many bytes a radio holds for sending; what does not fit is lost. It was chosen.
const radioBuffer = 2048

// RadioConfig describes a telemetry radio. The zero value is a perfect link.
// Shares run from 0 to 1, and apply in each direction to each frame, or to each call of Receive.
type RadioConfig struct {
	Baud      int           // in each direction; 0 is unlimited
	Delay     time.Duration // one way
	Loss      float64
	Duplicate float64
	Reorder   float64 // the share held back for up to 300 ms, behind later frames
	Corrupt   float64 // the share cut short, or with a bit flipped
	Status    bool    // send RADIO_STATUS every second, and slow the autopilot's streams when the buffer fills
	Seed      uint64
	// Tap, if set, sees every frame that the vehicle sends, heard or not.
	Tap func(at time.Duration, frame []byte)
}

// Radio stands between a Vehicle and the ground. Use its Receive, Step and Drain in place of the vehicle's.
type Radio struct {
	vehicle  *autopilot.Base
	cfg      RadioConfig
	random   *rand.Rand
	up, down channel
	status   wire.Writer
	errors   uint16
	out      wire.Queue
}

// channel is one direction of the link.
type channel struct {
	busyUntil time.Duration
	queue     []packet // in order of arrival
}

type packet struct {
	arrives time.Duration
	data    []byte
}

// New puts a radio on an autopilot.
func New(v *autopilot.Base, cfg RadioConfig) (*Radio, error) {
	err := config.CheckBounds(
		config.Within("the baud rate", float64(cfg.Baud), 0, 1e9),
		config.Within("the delay in seconds", cfg.Delay.Seconds(), 0, 60),
		config.Within("the loss", cfg.Loss, 0, 1),
		config.Within("the share duplicated", cfg.Duplicate, 0, 1),
		config.Within("the share reordered", cfg.Reorder, 0, 1),
		config.Within("the share corrupted", cfg.Corrupt, 0, 1),
	)
	if err != nil {
		return nil, fmt.Errorf("simulated radio: %w", err)
	}
	sik := wire.Address{System: '3', Component: 'D'}
	return &Radio{vehicle: v, cfg: cfg, random: rand.New(rand.NewPCG(cfg.Seed, 2)), status: wire.Writer{From: sik}}, nil
}

// Receive takes bytes from the ground.
func (r *Radio) Receive(data []byte) {
	r.transmit(&r.up, slices.Clone(data))
	r.exchange()
}

// Step lets time pass, for the radio and its vehicle.
func (r *Radio) Step(dt time.Duration) {
	r.exchange()
	r.vehicle.Run(dt, r.afterTick)
}

func (r *Radio) afterTick() {
	v := r.vehicle
	if v.Now < v.Effects.GarbageUntil {
		r.out = append(r.out, r.noise())
		v.Receive(r.noise())
	}
	if r.cfg.Status && v.Now%time.Second == 0 {
		r.report()
	}
	r.exchange()
}

// Drain returns what has reached the ground since the last call: frames, but also noise and parts of frames.
func (r *Radio) Drain() [][]byte { return r.out.Take() }

// exchange delivers what has arrived at either end, and sends what the vehicle has to say.
func (r *Radio) exchange() {
	v := r.vehicle
	r.up.deliver(v.Now, v.Receive)
	for _, frame := range v.Drain() {
		if r.cfg.Tap != nil {
			r.cfg.Tap(v.Now, frame)
		}
		r.transmit(&r.down, frame)
	}
	r.down.deliver(v.Now, func(data []byte) { r.out = append(r.out, data) })
}

func (r *Radio) chance(share float64) bool { return share > 0 && r.random.Float64() < share }

func (r *Radio) airtime(bytes int) time.Duration {
	const bitsPerByte = 10
	if r.cfg.Baud == 0 {
		return 0
	}
	return time.Duration(bytes) * bitsPerByte * time.Second / time.Duration(r.cfg.Baud)
}

func (r *Radio) transmit(c *channel, data []byte) {
	now := r.vehicle.Now
	if len(data) == 0 || r.vehicle.LinkDown() || c.busyUntil-now > r.airtime(radioBuffer) {
		return
	}
	c.busyUntil = max(c.busyUntil, now) + r.airtime(len(data))
	if r.chance(r.cfg.Loss) {
		r.errors++
		return
	}
	if r.chance(r.cfg.Corrupt) {
		if at := r.random.IntN(len(data)); r.chance(0.5) {
			data = data[: at+1 : at+1]
		} else {
			data = slices.Clone(data)
			data[at] ^= 1 << r.random.IntN(8)
		}
	}
	arrives := c.busyUntil + r.cfg.Delay
	if r.chance(r.cfg.Reorder) {
		arrives += motion.Tick + time.Duration(r.random.Int64N(int64(250*time.Millisecond)))
	}
	c.put(packet{arrives, data})
	if r.chance(r.cfg.Duplicate) {
		c.put(packet{arrives + time.Duration(r.random.Int64N(int64(2*motion.Tick))), data})
	}
}

func (c *channel) put(p packet) {
	i := len(c.queue)
	for i > 0 && c.queue[i-1].arrives > p.arrives {
		i--
	}
	c.queue = slices.Insert(c.queue, i, p)
}

func (c *channel) deliver(now time.Duration, to func([]byte)) {
	n := 0
	for ; n < len(c.queue) && c.queue[n].arrives <= now; n++ {
		to(c.queue[n].data)
	}
	if n > 0 {
		c.queue = slices.Delete(c.queue, 0, n)
	}
}

// noise is a tick's worth of random bytes.
func (r *Radio) noise() []byte {
	noise := make([]byte, max(1, int(r.vehicle.Effects.Garbage*motion.TickS)))
	for i := range noise {
		noise[i] = byte(r.random.Uint32())
	}
	return noise
}

// report tells each end how its own radio is doing. The ground's radio goes on reporting when the link is down.
func (r *Radio) report() {
	const noiseFloor, bestMargin = 40, 140 // chosen, in the radio's own units
	v := r.vehicle
	v.Streams.RadioReports(r.free(&r.down))
	signal := uint8(noiseFloor + bestMargin*(1-r.cfg.Loss))
	if v.LinkDown() || !v.Powered {
		signal = 0
	}
	r.out = append(r.out, r.status.Message(&mav.MessageRadioStatus{
		Rssi: signal, Remrssi: signal, Txbuf: r.free(&r.up), Noise: noiseFloor, Remnoise: noiseFloor,
		Rxerrors: r.errors,
	}))
}

// free is the share of a channel's buffer that is empty, in percent.
func (r *Radio) free(c *channel) uint8 {
	backlog := c.busyUntil - r.vehicle.Now
	if backlog <= 0 {
		return 100
	}
	return uint8(100 - min(100, 100*backlog/r.airtime(radioBuffer)))
}
