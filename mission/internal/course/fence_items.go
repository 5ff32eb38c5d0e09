package course

import (
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/planner/field"
)

const (
	inclusion       = ardupilotmega.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION
	exclusion       = ardupilotmega.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION
	inclusionCircle = ardupilotmega.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION
	exclusionCircle = ardupilotmega.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION
)

// An autopilot stores nothing of a fence but its corners. So that sprayd can tell its own exclusions from the user's,
// whichever job and computer they came from, the seventh decimals of their corners are always these. That moves a
// corner by up to 8 cm, and one triangle in a million that is drawn by hand has them too.
const markLat, markLon = 3, 7

func withMark(degrees float64, mark int32) float64 {
	return (10*math.Round((degrees*1e7-float64(mark))/10) + float64(mark)) / 1e7
}

func lacksMark(item mavlink.Item) bool { return (item.X-markLat)%10 != 0 || (item.Y-markLon)%10 != 0 }

func coordinates(p *aircraft.Profile, ring []field.Point) []mavlink.Coordinate {
	corners := make([]mavlink.Coordinate, len(ring))
	for i, point := range ring {
		corners[i] = p.Coordinate(point)
	}
	return corners
}

func markedCoordinates(p *aircraft.Profile, ring []field.Point) []mavlink.Coordinate {
	corners := coordinates(p, ring)
	for i, c := range corners {
		corners[i] = mavlink.Coordinate{Lat: withMark(c.Lat, markLat), Lon: withMark(c.Lon, markLon)}
	}
	return corners
}

// Transfer is the upload of the fences, and their read-back. It keeps the user's own, except that the job's boundary
// takes the place of any other: an aircraft must stay inside all of them at once. It fills in theirs as it reads.
func (f *Fences) Transfer(p *aircraft.Profile, theirs *UsersFences) mavlink.Transfer {
	transfer := mavlink.FenceTransfer(coordinates(p, f.Boundary))
	ours := transfer.Items
	for _, ring := range f.Exclusions {
		for _, item := range mavlink.FenceTransfer(markedCoordinates(p, ring)).Items {
			item.Command = exclusion
			ours = append(ours, item)
		}
	}
	transfer.Items = nil
	transfer.Merge = func(onBoard []mavlink.Item) (kept []mavlink.Item) {
		theirs.kept = nil
		for len(onBoard) > 0 {
			var zone []mavlink.Item
			zone, onBoard = firstZone(onBoard)
			switch kind := zone[0].Command; {
			case kind == exclusion && !slices.ContainsFunc(zone, lacksMark): // ours, from before
			case f.Boundary == nil || kind != inclusion && kind != inclusionCircle:
				kept, theirs.kept = append(kept, zone...), append(theirs.kept, zone)
			case len(zone) != fenceSides: // else it is the boundary of an earlier sortie or job
				theirs.Replaced = true
			}
		}
		return append(kept, ours...)
	}
	return transfer
}

const (
	// BoundaryReplaced tells the user that a fence of theirs is gone.
	BoundaryReplaced = "the job's fence has replaced the boundary that was on the aircraft; any exclusions were kept"
	// FenceTooLongCure is for an autopilot that has no room for the job's fences beside the user's.
	FenceTooLongCure = "delete some of the aircraft's own fences in the ground station, or turn flight.fence off"
)

// firstZone splits off one polygon, circle or return point.
func firstZone(items []mavlink.Item) (zone, rest []mavlink.Item) {
	n := 1
	if kind := items[0].Command; kind == inclusion || kind == exclusion {
		n = min(max(1, int(items[0].Params[0])), len(items))
	}
	return items[:n], items[n:]
}
