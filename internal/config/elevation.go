package config

import (
	"fmt"
	"slices"

	"sprayd/internal/elevation"
	"sprayd/planner/field"
)

// newSite lays a layout on the job's elevation, if it gives one. The level site comes first, since it says where the
// aircraft may fly, and so how much ground must be known.
func (j *Job) newSite(layout field.Layout) (*field.Site, error) {
	site, err := field.NewSite(layout)
	if err == nil && j.Elevation != "" && j.Flight.TerrainFollowing {
		site.Notes = append(site.Notes,
			"The elevation file is not used, since flight.terrain_following takes the heights from the rangefinder.")
	} else if err == nil && j.Elevation != "" {
		var notes []string
		flight := elevation.Flight{WorkHeight: j.Flight.WorkHeightM, MaxHeight: j.Flight.MaxHeightM}
		if layout.Relief, notes, err = elevation.Read(j.Elevation, site, flight); err != nil {
			return nil, j.fault("elevation", err)
		}
		if site, err = field.NewSite(layout); err == nil {
			site.Notes = slices.Concat(notes, site.Notes)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", j.Path, err)
	}
	return site, nil
}
