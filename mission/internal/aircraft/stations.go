package aircraft

import (
	"time"

	"sprayd/internal/failsafe"
)

// Station is another sender on the aircraft's links.
type Station struct {
	System uint8
	Signal Signal
	// Routed is true if it reaches the aircraft through sprayd.
	Routed bool
}

// Signal is what a station sends that an autopilot's failsafes may watch.
type Signal uint8

// The signals.
const (
	GroundHeartbeat Signal = iota // a heartbeat that says it is a ground station's
	OtherHeartbeat
	Joystick
)

// Stations holds when each station was last heard.
type Stations struct {
	OwnSystem uint8 // sprayd's id; 0 until it is known
	heardAt   map[Station]time.Time
}

// Hear notes a station's signal.
func (s *Stations) Hear(now time.Time, station Station) {
	if s.heardAt == nil {
		s.heardAt = map[Station]time.Time{}
	}
	s.heardAt[station] = now
}

// stationGap is a few lost heartbeats: a station that has been silent for longer has gone.
const stationGap = 5 * time.Second

// watched says where the heartbeats come from that keep the station failsafe quiet.
type watched struct {
	own     bool // from sprayd itself
	routed  bool // through sprayd
	beside  bool // by another way
	leaving bool // some have stopped, so lately that the failsafe may be yet to start
}

func (w watched) any() bool { return w.own || w.routed || w.beside }

// watchedStations judges by the last moment at which the aircraft was heard, so it holds through a silence.
func (a *Aircraft) watchedStations() watched {
	rule := &a.Autopilot.Failsafes.Station
	w := watched{own: a.Stations.OwnSystem != 0 && rule.Watches(a.Stations.OwnSystem, false)}
	for station, at := range a.Stations.heardAt {
		switch silent := a.Link.HeardAt.Sub(at); {
		case station.Signal == Joystick || !rule.Watches(station.System, station.Signal == GroundHeartbeat):
		case silent > stationGap:
			w.leaving = w.leaving || silent < stationGap+a.Link.VehicleTime(rule.AfterS)
		case station.Routed:
			w.routed = true
		default:
			w.beside = true
		}
	}
	return w
}

// joystickAtStake is true when the pilot's sticks pass through sprayd, and their loss would start a failsafe.
func (a *Aircraft) joystickAtStake(s failsafe.Situation) bool {
	set := &a.Autopilot.Failsafes
	for station, at := range a.Stations.heardAt {
		if station.Signal == Joystick && station.Routed && a.Link.HeardAt.Sub(at) <= stationGap {
			return set.Joystick && set.Radio.In(s) != failsafe.None
		}
	}
	return false
}
