package supervisor

import (
	"errors"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/schedule"
	"sprayd/planner"
)

// ground is the way from a landing to the next launch.
type ground struct {
	*shared
	params *paramReader
	survey *surveyor
	last   lastFlight

	service   *service // nil until the crew has reported one
	toldL     float64  // in the tank, as the crew said or the last flight left it
	guessedL  float64  // what toldL has been lowered by on reckoning alone, since the crew last gave it
	fellShort bool     // the last service left too little on board for any work
	parkOwed  bool     // the mode has yet to be made safe after a landing

	upload  *upload       // nil until the sortie suits the load
	command launchCommand // holds only while Confirming

	setbacks int // launches and sorties in a row that came to nothing
	barren   barrenRow
}

// lastFlight is what the ground needs to know of the flight before.
type lastFlight struct {
	closedAt     time.Time
	unlocated    bool    // it ended unheard, and no position has come since
	landedS      float64 // on the vehicle's clock; 0 if there was none
	batterySpent bool    // the battery ended it, or is too low for another, so it cannot stay in
}

type service struct {
	freshBattery bool
	renewal
}

// launchCommand is the operator's command for one sortie, between being given and the arming.
type launchCommand struct {
	givenAt time.Time
	// The mission counts as confirmed once verified is set, and so many item reports have come.
	verified  bool
	unread    []Verify // the read-backs that have yet to be asked for
	itemsFrom int
}

// step does what every phase on the ground needs, and then runs the phases until one has to wait.
// It ends in Arming when the aircraft is to be launched.
func (g *ground) step() {
	charge, _ := g.craft.Charge() // unknown counts as empty, so the crew is asked for a fresh battery
	if g.last.batterySpent {
		charge = 0
	}
	g.schedule.Refresh(planner.OnBoard{Litres: g.tankL(), Charge: charge})
	if g.upload != nil && g.upload.planRevision != g.schedule.Revision() {
		g.dropUpload()
	}
	g.followJob()
	if g.phase == Confirming && g.now.Sub(g.command.givenAt) > launchLife {
		g.withdrawLaunch("the last checks took over a minute; on so slow a link, set vehicle.max_mission_items lower")
	}
	if !g.craft.Link.Up || !g.craft.Link.Heard(mavlink.UpdatedMode) || g.craft.Telemetry.Armed || g.pumpRun != nil {
		g.requests.cancel(forUpload, forPrepare)
		if g.phase == AwaitingLaunch {
			g.enter(Checking)
		}
		return
	}
	g.craft.CorrectCharge()
	g.park()
	if g.schedule.Next() == nil || !g.craft.Autopilot.Known() {
		return
	}
	g.survey.step()
	for was := Phase(""); g.phase != was; {
		was = g.phase
		switch g.phase { // AwaitingService and Done wait for the operator, and have nothing to do
		case Preparing:
			g.stepPreparing()
		case Uploading:
			g.stepUploading()
		case Checking:
			g.stepChecking()
		case AwaitingLaunch:
			g.stepAwaitingLaunch()
		case Confirming:
			g.stepConfirming()
		}
	}
}

func (g *ground) followJob() {
	switch done := g.schedule.NothingToFly() && g.work.Ledger().Tally().Unconfirmed == 0; {
	case done && g.phase != Done:
		g.service = nil
		g.enter(Done)
		g.log.Info("The job is done.")
	case !done && g.phase == Done:
		g.enter(AwaitingService)
	}
}

// park leaves the mission's mode. An autopilot may go back to it after a return, and would then fly off to the current
// item if anyone armed it.
func (g *ground) park() {
	if g.parkOwed && g.craft.Telemetry.Mode == mavlink.ModeMission && g.mayAsk(forSteer) {
		g.parkOwed = false
		g.requests.send(forSteer, g.craft.Firmware.Hold())
	}
}

func (g *ground) stepPreparing() {
	if !g.mayAsk(forPrepare) {
		return
	}
	g.parkOwed = false
	g.requests.cancel(forSteer)
	if !g.service.sendNext(g.shared, g.service.freshBattery, g.toldL) {
		g.requests.send(forPrepare, g.craft.PumpOff(), g.craft.Firmware.Hold())
	}
}

func (g *ground) stepUploading() {
	if g.keptOldCount() || !g.fitToLoad() {
		return
	}
	if g.upload == nil && g.params.current { // the odometer must be read before the last mission is forgotten
		stageUpload(g)
	}
	if g.upload.isOnBoard() {
		g.enter(Checking)
	} else if g.upload != nil && g.mayAsk(forUpload) {
		g.upload.send()
	}
}

func stageUpload(g *ground) {
	g.upload = newUpload(g.shared)
	g.work.Journal.EditState(func(s *journal.JobState) { s.Staged = new(g.upload.asFlight(g.tankL())) })
}

