package sim

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
)

// ServeOptions says how to run a vehicle in real time.
type ServeOptions struct {
	// Speedup is simulated seconds per real second; 0 is 1. The autopilot's time-outs shrink with it.
	Speedup float64
	// Log gets a tlog of all that the vehicle sent, heard or not, stamped with the real time.
	Log    io.Writer
	Radio  RadioConfig
	Faults []Fault
	// OnEvent is told of each event as it happens, on Serve's goroutine.
	OnEvent func(Event)
}

// Serve runs v on a link until ctx is done or the link is closed, and then returns nil.
// It does not close the link: the caller must, to release the goroutines that read and write it.
// Like a radio, it drops what the other end is too slow to read. The vehicle is Serve's alone until it returns.
func Serve(ctx context.Context, v *Vehicle, link io.ReadWriter, opts ServeOptions) (err error) {
	speedup := cmp.Or(opts.Speedup, 1)
	if err := config.CheckBounds(config.Within("the speed-up", speedup, 0.01, 10000)); err != nil {
		return err
	}
	log := bufio.NewWriter(cmp.Or(opts.Log, io.Discard))
	flush := func() error {
		if err := log.Flush(); err != nil {
			return fmt.Errorf("writing the simulator's log: %w", err)
		}
		return nil
	}
	defer func() { err = cmp.Or(err, flush()) }()
	radio, err := NewRadio(v, logged(opts.Radio, log))
	if err != nil {
		return err
	}
	told := len(v.Events())
	for _, f := range opts.Faults {
		if err := v.Inject(f); err != nil {
			return err
		}
	}
	v.autopilot.Firmware.NoteSpeedup(speedup)

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	in, out, broken := make(chan []byte, 64), make(chan []byte, 4096), make(chan error, 2)
	go func() { broken <- readLink(ctx, link, in) }()
	go func() { broken <- writeLink(ctx, link, out) }()

	period := max(time.Duration(float64(motion.Tick)/speedup), 2*time.Millisecond)
	ticker, last := time.NewTicker(period), time.Now()
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case err := <-broken:
			if err == nil || errors.Is(err, io.EOF) || errors.Is(err, io.ErrClosedPipe) {
				return nil
			}
			return fmt.Errorf("the simulator's link failed: %w", err)
		case data := <-in:
			radio.Receive(data)
		case <-ticker.C:
			// On a starved machine the simulation slows down, rather than leap past a supervisor that is starved too.
			now := time.Now()
			radio.Step(time.Duration(float64(min(now.Sub(last), 4*period)) * speedup))
			last = now
			if err := flush(); err != nil {
				return err
			}
		}
		for _, frame := range radio.Drain() {
			select {
			case out <- frame:
			default:
			}
		}
		for ; opts.OnEvent != nil && told < len(v.Events()); told++ {
			opts.OnEvent(v.Events()[told])
		}
	}
}

// logged adds a tlog to the radio's tap. A failed write shows when the log is flushed.
func logged(cfg RadioConfig, log *bufio.Writer) RadioConfig {
	tap := cfg.Tap
	cfg.Tap = func(at time.Duration, frame []byte) {
		stamp := binary.BigEndian.AppendUint64(log.AvailableBuffer(), uint64(time.Now().UnixMicro()))
		_, _ = log.Write(append(stamp, frame...))
		if tap != nil {
			tap(at, frame)
		}
	}
	return cfg
}

func readLink(ctx context.Context, link io.Reader, in chan<- []byte) error {
	buffer := make([]byte, 64<<10)
	for {
		n, err := link.Read(buffer)
		select {
		case in <- slices.Clone(buffer[:n]):
		case <-ctx.Done():
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func writeLink(ctx context.Context, link io.Writer, out <-chan []byte) error {
	for {
		select {
		case data := <-out:
			if _, err := link.Write(data); err != nil {
				return err
			}
		case <-ctx.Done():
			return nil
		}
	}
}
