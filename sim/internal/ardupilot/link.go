package ardupilot

import (
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/stream"
	"sprayd/sim/internal/wire"
)

// paceStreams slows every stream fourfold for each transfer that needs the link.
func (a *arduPilot) paceStreams() {
	a.Streams.Stretch = stream.Unstretched
	for _, transferring := range [...]bool{a.Listing() || a.Now < a.Effects.DownloadUntil, a.upload.Active} {
		if transferring {
			a.Streams.Stretch *= 4
		}
	}
}

// listensTo is false for a sender that is ignored in favour of the one ground station.
func (a *arduPilot) listensTo(from wire.Address) bool {
	return int(a.value("SYSID_ENFORCE"))&1 == 0 || from.System == a.settings.stationID || from.System == a.Config.System
}

// isGuidedItem tells a station's "fly to here" or "change altitude" from an item of a mission.
func isGuidedItem(it *item.Item) bool {
	const flyToHere, changeAltitude = 2, 3
	return it.MissionType == item.MissionList && (it.Current == flyToHere || it.Current == changeAltitude)
}
