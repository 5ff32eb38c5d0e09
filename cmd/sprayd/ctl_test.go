package main

import (
	"strings"
	"testing"

	"sprayd/internal/console"
	"sprayd/internal/units"
	"sprayd/mission"
)

func TestStatusLeadsWithTheAlarm(t *testing.T) {
	var out strings.Builder
	printCtlStatus(&out, console.Status{Status: mission.Status{
		Alarm: &mission.Distress{Text: "The aircraft is stuck.", Lat: 48.25, Lon: 15.5}, AboveGroundM: new(0.3048),
	}}, units.For("us"))
	banner, rest, _ := strings.Cut(out.String(), "State")
	if !strings.Contains(banner, "ALARM: The aircraft is stuck.\nPosition: 48.250000, 15.500000\n") ||
		!strings.Contains(rest, "To ground    1.0 ft\n") {
		t.Errorf("it printed\n%s", &out)
	}
}
