package console

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	"sprayd/configs"
	"sprayd/internal/config"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

// fakeDaemon shows whatever a test sets, and notes the commands that it is told.
type fakeDaemon struct {
	job  *config.Job
	plan *planner.Plan

	mu     sync.Mutex
	status mission.Status
	scene  mission.Scene
	told   []mission.Word
	answer error
}

func (d *fakeDaemon) Status() mission.Status {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.status
}

func (d *fakeDaemon) Scene() mission.Scene {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.scene
}

func (d *fakeDaemon) Tell(_ context.Context, command mission.Word) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.told = append(d.told, command)
	return d.answer
}

// commands returns what it was told since the last call.
func (d *fakeDaemon) commands() []mission.Word {
	d.mu.Lock()
	defer d.mu.Unlock()
	told := d.told
	d.told = nil
	return told
}

func (d *fakeDaemon) change(edit func(*fakeDaemon)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	plan, ground := d.status.PlanRevision, d.status.GroundRevision
	edit(d)
	d.status.PlanRevision, d.status.GroundRevision = plan+1, ground+1
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func demoDaemon(t testing.TB) *fakeDaemon { return newFakeDaemon(must(configs.WriteDemo(t.TempDir()))) }

// newFakeDaemon plans a job quickly, and stands at its start.
func newFakeDaemon(jobPath string) *fakeDaemon {
	job := must(config.Load(jobPath, nil))
	site := must(job.Site())
	options := planner.Options{
		Method: planner.MethodPaper, Heading: planner.HeadingFixed, HeadingDeg: 75,
		Order: planner.OrderField, Refill: planner.RefillAll, Resume: planner.ResumeBreakpoint,
	}
	plan := must(planner.Make(context.Background(), planner.Request{Site: site, Spec: job.Spec(), Options: options}))
	d := &fakeDaemon{job: job, plan: plan, scene: mission.Scene{Site: site, SwathM: job.Spray.SwathM, Runs: plan.Runs}}
	d.fly(1, 0)
	return d
}

// fly sets the job to where it stands when a share of a sortie's legs are flown, and all the sorties before it.
func (d *fakeDaemon) fly(sortie int, share float64) {
	scene := &d.scene
	scene.Patches, scene.Flights, scene.Plan, scene.FirstSortie = nil, nil, d.plan.Sorties[sortie-1:], sortie
	start := time.Date(2026, 5, 12, 7, 0, 0, 0, time.Local)
	var sprayed, left float64
	aircraft := &mission.Aircraft{Mode: "LOITER"}
	for i, planned := range d.plan.Sorties {
		flight := mission.Flight{
			Sortie: i + 1, Start: start.Add(time.Duration(i) * 9 * time.Minute), LoadedL: planned.LoadL,
		}
		for n, leg := range planned.Legs {
			flown := i+1 < sortie || i+1 == sortie && float64(n) < share*float64(len(planned.Legs))
			s := leg.Stretch
			forward := planner.Stretch{Run: s.Run, From: min(s.From, s.To), To: max(s.From, s.To)}
			patch := mission.Patch{Stretch: forward, Ground: mission.GroundLeft}
			if flown {
				patch.Ground, patch.Sortie = mission.GroundSprayed, i+1
				for _, point := range leg.Path {
					flight.Track = append(flight.Track, point.Point)
				}
			}
			switch {
			case leg.Kind != planner.Spray:
				continue
			case flown:
				sprayed += s.Length() * scene.SwathM
				flight.Sprayed = append(flight.Sprayed, s)
				flight.UsedL += s.Length() * d.job.Spec().LitresPerMetre()
			default:
				left += s.Length() * scene.SwathM
			}
			scene.Patches = append(scene.Patches, patch)
		}
		if i+1 < sortie {
			flight.End, flight.FlightS, flight.Ending = flight.Start.Add(7*time.Minute), planned.FlightS, "finished"
		} else if len(flight.Track) > 0 {
			aircraft = &mission.Aircraft{
				At: flight.Track[len(flight.Track)-1], HeightM: 3, HeadingDeg: 75,
				SpeedMS: 5, Mode: "AUTO", Armed: true,
			}
		}
		if len(flight.Track) > 0 {
			scene.Flights = append(scene.Flights, flight)
		}
	}
	d.status = mission.Status{
		State: mission.Servicing, Sortie: sortie, Sorties: len(d.plan.Sorties), Aircraft: aircraft,
		SprayedPct: 100 * sprayed / (sprayed + left), SprayedM2: sprayed, LeftM2: left,
		TankCapacityL: d.job.Vehicle.TankL, TankL: d.job.Vehicle.TankL * (1 - share), TankTurnL: 0.2,
		BatteryPct: new(98 - 60*share), BatteryTurnPct: 27, BatteryV: new(47.3), FinishInS: new(left / 12),
		Link:   mission.Link{Up: true, RoundTripMS: 140, LossPct: 2, Firmware: "ArduPilot"},
		Resume: planner.ResumeBreakpoint,
		Pump:   mission.Pump{FullFlowLMin: 4, Origin: "from the job file", NextRun: 1},
		Notices: []mission.Notice{
			{ID: 1, Time: start, Level: mission.Info, Text: "Connected to ArduPilot, system 1"},
			{ID: 2, Time: start.Add(time.Minute), Level: mission.Warning, Text: "Autopilot: GPS glitch cleared"},
		},
	}
}

// loseSight makes the last few sprayed patches unconfirmed, and adds a spill.
func (d *fakeDaemon) loseSight(patches int) {
	for i := range slices.Backward(d.scene.Patches) {
		if patch := &d.scene.Patches[i]; patch.Ground == mission.GroundSprayed && patches > 0 {
			patch.Ground, patches = mission.GroundUnconfirmed, patches-1
			d.status.UnconfirmedM2 += patch.Stretch.Length() * d.scene.SwathM
			flight := &d.scene.Flights[patch.Sortie-1]
			flight.Sprayed = flight.Sprayed[:len(flight.Sprayed)-1]
		}
	}
	d.status.UnconfirmedAdvice = mission.Accept
	d.scene.Flights[0].OffTarget = []mission.Spill{{Path: []field.Point{{X: 5, Y: -10}, {X: 30, Y: -14}}, Litres: 0.2}}
}

func serve(t testing.TB, d *fakeDaemon, cfg Config) *Server {
	t.Helper()
	if cfg.Listen == "" {
		cfg.Listen = "127.0.0.1:0"
	}
	cfg.Job, cfg.Daemon = d.job, d
	server, err := Start(cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := server.Close(); err != nil {
			t.Error(err)
		}
	})
	return server
}
