package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"sprayd/planner"
)

// key is one setting of a job.
type key struct {
	name     string // with its section: "vehicle.tank_l"
	fallback string // the default as one would write it; empty for none
	need     string // for a required key, what to write there
	parse    parser
}

// keys returns every setting, each bound to its place in j. The bounds lie well outside real use: they catch a slipped
// decimal point or the wrong unit.
func keys(j *Job) []key {
	v, s, f, p := &j.Vehicle, &j.Spray, &j.Flight, &j.Pump
	return []key{
		{name: "name", parse: text(&j.Name)},
		{name: "fields", need: "the path of a boundary file", parse: list(&j.Fields)},
		{name: "select", parse: list(&j.Select)},
		{name: "obstacles", parse: list(&j.Obstacles)},
		{name: "obstacle_radius_m", fallback: "3", parse: number(&j.ObstacleRadiusM, 0.1, 500, "m")},
		{name: "elevation", parse: text(&j.Elevation)},
		{name: "depot.lat", need: "the latitude of the take-off point, in degrees", parse: latitude(&j.Depot.Lat)},
		{name: "depot.lon", need: "the longitude of the take-off point, in degrees", parse: longitude(&j.Depot.Lon)},

		{name: "vehicle.tank_l", need: "the tank's size in litres", parse: number(&v.TankL, 0.05, 2000, "L")},
		{
			name: "vehicle.range_m", need: "the metres flown on one battery with a full tank",
			parse: number(&v.RangeM, 50, 1e6, "m"),
		},
		{name: "vehicle.empty_range_m", fallback: "0", parse: numberOrZero(&v.EmptyRangeM, 50, 1e6, "m")},
		{name: "vehicle.reserve_pct", fallback: "20", parse: numberOrZero(&v.ReservePct, 1, 90, "%")},
		{name: "vehicle.accel_m_s2", fallback: "2.5", parse: number(&v.AccelMS2, 0.1, 20, "m/s2")},
		{name: "vehicle.climb_m_s", fallback: "1.5", parse: number(&v.ClimbMS, 0.1, 20, "m/s")},
		{
			name: "vehicle.max_mission_items", fallback: "0",
			parse: integerOrZero(&v.MaxMissionItems, 24, math.MaxUint16),
		},
		{name: "vehicle.min_launch_v", fallback: "0", parse: number(&v.MinLaunchV, 0, 200, "V")},
		{name: "vehicle.battery_cells", fallback: "0", parse: integer(&v.BatteryCells, 0, 48)},
		{name: "vehicle.battery_chemistry", parse: choice(&v.BatteryChemistry, "lipo", "li-ion", "hv")},
		{name: "vehicle.system_id", fallback: "0", parse: integer(&v.SystemID, 0, 255)},

		{
			name: "spray.swath_m", need: "the width sprayed in one pass, in metres",
			parse: number(&s.SwathM, 0.25, 50, "m"),
		},
		{name: "spray.rate_l_ha", parse: numberOrZero(&s.RateLHa, 0.1, 2000, "L/ha")},
		{name: "spray.flow_l_min", parse: numberOrZero(&s.FlowLMin, 0.01, 200, "L/min")},
		{name: "spray.margin_m", fallback: "1.5", parse: number(&s.MarginM, 0, 200, "m")},
		{name: "spray.min_run_m", fallback: "2", parse: number(&s.MinRunM, 0, 100, "m")},

		{name: "flight.speed_m_s", fallback: "5", parse: number(&f.SpeedMS, 0.2, 30, "m/s")},
		{name: "flight.work_height_m", fallback: "3", parse: number(&f.WorkHeightM, 0.5, 100, "m")},
		{name: "flight.safe_height_m", fallback: "8", parse: number(&f.SafeHeightM, 0.5, 200, "m")},
		{name: "flight.safety_distance_m", fallback: "1", parse: number(&f.SafetyDistanceM, 0, 50, "m")},
		{name: "flight.clearance_m", fallback: "3", parse: number(&f.ClearanceM, 1, 100, "m")},
		{name: "flight.max_height_m", fallback: "30", parse: number(&f.MaxHeightM, 0.5, 200, "m")},
		{name: "flight.terrain_following", fallback: "false", parse: boolean(&f.TerrainFollowing)},
		{name: "flight.fence", fallback: "false", parse: boolean(&f.Fence)},
		{name: "flight.fence_margin_m", fallback: "15", parse: number(&f.FenceMarginM, 1, 900, "m")},

		{name: "pump.type", fallback: "auto", parse: choice(&p.Type, "auto", "sprayer", "servo", "relay", "actuator")},
		{name: "pump.output", fallback: "0", parse: integer(&p.Output, 0, 32)},
		{name: "pump.bank", fallback: "main", parse: choice(&p.Bank, "main", "aux")},
		{name: "pump.relay", fallback: "0", parse: integer(&p.Relay, 0, 15)},
		{name: "pump.actuator", fallback: "1", parse: integer(&p.Actuator, 1, 6)},
		{name: "pump.off_us", fallback: "1000", parse: integer(&p.OffUS, 500, 2500)},
		{name: "pump.full_us", fallback: "2000", parse: integer(&p.FullUS, 500, 2500)},
		{name: "pump.full_flow_l_min", fallback: "0", parse: number(&p.FullFlowLMin, 0, 200, "L/min")},

		{
			name: "tank.sensor", fallback: "estimate",
			parse: choice(&j.Tank.Sensor, "estimate", "flow", "level", "fuel", "switch"),
		},
		{name: "tank.battery_id", fallback: "1", parse: integer(&j.Tank.BatteryID, 0, 15)},
		{name: "tank.button", fallback: "1", parse: integer(&j.Tank.Button, 1, 8)},

		{name: "service.refill_s", fallback: "60", parse: number(&j.Service.RefillS, 0, 7200, "s")},
		{name: "service.battery_swap_s", fallback: "60", parse: number(&j.Service.BatterySwapS, 0, 7200, "s")},

		{name: "plan.method", parse: choice(&j.Plan.Method, planChoices["method"]...)},
		{name: "plan.objective", parse: choice(&j.Plan.Objective, planChoices["objective"]...)},
		{name: "plan.heading", parse: heading(&j.Plan)},
		{name: "plan.order", parse: choice(&j.Plan.Order, planChoices["order"]...)},
		{name: "plan.refill", parse: choice(&j.Plan.Refill, planChoices["refill"]...)},
		{name: "plan.resume", parse: choice(&j.Plan.Resume, planChoices["resume"]...)},
		{name: "plan.effort", fallback: "1", parse: number(&j.Plan.Effort, 0.001, 999, "")},
		{name: "plan.seed", fallback: "0", parse: seed(&j.Plan.Seed)},

		{name: "record.product", parse: text(&j.Record.Product)},
		{name: "record.operator", parse: text(&j.Record.Operator)},
		{name: "record.weather", parse: text(&j.Record.Weather)},
		{name: "record.notes", parse: text(&j.Record.Notes)},

		{name: "units", fallback: "metric", parse: choice(&j.Units, "metric", "us")},
	}
}

