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

// Controls turns keys into commands, and the status into a line.
type Controls struct {
	Daemon Daemon
	Screen *Screen
	Units  units.System
	Quit   func()

	asked      mission.Word // waits for its confirmation
	askedAt    time.Time
	instructed string
	alerts     alerts
}

const (
	ctrlC = 3
	// confirmWithin is how long the question before a launch or an acceptance stands. It was chosen.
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
	{'x', mission.StopPump, "stop the pump"},
}

// Run redraws the status line and obeys keys until the context ends.
func (c *Controls) Run(ctx context.Context, keys <-chan byte) {
	ticker := time.NewTicker(250 * time.Millisecond)
	defer ticker.Stop()
	defer c.Screen.Show("")
	for {
		c.alert(time.Now())
		c.instruct()
		c.Screen.Show(c.line(time.Now()))
		select {
		case key := <-keys:
			if err := c.press(ctx, time.Now(), key); err != nil {
				fmt.Fprintf(c.Screen, "Refused: %s.\n", Plain(err.Error()))
			}
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

func (c *Controls) alert(now time.Time) {
	status := c.Daemon.Status()
	c.alerts.warn(c.Screen, status)
	c.alerts.raise(c.Screen, status.Alarm, now)
}

func (c *Controls) confirming(now time.Time) bool { return now.Sub(c.askedAt) < confirmWithin }

func (c *Controls) press(ctx context.Context, now time.Time, key byte) error {
	if key >= 'A' && key <= 'Z' {
		key += 'a' - 'A'
	}
	confirmed := c.confirming(now) && key == 'y'
	c.askedAt, c.alerts.silenced = time.Time{}, true
	status := c.Daemon.Status()
	i := slices.IndexFunc(bindings, func(b binding) bool { return b.key == key })
	switch {
	case key == ctrlC:
		c.Quit()
	case confirmed:
		return c.Daemon.Tell(ctx, c.asked)
	case key >= '1' && key <= '9' && int(key-'1') < len(status.Link.Systems):
		return c.Daemon.Tell(ctx, mission.Word{Verb: mission.Choose, System: uint8(status.Link.Systems[key-'1'])})
	case i < 0:
	case bindings[i].verb == mission.Launch && status.State == mission.Ready:
		c.askedAt, c.asked = now, mission.Word{Verb: mission.Launch, Sortie: status.Sortie}
		c.alerts.warned = nil // so that they stand right above the question
	case bindings[i].verb == mission.Accept && slices.Contains(status.Allowed, mission.Accept):
		c.askedAt, c.asked = now, mission.Word{Verb: mission.Accept}
	case bindings[i].verb == mission.Launch: // never without the question, even if it has just become ready
		return fmt.Errorf("it is not ready to launch. %s", strings.TrimSuffix(status.Message, "."))
	case bindings[i].verb == mission.Serviced && status.Next.Verb == mission.Serviced:
		serviced := mission.Word{
			Verb: mission.Serviced, Litres: &status.Next.LoadL, KeepBattery: !status.Next.SwapBattery,
		}
		return c.Daemon.Tell(ctx, serviced)
	case bindings[i].verb == mission.Serviced:
		return fmt.Errorf("no service is due; `sprayd ctl serviced` enters another load")
	default:
		return c.Daemon.Tell(ctx, mission.Word{Verb: bindings[i].verb})
	}
	return nil
}

func (c *Controls) line(now time.Time) string {
	status := c.Daemon.Status()
	if c.confirming(now) && c.asked.Verb == mission.Accept {
		return fmt.Sprintf("Press y to take %s as sprayed (advice: %s), any other key to wait.",
			c.Units.Area.Format(status.UnconfirmedM2), status.UnconfirmedAdvice)
	} else if c.confirming(now) {
		return fmt.Sprintf("Is everyone clear? Press y to launch sortie %d, any other key to wait.", c.asked.Sortie)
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
		due := b.verb != mission.Serviced || status.Next.Verb == mission.Serviced
		if due && slices.Contains(status.Allowed, b.verb) {
			keys = append(keys, fmt.Sprintf("[%c] %s", b.key, b.label))
		}
	}
	for i, system := range status.Link.Systems {
		keys = append(keys, fmt.Sprintf("[%d] aircraft %d", i+1, system))
	}
	if status.Alarm != nil {
		return fmt.Sprintf("ALARM, position %s | %s", position(*status.Alarm),
			strings.Join(append(keys, status.Alarm.Text), " "))
	}
	parts := []string{fmt.Sprintf("%s %d/%d", state, status.Sortie, status.Sorties)}
	if n := len(warnings(status.Checks)); n > 0 && status.State == mission.Ready {
		parts = append(parts, fmt.Sprintf("warnings: %d", n))
	} else if status.AboveGroundM != nil {
		parts = append(parts, AboveGround(*status.AboveGroundM, c.Units)+" up")
	}
	advice := strings.Join(append(keys, InUnits(status.Message, status.Next, c.Units)), " ")
	return fmt.Sprintf("%s | %.0f%% done | tank %s | battery %s | %s",
		strings.Join(parts, " | "), status.SprayedPct, c.Units.Volume.Format(status.TankL), battery, advice)
}

// instruct prints each new thing to do on a line of its own, since a narrow status line cuts it off.
func (c *Controls) instruct() {
	status, text := c.Daemon.Status(), ""
	if status.Next.Verb != "" {
		text = InUnits(status.Next.Text, status.Next, c.Units)
	}
	if text != "" && text != c.instructed {
		fmt.Fprintf(c.Screen, "Next: %s.\n", Plain(text))
	}
	c.instructed = text
}

// InUnits rewrites the load that a text of the daemon's names, in the operator's units.
func InUnits(text string, next mission.Action, u units.System) string {
	load := u.Volume.Format(u.Volume.Up(next.LoadL))
	return strings.Replace(text, fmt.Sprintf("Load %.1f L", next.LoadL), "Load "+load, 1)
}
