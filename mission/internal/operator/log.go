package operator

import (
	"fmt"
	"slices"
	"time"
)

// Log is the event log. The zero value is empty.
type Log struct {
	now     time.Time
	count   int
	recent  []Notice
	untaken []Notice
}

const noticesKept = 50

// SetTime gives the time of the notices that follow.
func (l *Log) SetTime(now time.Time) { l.now = now }

// Info adds a notice that needs no action.
func (l *Log) Info(format string, args ...any) { l.add(Info, fmt.Sprintf(format, args...)) }

// Warn adds a notice that the operator should read.
func (l *Log) Warn(format string, args ...any) { l.add(Warning, fmt.Sprintf(format, args...)) }

// Alarm adds a notice that the operator must act on.
func (l *Log) Alarm(format string, args ...any) { l.add(Alarm, fmt.Sprintf(format, args...)) }

func (l *Log) add(level Level, text string) {
	l.count++
	notice := Notice{ID: l.count, Time: l.now, Level: level, Text: text}
	kept := l.recent[max(0, len(l.recent)-noticesKept+1):]
	l.recent = append(slices.Clip(kept), notice) // earlier snapshots share the old slice
	l.untaken = append(l.untaken, notice)
}

// Recent returns the latest notices, oldest first. The slice never changes afterwards.
func (l *Log) Recent() []Notice { return l.recent }

// SaidWithin reports whether this very text was logged in the last span of time.
func (l *Log) SaidWithin(span time.Duration, text string) bool {
	return slices.ContainsFunc(l.recent, func(n Notice) bool { return n.Text == text && l.now.Sub(n.Time) < span })
}

// Take hands over the notices that were added since the last call.
func (l *Log) Take() []Notice {
	notices := l.untaken
	l.untaken = nil
	return notices
}

// Count words a number of things: "1 sortie", "3 sorties".
func Count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