// planChoices holds the values that each planning choice takes.
var planChoices = map[string][]string{
	"method":    {"optimized", "paper"},
	"objective": {"time", "distance"},
	"heading":   {"common", "per-field"},
	"order":     {"field", "swath"},
	"refill":    {"all", "on-demand"},
	"resume":    {"breakpoint", "reorder"},
}

func heading(options *planner.Options) parser {
	return single(func(s string) error {
		if choice(&options.Heading, planChoices["heading"]...)([]string{s}) == nil {
			return nil
		}
		if number(&options.HeadingDeg, -360, 360, "°")([]string{s}) != nil {
			return fmt.Errorf("%q is not common, per-field, or degrees clockwise from north (0 to 360)", s)
		}
		options.Heading = planner.HeadingFixed
		return nil
	})
}

func seed(to *uint64) parser {
	return single(func(s string) (err error) {
		*to, err = strconv.ParseUint(strings.TrimSpace(s), 10, 64)
		if err != nil {
			return fmt.Errorf("%q is not a whole number from 0 up", s)
		}
		return nil
	})
}

// conflict is a fault that shows only when settings are seen together. It is reported under one key.
type conflict struct{ key, text string }

func (j *Job) conflicts() []conflict {
	var found []conflict
	check := func(wrong bool, key, format string, args ...any) {
		if wrong {
			found = append(found, conflict{key, fmt.Sprintf(format, args...)})
		}
	}
	v, s, f := j.Vehicle, j.Spray, j.Flight
	check(s.RateLHa == 0 && s.FlowLMin == 0, "spray.rate_l_ha",
		"give the litres a hectare here, or spray.flow_l_min for a pump with a constant flow")
	check(s.RateLHa > 0 && s.FlowLMin > 0, "spray.flow_l_min",
		"spray.rate_l_ha is given too; keep only one of the two")
	check(f.SafeHeightM < f.WorkHeightM, "flight.safe_height_m",
		"%g m is under flight.work_height_m (%g m); set it above every obstacle of unknown height",
		f.SafeHeightM, f.WorkHeightM)
	check(f.MaxHeightM < f.SafeHeightM, "flight.max_height_m",
		"%g m is under flight.safe_height_m (%g m), at which transfers fly; raise it, or lower the safe height",
		f.MaxHeightM, f.SafeHeightM)
	check(v.EmptyRangeM > 0 && v.EmptyRangeM < v.RangeM, "vehicle.empty_range_m",
		"%g m is less than the laden vehicle.range_m (%g m); an empty aircraft flies at least as far",
		v.EmptyRangeM, v.RangeM)
	usable := v.RangeM * (1 - v.ReservePct/100)
	check(usable <= 2*f.SafeHeightM, "vehicle.range_m",
		"the %g m left after the reserve do not cover a climb to flight.safe_height_m and back", usable)
	check(j.Pump.OffUS == j.Pump.FullUS, "pump.full_us",
		"%d is the same as pump.off_us; give the pulse width at which the pump runs fully", j.Pump.FullUS)
	return found
}
