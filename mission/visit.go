package mission

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/engine"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/supervisor"
	"sprayd/planner"
)

// A Visit is a short connection to an aircraft on the ground, to check it or to put one sortie on it.
// It never arms, steers or writes to the journal. It is not safe for concurrent use.
type Visit struct {
	engine       *engine.Engine
	runner       *engine.Runner
	onProgress   *func(mavlink.Progress) // a pointer, so that visits can be compared
	fenceMarginM float64
	uploadFaults *operator.Checklist // what the user should know of the fences that were uploaded
}

const (
	// visitPatience is how long a visit waits for the aircraft to answer. It outlasts an autopilot's boot.
	visitPatience = 45 * time.Second
	// telemetryWait is how long it then waits for telemetry. What has not come is a failed check, not a failed visit.
	telemetryWait = 4 * time.Second
	// storageWait is a chosen time for a new value to reach storage. An autopilot reports it sooner, and the operator
	// may cut the power next.
	storageWait = time.Second
)

// Connect waits for the aircraft, reads its parameters and plans the job.
// If the state folder holds a journal, the plan is for what is left.
func Connect(ctx context.Context, job Job, options Options) (*Visit, error) {
	saved, err := journalForVisit(options.StateDir)
	if err != nil {
		return nil, err
	}
	e, err := options.newEngine(job, saved, func(journal.Entries) error { return nil })
	if err != nil {
		return nil, err
	}
	r, err := engine.Start(e, mavlink.RouterConfig{Vehicle: options.Link, Stations: options.Stations})
	if err != nil {
		return nil, err
	}
	v := &Visit{
		engine: e, runner: r, onProgress: &options.Progress, fenceMarginM: job.FenceMarginM,
		uploadFaults: &operator.Checklist{},
	}
	if err := v.learn(ctx); err != nil {
		return nil, errors.Join(err, v.Close())
	}
	return v, nil
}

func journalForVisit(stateDir string) (*journal.Journal, error) {
	if stateDir == "" {
		return &journal.Journal{}, nil
	}
	saved, err := journal.Read(stateDir)
	if errors.Is(err, fs.ErrNotExist) {
		return &journal.Journal{}, nil
	} else if err != nil {
		return nil, journalError(err)
	}
	if open, isOpen := saved.OpenFlight(); isOpen {
		return nil, fmt.Errorf("sortie %d had not landed when sprayd stopped: use `sprayd run` to take it up first",
			saved.Sortie(open.ID))
	}
	saved.EditState(func(s *journal.JobState) { s.Staged = nil }) // so that it follows no launch
	return saved, nil
}

// Close ends the visit.
func (v *Visit) Close() error { return v.runner.Stop() }

func (v *Visit) details() supervisor.Details { return v.engine.Supervisor.Details() }

func (v *Visit) learn(ctx context.Context) error {
	const telemetry = mavlink.UpdatedMode | mavlink.UpdatedGPS | mavlink.UpdatedHealth | mavlink.UpdatedPump |
		mavlink.UpdatedPosition
	learned := func(d supervisor.Details) bool { return d.Aircraft.Autopilot.Known() && d.ParamsCurrent }
	start := time.Now()
	err := v.until(ctx, func(now time.Time) bool {
		d := v.details()
		if !learned(d) {
			return now.Sub(start) > visitPatience || len(d.Aircraft.Link.Systems) > 0
		}
		_, chargeKnown := d.Aircraft.Charge()
		rangeKnown := !d.Aircraft.Setup.Terrain || d.Aircraft.Link.Heard(mavlink.UpdatedRange)
		rateKnown := d.Aircraft.Link.Health.TelemetryHz > 0
		heard := chargeKnown && rangeKnown && rateKnown && d.Aircraft.Link.Heard(telemetry) &&
			d.Aircraft.GuardSettled() ||
			now.Sub(d.ParamsReadAt) > telemetryWait
		surveyed := d.Surveyed || d.Plan != nil && (len(d.Plan.Sorties) == 0 || d.Aircraft.Telemetry.Armed)
		return heard && (surveyed || d.PlanErr != nil) || now.Sub(start) > visitPatience && d.Plan != nil
	})
	if err != nil || learned(v.details()) {
		return err
	}
	if givenUp := v.details().GivenUp; givenUp != nil {
		return fmt.Errorf("%s: %s", givenUp.Detail, givenUp.Cure)
	}
	return whyUnheard(v.details().Aircraft.Link)
}

