package supervisor

import (
	"fmt"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/operator"
	"sprayd/planner"
)

// refusalOnGround says why a verb that is for the ground cannot be taken now, or nothing if it can.
func refusalOnGround(g *ground, verb operator.Verb) string {
	if g.phase == Confirming || g.phase.in(inFlight) {
		return fmt.Sprintf("sortie %d is under way: wait for it to land", g.work.Sortie())
	}
	if g.pumpRun != nil {
		return "the pump is being run: wait for it, or stop it"
	}
	if g.requests.busy(forSetParam) {
		return "a parameter is being set: wait for the autopilot's answer"
	}
	switch verb {
	case operator.Accept, operator.Respray:
		if g.work.Ledger().Tally().Unconfirmed == 0 {
			return "no ground is unconfirmed"
		}
	case operator.ForgetReadings:
		if g.survey.sighted == nil || !g.survey.current() {
			return "no reading of the rangefinder stands in the way of the next sortie"
		}
	case operator.Serviced, operator.Launch, operator.MoveDepot:
		return refusalAtAircraft(g, verb)
	}
	return ""
}

func refusalAtAircraft(g *ground, verb operator.Verb) string {
	const sameDepotM = 1
	craft := g.craft
	switch {
	case g.schedule.NothingToFly():
		return "there is nothing left to spray"
	case !craft.Link.Ever:
		return "the aircraft has not been heard yet"
	case craft.Telemetry.Armed:
		return "the aircraft is armed"
	case verb == operator.Launch && g.phase == AwaitingService:
		return "the aircraft has not been serviced: say so first"
	case verb == operator.Launch && g.phase != AwaitingLaunch:
		return "not ready: " + waitingFor(g)
	case verb != operator.MoveDepot:
		return ""
	case !craft.Link.Heard(mavlink.UpdatedPosition|mavlink.UpdatedGPS) || !craft.GoodFix():
		return "the aircraft has no good GPS fix"
	case g.work.Site.InObstacle(craft.At):
		return "the aircraft stands in or under an obstacle: carry it into the open"
	case craft.HazardOver(craft.At) != "":
		return fmt.Sprintf("the aircraft stands too near %q to take off: carry it into the open",
			craft.HazardOver(craft.At))
	case craft.At.Dist(g.work.Depot()) <= sameDepotM:
		return "the aircraft is at the depot already"
	}
	return ""
}

// waitingFor names the first thing between a serviced aircraft and a ready one.
func waitingFor(g *ground) string {
	alarm := operator.FirstAlarm(g.checks(false))
	prepared := g.phase != AwaitingService && g.phase != Preparing
	failing := func(p purpose) bool { return g.failures.of[p].stands() }
	switch givenUp, hasGivenUp := g.failures.firstGivenUp(); {
	case g.schedule.Err() != nil:
		return alarm.Detail
	case hasGivenUp && g.craft.Link.Up:
		return failureCheck(g.shared, givenUp).Detail
	case g.schedule.Plan() == nil || g.schedule.Planning():
		return "planning"
	case !g.craft.Link.Up:
		return "the aircraft is silent"
	case !g.craft.Autopilot.Known():
		return "reading the autopilot's parameters"
	case alarm != nil && (prepared && g.craft.Link.Heard(mavlink.UpdatedBattery) || failing(forPrepare)):
		return alarm.Detail
	case g.upload != nil && !g.upload.isOnBoard():
		return "uploading the mission"
	case prepared && !g.survey.settled():
		return "reading the autopilot's terrain data"
	}
	return "checking the aircraft"
}

// obeyOnGround carries out a command that refusalOnGround allows.
func obeyOnGround(g *ground, word operator.Word) error {
	switch word.Verb {
	case operator.Serviced:
		return takeService(g, word)
	case operator.Launch:
		return takeLaunch(g, word)
	case operator.SetResume:
		return g.schedule.SetResume(word.Resume)
	case operator.Accept:
		if g.work.Accept(word.Likely) {
			g.log.Info("Unconfirmed ground is accepted as sprayed.")
		}
		return nil // the work that is left is the same
	}
	err := changeWork(g, word)
	if err == nil {
		g.schedule.Drop()
	}
	return err
}

