// Package terminal is the daemon's own terminal: log lines that scroll above a live status line, and keys for the
// operator's commands.
package terminal

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// Screen keeps one status line below whatever is written to it. It uses no escape codes, so any console shows it.
type Screen struct {
	mu    sync.Mutex
	out   io.Writer
	width func() int
	line  string
}

// NewScreen draws on out, whose width in characters may change.
func NewScreen(out io.Writer, width func() int) *Screen { return &Screen{out: out, width: width} }

// Write puts whole lines above the status line.
func (s *Screen) Write(text []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	// In raw mode a line feed alone does not return the carriage.
	_, err := fmt.Fprintf(s.out, "%s%s%s", s.blank(), bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n")), s.line)
	return len(text), err
}

// Show replaces the status line.
func (s *Screen) Show(line string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	runes := []rune(Plain(line))
	line = string(runes[:min(len(runes), max(0, s.width()-1))])
	if line != s.line {
		fmt.Fprint(s.out, s.blank(), line)
		s.line = line
	}
}

// Ring sounds the terminal's bell.
func (s *Screen) Ring() {
	s.mu.Lock()
	defer s.mu.Unlock()
	fmt.Fprint(s.out, "\a")
}

func (s *Screen) blank() string {
	return "\r" + strings.Repeat(" ", utf8.RuneCountInString(s.line)) + "\r"
}

// Plain drops control characters, which a field's name or an autopilot's message could use to drive the terminal.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