func whyUnheard(link aircraft.Link) error {
	const failed = "the aircraft did not %s within %v: check that it is on, and the --link"
	switch {
	case len(link.Systems) > 0:
		return &JobError{Err: fmt.Errorf(
			"several aircraft are in sight (systems %v): set vehicle.system_id to one", link.Systems)}
	case link.Health.Problem != "":
		return errors.New(link.Health.Problem)
	case link.Ever:
		return fmt.Errorf(failed, "give its parameters", visitPatience)
	}
	return fmt.Errorf(failed, "answer", visitPatience)
}

// do carries out one operation of the MAVLink client.
func (v *Visit) do(ctx context.Context, start func(*mavlink.Client, time.Time, mavlink.Op)) error {
	var outcome error
	done := false
	v.engine.Ask(time.Now(), start, func(err error) { outcome, done = err, true })
	if err := v.until(ctx, func(time.Time) bool { return done }); err != nil {
		return err
	}
	return outcome
}

// Faults lists the failures and warnings among the checks that do not depend on a sortie, and those of the
// latest upload.
func (v *Visit) Faults() []Check {
	return append(v.engine.Supervisor.Checks(false), v.uploadFaults.Checks...)
}

func (v *Visit) fences() *course.Fences {
	d := v.details()
	return course.NewFences(&d.Aircraft.Profile, d.Aircraft.Autopilot.Params, d.Depot, v.fenceMarginM)
}

// Checks runs every pre-flight check, for the next sortie, and lists those that pass too.
func (v *Visit) Checks(ctx context.Context) ([]Check, error) {
	list, d := operator.Checklist{WithPasses: true, Checks: v.engine.Supervisor.Checks(true)}, v.details()
	if d.Plan == nil || len(d.Plan.Sorties) == 0 {
		return list.Checks, nil
	}
	craft, sortie, number := &d.Aircraft, d.Plan.Sorties[0], v.engine.Supervisor.Status().Sortie
	if charge, known := craft.Charge(); known {
		need := min(sortie.DistanceM/d.PlanSpec.RangeM+craft.Floor(), 1)
		list.Require(charge >= min(need, aircraft.NearlyFull), "battery for sortie",
			"fit a charged battery; `sprayd run` would plan a shorter sortie on this one",
			"sortie %d needs %.0f %% with the reserve, and the battery holds %.0f %%", number, 100*need, 100*charge)
	}
	c := course.Build(&craft.Profile, sortie, nil)
	list.Add(checkCapacity(&craft.Profile, number, len(c.Mission.Items)))

	if err := v.checkFences(ctx, &list, &craft.Profile, &c); err != nil {
		return nil, err
	}
	switch differs, err := v.differs(ctx, c.Transfer(&craft.Profile)); {
	case differs:
		list.Add(Check{
			Name: "mission on board", Level: Warning, Detail: fmt.Sprintf("it is not sortie %d of this job", number),
			Cure: "do not start it from the ground station; `sprayd run` uploads the right one",
		})
	case err != nil:
		return nil, err
	default:
		list.Pass("mission on board", "it is sortie %d of this job", number)
	}
	return list.Checks, nil
}

// differs compares a list with the one on board.
func (v *Visit) differs(ctx context.Context, transfer mavlink.Transfer) (bool, error) {
	err := v.do(ctx, func(client *mavlink.Client, now time.Time, op mavlink.Op) { client.Verify(now, op, transfer) })
	if _, differs := errors.AsType[*mavlink.MismatchError](err); differs {
		return true, nil
	}
	return false, err
}

func (v *Visit) checkFences(
	ctx context.Context, list *operator.Checklist, p *aircraft.Profile, c *course.Course,
) error {
	fences := v.fences()
	fences.Check(list)
	if !fences.Wanted() {
		return nil
	}
	check := Check{
		Name: "fence on board", Level: Warning, Detail: "it is not this job's yet",
		Cure: "`sprayd run` and `sprayd upload` bring it up to date, and keep your own fences",
	}
	var theirs course.UsersFences
	differs, err := v.differs(ctx, fences.Transfer(p, &theirs))
	if theirs.Replaced {
		check.Cure = "save it in the ground station if you need it: the job's fence will replace its boundary"
	}
	if inTheWay := theirs.Obstruct(c, p.Site.Frame); inTheWay != nil {
		list.Fail(check.Name, course.FenceInTheWayCure, "%v", inTheWay)
	} else if differs {
		list.Add(check)
	} else if err == nil {
		list.Pass(check.Name, "it suits this job")
	}
	return err
}