func changeWork(g *ground, word operator.Word) error {
	switch word.Verb {
	case operator.MoveDepot:
		g.log.Info("The depot has moved by %.0f m.", g.craft.At.Dist(g.work.Depot()))
		g.work.MoveDepot(g.craft.At)
		g.barren = barrenRow{}
		g.craft.SetProfile(g.craft.From(g.work.Depot()))
	case operator.ForgetReadings:
		g.work.ForgetSightings()
		g.barren = barrenRow{}
		g.log.Warn("What the rangefinder saw is forgotten. It will still turn the aircraft back if that is too low.")
	case operator.Respray:
		g.work.Respray()
		g.log.Info("Unconfirmed ground will be sprayed again.")
	case operator.SprayAgain:
		if err := g.work.SprayAgain(word.Stretch); err != nil {
			return err
		}
		g.log.Info("%.0f m of swath will be sprayed again.", word.Stretch.Length())
	case operator.SkipField, operator.RestoreField:
		skip, outcome := word.Verb == operator.SkipField, "back in the job"
		if err := g.work.Skip(word.Field, skip); err != nil {
			return err
		}
		if skip {
			outcome = "skipped"
		}
		g.log.Info("Field %q is %s.", g.work.Site.Fields[word.Field].Name, outcome)
	}
	return nil
}

func takeService(g *ground, word operator.Word) error {
	const rounding = 1.001 // a full tank may have been converted from other units
	litres := g.craft.Spec.TankL
	switch {
	case word.Litres != nil && word.KeepTank:
		return operator.Reject("give the litres in the tank, or say that it was not refilled, but not both")
	case word.Litres != nil && !(*word.Litres >= 0 && *word.Litres <= litres*rounding):
		return operator.Reject("%g L cannot be in a tank of %g L: give the litres that it holds now",
			*word.Litres, litres)
	case word.Litres != nil:
		litres = min(litres, *word.Litres)
	case word.KeepTank:
		litres = g.toldL
	}
	if !word.KeepTank {
		g.guessedL = 0
	}
	if g.schedule.Err() != nil {
		g.schedule.Drop()
	}
	if g.service != nil && g.toldL == litres && sameBattery(g, word.KeepBattery) {
		return nil // said twice
	}
	g.requests.cancel(forPrepare)
	g.service, g.toldL = &service{freshBattery: !word.KeepBattery}, litres
	g.enter(Preparing)
	battery := "a fresh battery"
	if word.KeepBattery {
		battery = "the same battery"
	}
	g.log.Info("Serviced: %.1f L in the tank, %s.", litres, battery)
	return nil
}

// sameBattery is true when a second report of a service says nothing new of the battery. To keep it is news while the
// autopilot has yet to take it for fresh.
func sameBattery(g *ground, keep bool) bool {
	if keep {
		return !g.service.freshBattery && g.service.packRefusal == nil
	}
	charge, known := g.craft.Charge()
	return !known || charge > aircraft.NearlyFull || g.service.freshBattery
}

// takeLaunch starts the last checks. The mission and the parameters are read again: either may have changed unseen.
func takeLaunch(g *ground, word operator.Word) error {
	if next := g.work.Sortie(); word.Sortie != 0 && word.Sortie != next {
		return operator.Refuse("that command was for sortie %d, and the next is %d", word.Sortie, next)
	}
	g.enter(Confirming)
	g.command = launchCommand{givenAt: g.now}
	if renew, needed := g.craft.Firmware.RenewHome(); needed {
		g.requests.send(forHome, once(renew))
	}
	if g.upload.driftM() > launchDriftM && g.upload.renewable() {
		g.log.Info("The depot's altitude has drifted. Renewing the mission's heights.")
		stageUpload(g)
		g.command.verified = true // the upload reads it back
	} else if g.upload.took > launchLife/2 && g.upload.missionID != 0 {
		// A second read-back would outlast the command. The checksum shows that it still holds what was read.
		g.command.verified, g.command.itemsFrom = true, g.craft.Link.Reports.Item+reportsInTransit
	} else {
		g.command.unread = g.upload.readBacks()
		g.verifyNext()
	}
	g.params.rereadKnown()
	return nil
}

// serviceAction is what the crew should do before a sortie.
func serviceAction(g *ground, sortie *planner.Sortie) operator.Action {
	first := g.work.Flights() == 0
	action := operator.Action{
		Verb: operator.Serviced, LoadL: g.schedule.LoadL(sortie), SwapBattery: sortie.SwapBattery || first,
	}
	if g.fellShort {
		action.LoadL = g.craft.Spec.TankL
	}
	action.Refill = (sortie.Refill || g.tankL() < g.schedule.NeedL(sortie)) && action.LoadL >= g.tankL()
	action.Text = fmt.Sprintf("Load %.1f L", action.LoadL)
	if !action.Refill {
		action.LoadL, action.Text = g.tankL(), "Leave the tank as it is"
	}
	switch {
	case first:
		action.Text += " and fit a charged battery"
	case action.SwapBattery:
		action.Text += " and swap the battery"
	default:
		action.Text += "; the battery can stay in"
	}
	return action
}
