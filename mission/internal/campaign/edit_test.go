package campaign

import (
	"math"
	"testing"

	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

func TestEditedJob(t *testing.T) {
	other := rectangle("other", 40, 30, 60, 70)
	start := func(t *testing.T) *scenario {
		s := newScenario(
			t,
			func(tr *trial) { tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{other, plainField}}) },
		)
		s.untilService()
		s.must(s.tell(mission.Word{Verb: mission.SkipField, Field: 0}))
		s.flyTo(120)
		s.say(mission.Return)
		s.untilService()
		s.must(s.tell(mission.Word{Verb: mission.RestoreField, Field: 0}))
		s.untilService()
		return s
	}
	renamed := plainField
	renamed.Name = "north"
	pole := field.Obstacle{Points: toDegrees([]field.Point{{Y: 100}}), Radius: 6}
	for name, layout := range map[string]field.Layout{
		"renamed and reordered":   {Fields: []field.Outline{renamed, other}},
		"unsprayed field removed": {Fields: []field.Outline{plainField}},
		"unsprayed field redrawn": {Fields: []field.Outline{rectangle("other", 40, 20, 70, 60), plainField}},
		"a field added":           {Fields: []field.Outline{other, rectangle("new", -60, 30, -40, 60), plainField}},
		"a wider margin":          {Fields: []field.Outline{other, plainField}, Margin: 5},
		"a pole in a flown field": {Fields: []field.Outline{other, plainField}, Obstacles: []field.Obstacle{pole}},
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t)
			sprayed := s.sprayedM()
			s.job.Site = siteOf(t, layout)
			s.kill(0)
			s.untilService()
			s.expect(math.Abs(s.sprayedM()-sprayed) < 0.01, "%.1f m sprayed became %.1f", sprayed, s.sprayedM())
			s.finish()
			crop := 0.0
			for _, f := range s.job.Site.Fields {
				crop += f.CropArea()
			}
			s.expect(
				math.Abs(s.status().SprayedM2/crop-1) < 0.04,
				"sprayed %.0f of %.0f m²",
				s.status().SprayedM2,
				crop,
			)
		})
	}

	s, dir := start(t), t.TempDir()
	s.saveTo(dir)
	job := s.job
	job.Site = siteOf(t, field.Layout{Fields: []field.Outline{other, rectangle("plain", -25, 30, 15, 110)}})
	refusedUntouched(t, dir, job, `field "plain" has been flown`)
	job.Site = siteOf(t, field.Layout{Fields: []field.Outline{other}})
	refusedUntouched(t, dir, job, `field "plain" has been flown`)
	job.Site, job.Spec.SwathM = s.job.Site, 6
	refusedUntouched(t, dir, job, "spray.swath_m")
}

func TestSprayingAgainKeepsOutOfANewObstacle(t *testing.T) {
	s := newScenario(t)
	s.flyTo(120)
	s.say(mission.Return)
	s.untilService()
	run := s.flights()[0].Sprayed[0].Run
	middle := s.scene().Runs[run].At(40)
	pole := field.Obstacle{Points: toDegrees([]field.Point{middle}), Radius: 2}
	s.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{plainField}, Obstacles: []field.Obstacle{pole}})
	s.kill(0)
	s.untilService()
	left := s.status().LeftM2
	s.must(s.tell(mission.Word{Verb: mission.SprayAgain, Stretch: planner.Stretch{Run: run, To: 80}}))
	s.expect(
		math.Abs((s.status().LeftM2-left)/5-76) < 1,
		"%.1f m is back among the work, not the 76 m beside the pole",
		(s.status().LeftM2-left)/5,
	)
	s.finish() // the judge watches the low zone
}

func TestEditInFlightWaitsForTheLanding(t *testing.T) {
	s := newScenario(t, func(tr *trial) { tr.job.Spec.WorkHeight = 5 })
	s.flyTo(20)
	s.job.Spec.WorkHeight, s.job.Spec.RateLHa = 3, 15
	s.kill(0)
	s.untilSaid("will apply from the next sortie")
	s.untilSaid("has landed (sortie complete)")
	s.expect(
		s.sprayedM() > 460 && len(s.flights()[0].OffTarget) == 0,
		"%.0f m is sprayed, and off target: %v",
		s.sprayedM(),
		s.flights()[0].OffTarget,
	)
	s.expect(s.details().Aircraft.Spec.WorkHeight == 3, "the edit never applied")
	s.expect(s.said("the pump has no calibration"), "no warning that the rate cannot be set")
}
