package terminal

import (
	"fmt"
	"io"
	"strings"
	"time"

	"sprayd/mavlink"
)

// Progress says what a command is waiting for. It writes whole lines, which read the same on a terminal and in a log.
type Progress struct {
	Out io.Writer

	step, saidStep string
	stepAt, saidAt time.Time
}

// Show may be called at any rate. It names each step that lasts, and repeats it with its count while it does.
func (p *Progress) Show(now time.Time, progress mavlink.Progress) {
	const worthNaming, repeatEvery = 300 * time.Millisecond, 3 * time.Second
	if progress.Step != p.step {
		p.step, p.stepAt = progress.Step, now
	}
	isNew := p.step != p.saidStep && now.Sub(p.stepAt) >= worthNaming
	if p.step == "" || !isNew && now.Sub(p.saidAt) < repeatEvery {
		return
	}
	p.saidStep, p.saidAt = p.step, now
	text := Plain(progress.String())
	fmt.Fprintf(p.Out, "%s%s ...\n", strings.ToUpper(text[:1]), text[1:])
}
