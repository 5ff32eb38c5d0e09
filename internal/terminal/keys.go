package terminal

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"sprayd/internal/units"
	"sprayd/mission"
)

// Daemon is what the terminal works.
type Daemon interface {
	Status() mission.Status
	Tell(context.Context, mission.Word) error
}

// Desk turns keys into words, and the status into a line.
type Desk struct {
	Daemon Daemon
	Screen *Screen
	Units  units.System
	Quit   func()

	asked      mission.Word // waits for its confirmation
	askedAt    time.Time
	instructed string
}

const (
	ctrlC = 3
	// confirmWithin is how long the question before a launch or an acceptance stands.
	confirmWithin = 5 * time.Second
)

type binding struct {
	key   byte
	verb  mission.Verb
	label string
}

var bindings = []binding{
	{'s', mission.Serviced, "serviced"}, {'l', mission.Launch, "launch"}, {'p', mission.Pause, "pause"},
	{'c', mission.Continue, "continue"}, {'r', mission.Return, "return"},
	{'a', mission.Accept, "accept"}, {'g', mission.Respray, "spray again"},
}

// Run redraws the status line and obeys keys until the context ends.
func (d *Desk) Run(ctx context.Context, keys <-chan byte) {
	ticker := time.NewTicker(250 * time.Millisecond)
	defer ticker.Stop()
	defer d.Screen.Show("")
	for {
		d.instruct()
		d.Screen.Show(d.line(time.Now()))
		select {
		case key := <-keys:
			if err := d.press(ctx, time.Now(), key); err != nil {
				fmt.Fprintf(d.Screen, "Refused: %s.\n", Plain(err.Error()))
			}
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

func (d *Desk) confirming(now time.Time) bool { return now.Sub(d.askedAt) < confirmWithin }

func (d *Desk) press(ctx context.Context, now time.Time, key byte) error {
	if key >= 'A' && key <= 'Z' {
		key += 'a' - 'A'
	}
	confirmed := d.confirming(now) && key == 'y'
	d.askedAt = time.Time{}
	status := d.Daemon.Status()
	i := slices.IndexFunc(bindings, func(b binding) bool { return b.key == key })
	switch {
	case key == ctrlC:
		d.Quit()
	case confirmed:
		return d.Daemon.Tell(ctx, d.asked)
	case key >= '1' && key <= '9' && int(key-'1') < len(status.Link.Systems):
		return d.Daemon.Tell(ctx, mission.Word{Verb: mission.Choose, System: uint8(status.Link.Systems[key-'1'])})
	case i < 0:
	case bindings[i].verb == mission.Launch && status.State == mission.Ready:
		d.askedAt, d.asked = now, mission.Word{Verb: mission.Launch, Sortie: status.Sortie}
	case bindings[i].verb == mission.Accept && slices.Contains(status.Allowed, mission.Accept):
		d.askedAt, d.asked = now, mission.Word{Verb: mission.Accept}
	case bindings[i].verb == mission.Launch: // never without the question, even if it has just become ready
		return fmt.Errorf("it is not ready to launch. %s", strings.TrimSuffix(status.Message, "."))
	case bindings[i].verb == mission.Serviced && status.Next.Verb == mission.Serviced:
		return d.Daemon.Tell(ctx, mission.Word{Verb: mission.Serviced, Litres: &status.Next.LoadL, KeepBattery: !status.Next.SwapBattery})
	case bindings[i].verb == mission.Serviced:
		return fmt.Errorf("no service is due; `sprayd ctl serviced` enters another load")
	default:
		return d.Daemon.Tell(ctx, mission.Word{Verb: bindings[i].verb})
	}
	return nil
}

func (d *Desk) line(now time.Time) string {
	status := d.Daemon.Status()
	if d.confirming(now) && d.asked.Verb == mission.Accept {
		return fmt.Sprintf("Press y to take %s as sprayed (advice: %s), any other key to wait.", d.Units.Area.Format(status.UnconfirmedM2), status.UnconfirmedAdvice)
	} else if d.confirming(now) {
		return fmt.Sprintf("Is everyone clear? Press y to launch sortie %d, any other key to wait.", d.asked.Sortie)
	}
	battery := "?"
	if status.BatteryPct != nil {
		battery = fmt.Sprintf("%.0f%%", *status.BatteryPct)
	}
	state := strings.ToUpper(string(status.State))
	if !status.Link.Up && status.State != mission.Connecting {
		state += " NO LINK"
	}
	var keys []string
	for _, b := range bindings {
		if slices.Contains(status.Allowed, b.verb) && (b.verb != mission.Serviced || status.Next.Verb == mission.Serviced) {
			keys = append(keys, fmt.Sprintf("[%c] %s", b.key, b.label))
		}
	}
	for i, system := range status.Link.Systems {
		keys = append(keys, fmt.Sprintf("[%d] aircraft %d", i+1, system))
	}
	return fmt.Sprintf("%s %d/%d | %.0f%% done | tank %s | battery %s | %s", state, status.Sortie, status.Sorties, status.SprayedPct,
		d.Units.Volume.Format(status.TankL), battery, strings.Join(append(keys, InUnits(status.Message, status.Next, d.Units)), " "))
}

// instruct prints each new thing to do on a line of its own, since a narrow status line cuts it off.
func (d *Desk) instruct() {
	status, text := d.Daemon.Status(), ""
	if status.Next.Verb != "" {
		text = InUnits(status.Next.Text, status.Next, d.Units)
	}
	if text != "" && text != d.instructed {
		fmt.Fprintf(d.Screen, "Next: %s.\n", Plain(text))
	}
	d.instructed = text
}

// InUnits rewrites the load that a text of the daemon's names, in the operator's units.
func InUnits(text string, next mission.Action, u units.System) string {
	return strings.Replace(text, fmt.Sprintf("Load %.1f L", next.LoadL), "Load "+u.Volume.Format(u.Volume.Up(next.LoadL)), 1)
}