func (g *ground) stepChecking() {
	if !g.upload.isOnBoard() { // a launch was withdrawn while it renewed the mission
		g.enter(Uploading)
	} else if g.fitToLoad() && g.keepMission() && g.checksPass() {
		g.enter(AwaitingLaunch)
	}
}

func (g *ground) stepAwaitingLaunch() {
	if ready := g.fitToLoad() && g.keepMission() && g.checksPass(); !ready && g.phase == AwaitingLaunch {
		g.enter(Checking)
	}
}

func (g *ground) stepConfirming() {
	if !g.fitToLoad() {
		g.withdrawLaunch("the sortie is being planned again")
		return
	}
	if !g.keepMission() {
		return
	}
	if alarm := operator.FirstAlarm(g.checks(false)); alarm != nil {
		g.withdrawLaunch(alarm.Detail)
	} else if !g.upload.isOnBoard() && g.mayAsk(forUpload) {
		g.upload.send()
	} else if g.command.verified && g.upload.judged() && g.params.current && g.survey.settled() &&
		g.craft.Link.Reports.Item >= g.command.itemsFrom {
		g.enter(Arming)
	}
}

// fitToLoad has the next sortie planned again if it does not suit what is on board. It reports whether it stands.
func (g *ground) fitToLoad() bool {
	charge, known := g.craft.Charge()
	if !known || !g.craft.Link.Heard(mavlink.UpdatedPosition) || g.schedule.Planning() {
		return false
	}
	if g.schedule.CanTakeOff(charge) && g.schedule.Suits(g.tankL(), charge) {
		return true
	}
	g.dropUpload()
	if g.schedule.CanTakeOff(charge) {
		g.schedule.Refit(g.tankL(), charge)
	} else {
		g.last.batterySpent = true
		g.askForMore()
	}
	return false
}

// keptOldCount ends a service that the autopilot would not be told of, and reports whether it did.
func (g *ground) keptOldCount() bool {
	charge, known := g.craft.Charge()
	if !known {
		return false
	}
	refusal := g.service.foiled(g.shared)
	if refusal != nil {
		g.log.Alarm("The battery still counts as %.0f %% full, since %v. To cure that, %s and report the service "+
			"again. To fly on that count, report it with the battery kept (sprayd ctl serviced --keep-battery).",
			100*charge, refusal, aircraft.RestartCure)
		g.service = nil
		g.setbacks++
		g.enter(AwaitingService)
	}
	return refusal != nil
}

// askForMore sends the crew back to an aircraft that has too little on board for any work.
func (g *ground) askForMore() {
	charge, _ := g.craft.Charge()
	g.log.Warn("There is too little on board to spray anything (%.1f L, battery %.0f %%): "+
		"service the aircraft again.", g.tankL(), 100*charge)
	if g.craft.CountIsStale() {
		g.log.Alarm("The autopilot still counts the battery before this one: %s.", aircraft.RestartCure)
	}
	g.service, g.fellShort = nil, true
	g.setbacks++
	g.schedule.Drop()
	g.enter(AwaitingService)
}

// keepMission starts the upload again if the mission on board is no longer ours, or no longer right.
// It reports whether it stands.
func (g *ground) keepMission() bool {
	g.upload.noteMissionID()
	switch {
	case g.upload.replaced():
		g.missionTouched()
	case g.upload.drifted():
		g.log.Warn("The depot's altitude has drifted by %.1f m. Uploading the sortie again.", g.upload.driftM())
		g.dropUpload()
	}
	return g.upload != nil
}

func (g *ground) dropUpload() {
	g.requests.cancel(forUpload)
	g.withdrawLaunch("the mission must be uploaded again")
	g.upload = nil
	if g.phase == Checking || g.phase == AwaitingLaunch {
		g.enter(Uploading)
	}
}

func (g *ground) withdrawLaunch(why string) {
	if g.phase == Confirming {
		g.enter(Checking)
		g.setbacks++
		g.requests.cancel(forVerify)
		g.log.Alarm("Not launched: %s. Give the command again when it is ready.", why)
	}
}

// prepareAgain is for an autopilot that may have forgotten the service.
func (g *ground) prepareAgain() {
	if g.service == nil && g.phase != Done {
		g.enter(AwaitingService)
	} else if g.service != nil {
		g.requests.cancel(forPrepare)
		g.service.renewal = renewal{}
		g.enter(Preparing)
	}
}

// tankL is what the tank holds now.
func (g *ground) tankL() float64 {
	if level := g.craft.TankLevel; level.Known {
		return min(level.Litres, g.craft.Spec.TankL)
	}
	return g.toldL
}

func (g *ground) checksPass() bool {
	return g.upload.judged() && g.params.current && g.survey.settled() && operator.FirstAlarm(g.checks(false)) == nil
}

