package supervisor

import (
	"math"
	"strconv"
	"strings"

	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/terrain"
	"sprayd/planner/field"
)

// surveyor holds what is known of the ground against the next sortie.
type surveyor struct {
	*shared
	store terrain.Survey

	planRevision int               // that the rest is for
	sighted      *terrain.Conflict // by the rangefinder, on an earlier flight
	announced    bool              // the operator has been told of a conflict
}

// usesStore is true when the ground is only assumed level, and the autopilot may know better.
func (s *surveyor) usesStore() bool {
	craft := s.craft
	return !craft.Setup.Terrain && craft.Site.Relief == nil && craft.Firmware.HasTerrainStore(craft.Autopilot.Params)
}

func (s *surveyor) current() bool {
	return s.schedule.Next() != nil && s.planRevision == s.schedule.Revision()
}

// step needs a sortie, and the autopilot's parameters.
func (s *surveyor) step() {
	craft, sortie := s.craft, *s.schedule.Next()
	if !s.current() {
		s.planRevision, s.sighted, s.announced = s.schedule.Revision(), nil, false
		if !craft.Setup.Terrain && craft.Site.Relief == nil {
			returnM := max(craft.Spec.SafeHeight, craft.Setup.Return.HeightM)
			s.store.Cover(sortie, craft.Airspace, craft.Site.Clearance, returnM)
		}
		if !craft.Setup.Terrain {
			s.sighted = terrain.Against(s.work.Sightings(), sortie, craft.Site, craft.Spec, craft.Airspace)
		}
	}
	if s.usesStore() {
		if at, due := s.store.Ask(s.now); due {
			s.requests.tell(Query{craft.Firmware.AskTerrain(craft.Coordinate(at))})
		}
	}
	if s.announced || !s.settled() {
		return
	}
	if refusal := s.refusal(); refusal != nil {
		s.announced = true
		s.log.Alarm("Sortie %d cannot be launched: %s. To fly it, %s.", s.work.Sortie(), refusal.Detail, refusal.Cure)
	}
}

// heard takes a report from the terrain store.
func (s *surveyor) heard() {
	if report := s.craft.Telemetry.Terrain; report.SpacingM > 0 {
		s.store.Answer(s.now, s.craft.Site.Frame.ToLocal(field.LatLon(report.Coordinate)), report.AltitudeM)
	}
}

// settled is true once all the evidence that can be had is in.
func (s *surveyor) settled() bool { return s.current() && (!s.usesStore() || s.store.Settled(s.now)) }

// refusal is the check that fails on the evidence, or nil.
func (s *surveyor) refusal() *operator.Check {
	if !s.current() {
		return nil
	}
	hasFile := s.craft.Site.Relief != nil
	if c := s.sighted; c != nil {
		check := c.Check("on an earlier sortie, the rangefinder saw", s.craft.Where(c.At), hasFile)
		check.Cure += "; if the cause has gone, have sprayd forget those readings"
		return &check
	}
	if c := s.store.Findings().Conflict; c != nil && s.usesStore() {
		return new(c.Check("the autopilot's terrain data shows", s.craft.Where(c.At), hasFile))
	}
	return nil
}

// check says what the launch takes for granted of the ground, of what stands on it, and of the aircraft's height.
func (s *surveyor) check(list *operator.Checklist) {
	const cure = "if it is not, give the job an elevation file, or follow the terrain with a rangefinder"
	craft := s.craft
	switch refusal, found := s.refusal(), s.store.Findings(); {
	case refusal != nil:
		list.Add(*refusal)
	case craft.Setup.Terrain:
		list.Pass("ground", "the aircraft follows the ground by its rangefinder")
	case craft.Site.Relief != nil && craft.Site.Relief.Caution != "":
		list.Warn("ground", "watch the height on slopes", "%s", craft.Site.Relief.Caution)
	case craft.Site.Relief != nil:
		list.Pass("ground", "the flight follows the elevation file")
	case s.usesStore() && s.current() && found.KnownShare > 0:
		list.Warn("ground", cure, "the ground is assumed level with the depot; the autopilot's coarse terrain data "+
			"covers %.0f %% of the sortie, and agrees to within %.1f m",
			math.Floor(100*found.KnownShare), found.WithinM)
	default:
		list.Warn("ground", cure, "the ground is assumed level with the depot, and nothing has confirmed that")
	}
	s.checkObstacles(list)
	craft.CheckRangefinder(list)
	if driftM, measured := s.work.LastDriftM(); measured && terrain.DriftMatters(driftM, craft.Spec.WorkHeight) {
		list.Warn("height drift", terrain.DriftCure, "%s", terrain.DescribeDrift(driftM))
	}
}

func (s *surveyor) checkObstacles(list *operator.Checklist) {
	var names []string
	for _, h := range s.craft.Site.Hazards {
		if h.Kind == field.Solid && h.Height == 0 {
			names = append(names, strconv.Quote(h.Name))
		}
	}
	for _, f := range s.craft.Site.Fields {
		if holes := len(f.Drawn.Holes); holes > 0 {
			names = append(names, operator.Count(holes, "hole")+" in field "+strconv.Quote(f.Name))
		}
	}
	if len(names) > 0 {
		list.Warn("obstacles", "draw any that is taller in the obstacle file, with its height_m",
			"whatever has no height is assumed low enough to cross at %g m: %s",
			s.craft.Spec.SafeHeight, strings.Join(names, ", "))
	}
}
