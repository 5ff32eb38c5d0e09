package mission

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"time"

	"sprayd/mavlink"
	"sprayd/planner"
)

// A Visit is a short connection to an aircraft on the ground, to check it or to put one sortie on it.
// It never arms, steers or writes to the journal. It is not safe for concurrent use.
type Visit struct {
	runner *runner
	s      *supervisor
}

type discard struct{}

func (discard) write(entries) error { return nil }

// visitPatience is how long a visit waits for the aircraft to answer.
const visitPatience = 45 * time.Second

// Connect waits for the aircraft, reads its parameters and plans the job. If the state folder holds a journal, the plan is for what is left.
func Connect(ctx context.Context, job Job, options Options) (*Visit, error) {
	b := &book{}
	if options.StateDir != "" {
		if saved, err := readJournal(filepath.Join(options.StateDir, journalName)); err == nil {
			b = saved
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	if b.open() != nil {
		return nil, fmt.Errorf("sortie %d had not landed when sprayd stopped: use `sprayd run` to take it up first", len(b.Flights))
	}
	b.Standing.Staged = nil
	s, err := newSupervisor(time.Now(), job, b)
	if err != nil {
		return nil, err
	}
	r, err := startRunner(options.engine(s, discard{}), mavlink.RouterConfig{Vehicle: options.Link, Stations: options.Stations})
	if err != nil {
		return nil, err
	}
	v := &Visit{r, s}
	if err := v.learn(ctx); err != nil {
		return nil, errors.Join(err, v.Close())
	}
	return v, nil
}

// Close ends the visit.
func (v *Visit) Close() error { return v.runner.stop() }

func (v *Visit) learn(ctx context.Context) error {
	const telemetry = mavlink.UpdatedMode | mavlink.UpdatedGPS | mavlink.UpdatedHealth | mavlink.UpdatedPump
	const telemetryWait = 5 * time.Second // what has not come by then is a failed check, not a failed visit
	s, start := v.s, time.Now()
	learned := func() bool { return s.knowsAircraft() && s.learned.current }
	err := v.runner.until(ctx, func(now time.Time) bool {
		if !learned() {
			return now.Sub(start) > visitPatience || len(s.link.systems) > 0
		}
		_, charged := s.charge()
		heard := charged && s.hasHeard(telemetry|mavlink.UpdatedPosition) || now.Sub(s.learned.readAt) > telemetryWait-time.Second
		return heard && (s.planning.plan != nil || s.planning.err != nil)
	})
	switch {
	case err != nil || learned():
		return err
	case len(s.link.systems) > 0:
		return &JobError{fmt.Errorf("several aircraft are in sight (systems %v): set vehicle.system_id to one", s.link.systems)}
	case s.link.health.Problem != "":
		return errors.New(s.link.health.Problem)
	}
	return fmt.Errorf("the aircraft did not %s within %v: check that it is on, and the --link", either(s.link.ever, "give its parameters", "answer"), visitPatience)
}

// do carries out one request.
func (v *Visit) do(ctx context.Context, r request) error {
	v.s.ask(errandVisit, r)
	if err := v.runner.until(ctx, func(time.Time) bool { return !v.s.busy(errandVisit) }); err != nil {
		return err
	}
	return v.s.errands.visitErr
}

// Faults lists the failures and warnings among the checks that do not depend on a sortie.
func (v *Visit) Faults() []Check { return v.s.checks() }

// Checks runs every pre-flight check, for the next sortie, and lists those that pass too.
func (v *Visit) Checks(ctx context.Context) ([]Check, error) {
	s := v.s
	list := checklist{thorough: true, checks: s.preflight(true)}
	sortie := s.nextSortie()
	if sortie == nil {
		return list.checks, nil
	}
	number, need := len(s.book.Flights)+1, sortie.DistanceM/s.spec().RangeM+s.floor()
	if charge, known := s.charge(); known {
		list.hold("battery for sortie", charge >= min(need, 0.97), "fit a charged battery; `sprayd run` would plan a shorter sortie on this one", func() string {
			return fmt.Sprintf("sortie %d needs %.0f %% with the reserve, and the battery holds %.0f %%", number, 100*min(need, 1), 100*charge)
		})
	}
	c := s.craft.lay(*sortie, s.depot, nil)
	capacity := Check{Name: "mission capacity", Level: Info, Detail: fmt.Sprintf("sortie %d has %d items", number, len(c.mission.Items))}
	if usual := s.craft.firmware.Capacity(); s.craft.spec.MaxItems == 0 && len(c.mission.Items) > usual {
		capacity.Level, capacity.Cure = Warning, "set vehicle.max_mission_items to what the autopilot holds"
		capacity.Detail += fmt.Sprintf(", and most boards hold %d", usual)
	}
	onBoard := Check{Name: "mission on board", Level: Info, Detail: fmt.Sprintf("it is sortie %d of this job", number)}
	var mismatch *mavlink.MismatchError
	if err := v.do(ctx, request{verify: pointer(s.craft.missionTransfer(&c))}); errors.As(err, &mismatch) {
		onBoard.Level, onBoard.Detail = Warning, fmt.Sprintf("it is not sortie %d of this job", number)
		onBoard.Cure = "do not start it from the ground station; `sprayd run` uploads the right one"
	} else if err != nil {
		return nil, err
	}
	return append(list.checks, capacity, onBoard), nil
}

// Fix makes the parameter changes that cure the given checks, and reads the parameters again.
func (v *Visit) Fix(ctx context.Context, checks []Check) error {
	if v.s.telemetry.Armed {
		return errors.New("the aircraft is armed: land and disarm before changing parameters")
	}
	for _, check := range checks {
		if err := v.do(ctx, request{set: &check}); err != nil {
			return fmt.Errorf("setting %s: %w", check.Param, err)
		}
	}
	v.s.cancel(errandParams, errandRally)
	v.s.learned.current = false
	return v.learn(ctx)
}

// Upload puts one sortie of the plan on the aircraft, counted from 1, with the job's fence if it has one, and reads it back.
// Its items are those of the files that [Export] gives.
func (v *Visit) Upload(ctx context.Context, sortie int) (planned planner.Sortie, items int, err error) {
	s := v.s
	if s.planning.err != nil {
		return planned, 0, &JobError{s.planning.err}
	}
	if sorties := s.planning.plan.Sorties; sortie < 1 || sortie > len(sorties) {
		return planned, 0, &JobError{fmt.Errorf("there is no sortie %d: the plan has %s", sortie, count(len(sorties), "sortie"))}
	}
	planned = s.planning.plan.Sorties[sortie-1]
	c := s.craft.lay(planned, s.depot, nil)
	transfers := []mavlink.Transfer{s.craft.missionTransfer(&c)}
	if s.craft.setup.Fence {
		transfers = []mavlink.Transfer{s.craft.fenceTransfer(s.depot, s.job.FenceMarginM), transfers[0]}
	}
	for _, transfer := range transfers {
		if s.telemetry.Armed {
			return planned, 0, errors.New("the aircraft is armed, and an upload would take effect in flight: land and disarm first")
		}
		if err := v.do(ctx, request{upload: &transfer}); errors.Is(err, mavlink.ErrNoSpace) {
			return planned, 0, &JobError{fmt.Errorf("%w: set vehicle.max_mission_items lower, and plan again", err)}
		} else if err != nil {
			return planned, 0, fmt.Errorf("%w; the mission on board may now be a mixture, so do not fly it", err)
		}
	}
	return planned, len(c.mission.Items), nil
}