func checkCapacity(p *aircraft.Profile, sortie, items int) Check {
	check := Check{Name: "mission capacity", Level: Info, Detail: fmt.Sprintf("sortie %d has %d items", sortie, items)}
	if usual := p.Firmware.Capacity(); p.Spec.MaxItems == 0 && items > usual {
		check.Level, check.Cure = Warning, "set vehicle.max_mission_items to what the autopilot holds"
		check.Detail += fmt.Sprintf(", and most boards hold %d", usual)
	}
	return check
}

// Fix makes the parameter changes that cure the given checks, and reads the parameters again.
func (v *Visit) Fix(ctx context.Context, checks []Check) error {
	if v.details().Aircraft.Telemetry.Armed {
		return errors.New("the aircraft is armed: land and disarm before changing parameters")
	}
	for _, check := range checks {
		err := v.do(ctx, func(client *mavlink.Client, now time.Time, op mavlink.Op) {
			client.SetParam(now, op, check.Param, check.Value)
		})
		if err != nil {
			return fmt.Errorf("setting %s: %w", check.Param, err)
		}
	}
	setAt := time.Now()
	v.engine.Notify(setAt, supervisor.ParamsChanged{})
	if err := v.learn(ctx); err != nil {
		return err
	}
	return v.until(ctx, func(now time.Time) bool { return now.Sub(setAt) > storageWait })
}

// Upload puts one sortie of the plan on the aircraft, counted from 1, with the job's fences if it has any, and reads it
// back. Its items are those of the files that [Export] gives.
func (v *Visit) Upload(ctx context.Context, sortie int) (planned planner.Sortie, items int, err error) {
	d := v.details()
	if d.PlanErr != nil {
		return planned, 0, &JobError{Err: d.PlanErr}
	}
	if count := len(d.Plan.Sorties); sortie < 1 || sortie > count {
		return planned, 0, &JobError{Err: fmt.Errorf(
			"there is no sortie %d: the plan has %s", sortie, operator.Count(count, "sortie"))}
	}
	planned = d.Plan.Sorties[sortie-1]
	profile := &d.Aircraft.Profile
	c := course.Build(profile, planned, nil)
	*v.uploadFaults = operator.Checklist{}
	if fences := v.fences(); fences.Wanted() {
		var theirs course.UsersFences
		if err := v.upload(ctx, fences.Transfer(profile, &theirs)); err != nil {
			return planned, 0, err
		}
		if err := theirs.Obstruct(&c, profile.Site.Frame); err != nil {
			return planned, 0, fmt.Errorf("%w: %s", err, course.FenceInTheWayCure)
		}
		fences.Check(v.uploadFaults)
		if theirs.Replaced {
			v.uploadFaults.Add(Check{Name: "fence on board", Level: Warning, Detail: course.BoundaryReplaced})
		}
	}
	if err := v.upload(ctx, c.Transfer(profile)); err != nil {
		return planned, 0, err
	}
	return planned, len(c.Mission.Items), nil
}

func (v *Visit) upload(ctx context.Context, transfer mavlink.Transfer) error {
	if v.details().Aircraft.Telemetry.Armed {
		return errors.New("the aircraft is armed, and an upload would take effect in flight: land and disarm first")
	}
	err := v.do(ctx, func(client *mavlink.Client, now time.Time, op mavlink.Op) { client.Upload(now, op, transfer) })
	switch isFence := transfer.Merge != nil; {
	case err == nil:
		return nil
	case isFence && errors.Is(err, mavlink.ErrNoSpace):
		return fmt.Errorf("%w: %s", err, course.FenceTooLongCure)
	case isFence:
		return fmt.Errorf("%w; the sortie was not uploaded without its fence", err)
	case errors.Is(err, mavlink.ErrNoSpace):
		return &JobError{Err: fmt.Errorf("%w: set vehicle.max_mission_items lower, and plan again", err)}
	}
	return fmt.Errorf("%w; the mission on board may now be a mixture, so do not fly it", err)
}
