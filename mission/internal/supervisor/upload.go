package supervisor

import (
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
)

// upload is one sortie's mission, on its way to the aircraft or on board.
type upload struct {
	*shared
	course       course.Course
	fences       *course.Fences
	planRevision int
	planS        float64
	groundM      float64 // the depot's altitude when the mission was built

	theirs   course.UsersFences // as the upload of the fences found them
	inTheWay error              // set while one of those lies across this sortie

	stage  uploadStage
	sentAt time.Time
	took   time.Duration // to upload and read back

	// missionID is the checksum that the autopilot gave after the upload; 0 if it gives none.
	missionID uint32
	// judgedFrom is the count of item reports from which they speak of this mission.
	judgedFrom int
}

type uploadStage int

const (
	sendingFence uploadStage = iota
	sendingMission
	onBoard
)

const (
	// launchLife is how long a command to launch holds. After that, someone may have walked up to the aircraft.
	launchLife = 60 * time.Second
	// launchDriftM of drift has the mission renewed by the launch. It was chosen as small beside a work height of 2 m.
	launchDriftM = 0.4
)

// reportsInTransit is the count of item reports after which one is sure to be newer than some moment.
const reportsInTransit = 2

func newUpload(s *shared) *upload {
	sortie, groundM := s.schedule.Next(), s.craft.Telemetry.Position.AltitudeM
	u := &upload{
		shared: s, course: course.Build(&s.craft.Profile, *sortie, &groundM),
		planRevision: s.schedule.Revision(), planS: sortie.FlightS, groundM: groundM, stage: sendingMission,
	}
	u.fences = course.NewFences(&s.craft.Profile, s.craft.Autopilot.Params, s.work.Depot(), s.work.FenceMarginM)
	if u.fences.Wanted() {
		u.stage = sendingFence
	}
	return u
}

// isOnBoard is true once the mission has been read back. It may be asked of nil.
func (u *upload) isOnBoard() bool { return u != nil && u.stage == onBoard }

// judged is true once the autopilot has reported on this mission. It may refuse one that it has acknowledged.
func (u *upload) judged() bool { return u.isOnBoard() && u.craft.Link.Reports.Item >= u.judgedFrom }

func (u *upload) transfer() mavlink.Transfer { return u.course.Transfer(&u.craft.Profile) }

// readBacks are the comparisons that show, just before a launch, that all is still on board.
func (u *upload) readBacks() []Verify {
	list := []Verify{{u.transfer()}}
	if u.fences.Wanted() {
		list = append(list, Verify{u.fences.Transfer(&u.craft.Profile, &course.UsersFences{})})
	}
	return list
}

func (u *upload) send() {
	transfer := u.transfer()
	if u.stage == sendingFence {
		transfer = u.fences.Transfer(&u.craft.Profile, &u.theirs)
	}
	u.sentAt = u.now
	u.requests.ask(forUpload, Upload{transfer})
}

// obstructed is an error if the fences have just been read, and one of the user's lies across this sortie.
func (u *upload) obstructed() error {
	if u.stage != sendingFence {
		return nil
	}
	return u.theirs.Obstruct(&u.course, u.craft.Site.Frame)
}

func (u *upload) accepted() {
	if u.stage == sendingFence && u.theirs.Replaced {
		u.log.Warn("Note that %s.", course.BoundaryReplaced)
	}
	u.stage++
	if u.stage == onBoard {
		u.judgedFrom, u.took = u.craft.Link.Reports.Item+reportsInTransit, u.now.Sub(u.sentAt)
		u.log.Info("Sortie %d is on board and read back: %d items.", u.work.Sortie(), len(u.course.Mission.Items))
	}
}

// check adds a fence of the user's that is in the way, and what the fences leave out. It may be asked of nil.
func (u *upload) check(list *operator.Checklist) {
	if u == nil {
		return
	}
	if u.inTheWay != nil {
		list.Fail("fence on board", course.FenceInTheWayCure, "%v", u.inTheWay)
	}
	if u.isOnBoard() && !u.renewable() && u.driftM() > launchDriftM {
		list.Warn("altitude", "wait for it to settle, or watch the height", "the altitude has drifted by %.1f m since "+
			"the upload, and so will the flight's height: the link is too slow to renew it at the launch", u.driftM())
	}
	if u.fences.Wanted() && u.craft.Link.Health.Version1 {
		list.Fail("fence link", "set the aircraft's port to MAVLink 2, and restart the autopilot",
			"the aircraft's fences cannot be read or written, since it speaks MAVLink 1")
	}
	u.fences.Check(list)
}

func (u *upload) noteMissionID() {
	if u.judged() && u.missionID == 0 {
		u.missionID = u.craft.Telemetry.MissionID
	}
}

// replaced is true when the autopilot's checksum shows another mission.
func (u *upload) replaced() bool {
	return u.missionID != 0 && u.craft.Telemetry.MissionID != u.missionID
}

// driftM is how far the depot's altitude has moved since a mission with heights above sea level was built.
func (u *upload) driftM() float64 {
	if !u.course.Mission.AboveSea {
		return 0
	}
	return math.Abs(u.craft.Telemetry.Position.AltitudeM - u.groundM)
}

// drifted is true when the mission may not stay on board. A plain GPS wanders by less all the time, and an upload for
// each swing would keep the aircraft from ever being ready.
func (u *upload) drifted() bool { return u.driftM() > max(launchDriftM, u.craft.Spec.WorkHeight/3) }

// renewable is true when another upload would leave most of a launch command's life.
func (u *upload) renewable() bool { return u.took < launchLife/3 }

// asFlight is what it takes to supervise this mission, if it takes off now with so many litres.
func (u *upload) asFlight(tankL float64) journal.OpenFlight {
	craft, frame := u.craft, u.work.Site.Frame
	charge, _ := craft.Charge()
	open := journal.OpenFlight{
		Course: u.course.Store(frame), MissionID: u.missionID, GroundM: craft.Telemetry.Position.AltitudeM,
		PlanS: u.planS, Settings: journal.SettingsOf(craft.Spec),
		LoadedL: tankL, StartCharge: charge, ChargeExcess: craft.ChargeExcess,
		Tracking: journal.Tracking{
			Last: journal.Sample{S: craft.ClockS(), Steady: true}, LastAt: journal.StorePoint(frame, craft.At),
			Crossed: make([]float64, len(u.course.Legs)),
		},
	}
	if count, _, known := craft.Firmware.Odometer(craft.Autopilot.Params); known {
		open.Odometer = &count
	}
	return open
}