// checks lists what stands in the way of a launch, or should be read before one.
func (g *ground) checks(withPasses bool) []operator.Check {
	list := operator.Checklist{WithPasses: withPasses}
	if err := g.schedule.Err(); err != nil {
		list.Fail("plan", "skip the field, or move the depot", "%v", err)
	}
	if why := unfitPump(g.work.Calibration); why != "" {
		list.Fail("pump flow", "change the job as it says, or calibrate again, or undo the calibration", "%s", why)
	}
	if g.saveErr != nil {
		list.Fail("journal", "free some disk space", "the journal cannot be written: %v", g.saveErr)
	}
	if !g.craft.Link.Up {
		return list.Checks
	}
	g.craft.CheckSetup(&list)
	checkFailures(g.shared, &list)
	g.upload.check(&list)
	if g.upload.judged() && g.craft.Telemetry.MissionUnfit {
		list.Fail("mission", "see the ground station's messages: a fence on board may exclude part of the job",
			"the autopilot took the mission, but will not fly it")
	}
	sortieS := 0.0
	if next := g.schedule.Next(); next != nil {
		sortieS = next.FlightS
	}
	g.craft.CheckFailsafes(&list, sortieS)
	g.craft.CheckState(&list, g.work.Depot(), g.work.MinLaunchV)
	g.survey.check(&list)
	g.barren.check(g.shared, &list)
	return list.Checks
}

// awaitsRetry is what holds the job up until the operator has it tried again, or nil.
func (g *ground) awaitsRetry() *operator.Check {
	if p, found := g.failures.firstGivenUp(); found {
		check := failureCheck(g.shared, p)
		check.Cure = cureOf(g.shared, &g.failures.of[p])
		return &check
	}
	if g.phase.in(inFlight) || g.survey.refusal() != nil { // which says more
		return nil
	}
	return g.barren.stop(g.shared)
}

// unfitPump says why the job cannot be flown with the pump as it was last measured, or nothing if it can.
func unfitPump(c job.Calibration) string {
	if c.Unfit == nil {
		return ""
	}
	return fmt.Sprintf("the pump was measured at %g L/min, and cannot give the job's rate (%v)",
		job.FlowOf(*c.Unfit), c.UnfitErr)
}

func (g *ground) prepareAnswered(err error) {
	if g.service != nil && g.service.take(g.shared, err) || err != nil {
		return
	}
	g.craft.Battery.Forget() // what it held may be from before the service
	if g.phase == Preparing {
		g.service.freshBattery = false // a later restart must not pass a used battery off as fresh
		g.enter(Uploading)
	}
}

func (g *ground) uploadAnswered(err error) {
	switch {
	case g.upload == nil:
	case errors.Is(err, mavlink.ErrNoSpace) && g.upload.stage == sendingMission:
		if g.schedule.ShrinkMissions(len(g.upload.course.Mission.Items)) == nil {
			g.failures.forget(forUpload)
		}
	case g.failures.givenUp(forUpload):
	case err != nil:
		g.log.Warn("The upload failed, and will be tried again: %v.", err)
	case g.upload.obstructed() != nil:
		g.upload.inTheWay = g.upload.obstructed()
		g.holdBack(forUpload, 10*time.Second) // then it looks whether the fence has gone
	default:
		g.upload.inTheWay = nil
		g.upload.accepted()
	}
}

func (g *ground) verifyAnswered(err error) {
	mismatch, differs := errors.AsType[*mavlink.MismatchError](err)
	switch {
	case g.phase != Confirming:
	case differs && mismatch.Type == ardupilotmega.MAV_MISSION_TYPE_FENCE:
		g.withdrawLaunch(fmt.Sprintf("the fence on board has been changed (%v)", err))
		g.dropUpload()
	case differs:
		g.withdrawLaunch(fmt.Sprintf("the mission on board is not ours (%v)", err))
		g.dropUpload()
	case err != nil:
		g.withdrawLaunch(err.Error())
	default:
		g.verifyNext()
	}
}

func (g *ground) verifyNext() {
	if g.command.verified = len(g.command.unread) == 0; !g.command.verified {
		g.requests.ask(forVerify, g.command.unread[0])
		g.command.unread = g.command.unread[1:]
	}
}

func (g *ground) missionTouched() {
	if g.upload.isOnBoard() {
		g.log.Warn("Another station changed the mission on board. Uploading the sortie again.")
		g.dropUpload()
		g.holdBack(forUpload, 2*time.Second)
	}
}

// batteryFallsShort is true once the battery has twice in a row turned the aircraft back before it sprayed anything.
func (g *ground) batteryFallsShort() bool { return g.last.batterySpent && g.setbacks >= 2 }

func (g *ground) planAnswered(result schedule.Result) {
	switch err := result.Err; {
	case err == nil:
		g.schedule.Take(result)
	case errors.Is(err, planner.ErrCannotStart):
		g.askForMore()
	case !g.batteryFallsShort() && g.schedule.TryJobRange(err):
	case g.work.Flights() == 0 && !g.craft.Link.Ever:
		g.schedule.Abandon()
		g.fatal = &job.JobError{Err: err}
	default:
		g.schedule.Fail(err)
	}
}
