package terminal

import (
	"context"
	"io"
	"os"

	"golang.org/x/term"
)

// Attach gives the controls the process's terminal, if it has one, and moves the log above the status line.
// The returned function gives the terminal back.
func Attach(ctx context.Context, log *Log, controls Controls) (leave func()) {
	in, out := int(os.Stdin.Fd()), int(os.Stderr.Fd())
	if !term.IsTerminal(in) || !term.IsTerminal(out) || !inForeground(in) {
		return func() {}
	}
	before, err := term.MakeRaw(in)
	if err != nil {
		return func() {}
	}
	controls.Screen = NewScreen(os.Stderr, func() int {
		if width, _, err := term.GetSize(out); err == nil && width > 0 {
			return width
		}
		return 80
	})
	var screen io.Writer = controls.Screen
	log.out.Store(&screen)

	ctx, cancel := context.WithCancel(ctx)
	keys, done := make(chan byte), make(chan struct{})
	go readKeys(ctx, os.Stdin, keys) // a read cannot be interrupted, so this ends with the process
	go func() {
		defer close(done)
		controls.Run(ctx, keys)
	}()
	return func() {
		cancel()
		<-done
		_ = term.Restore(in, before) // nothing more can be done for a terminal that refuses
	}
}

// readKeys passes on single key presses. Several bytes at once are an arrow key or pasted text, whose letters are no
// commands.
func readKeys(ctx context.Context, in io.Reader, keys chan<- byte) {
	buffer := make([]byte, 4096)
	for {
		n, err := in.Read(buffer)
		if err != nil {
			return
		}
		// A key that is held down, or tapped twice in haste, is still that key.
		same := n > 0
		for _, b := range buffer[:n] {
			same = same && b == buffer[0]
		}
		if !same {
			continue
		}
		select {
		case keys <- buffer[0]:
		case <-ctx.Done():
			return
		}
	}
}
