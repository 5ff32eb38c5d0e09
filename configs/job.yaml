# A sprayd job. Set the lines marked CHANGE before you fly. A key behind a # shows its default or an example:
# take the # away to use it. Paths count from this file's folder.

name: Sample job              # shown on the console and in the record
fields: demo-fields.geojson   # a boundary file, or a list of them
# select: [Long Acre, 3]      # only these fields, by the names or numbers that `sprayd fields` lists
# obstacles: poles.kml        # a file, or a list: obstacles with their heights, no-fly zones and no-spray ground
# obstacle_radius_m: 3        # round each point and line
# elevation: ground.tif       # a file or a folder with the shape of the ground; without it the ground must be level

depot:                        # where the aircraft takes off, lands and is refilled
  lat: 48.1712                # CHANGE; south is negative
  lon: 15.4386                # CHANGE; west is negative

vehicle:
  tank_l: 12                  # CHANGE
  range_m: 4000               # CHANGE: metres flown on one battery with a full tank
  # empty_range_m: 6000       # the same with an empty tank, if you know it
  reserve_pct: 20             # share of the range that no sortie may use
  accel_m_s2: 2.5             # as set in the autopilot; for flight times
  climb_m_s: 1.5
  # max_mission_items: 0      # the most that the autopilot holds; with 0 the daemon finds out
  # min_launch_v: 0           # no launch below this pack voltage; 0 judges it from the pack
  # battery_cells: 0          # in series; 0 works them out from the autopilot's parameters
  # battery_chemistry: lipo   # lipo, li-ion or hv; left out, the same
  # system_id: 0              # the aircraft's MAVLink id; 0 is the only one in sight

spray:
  swath_m: 5                  # CHANGE: the width of one pass
  rate_l_ha: 18               # CHANGE: mix a hectare, for a flow that follows ground speed
  # flow_l_min: 2.7           # in place of the rate, for a constant flow
  margin_m: 1.5               # from edges and obstacles to the flight line; spray reaches half a swath further
  # min_run_m: 2              # the shortest stretch worth starting the pump for

flight:
  speed_m_s: 5
  work_height_m: 3            # CHANGE: spraying height above the ground
  safe_height_m: 8            # CHANGE: above every tree, pole and wire that is not marked with its height
  safety_distance_m: 1        # how far outside the sprayed ground the aircraft may stay low
  # clearance_m: 3            # kept from no-fly zones, and from the sides and top of obstacles with a height
  # max_height_m: 30          # the highest that a transfer climbs to pass over an obstacle
  # terrain_following: false  # measure heights in flight; needs ArduPilot and a rangefinder
  # fence: false              # upload a fence round the job
  # fence_margin_m: 15

pump:
  type: auto                  # auto, sprayer (ArduPilot's), servo, relay or actuator (PX4's)
  # output: 0                 # the pump's output; 0 is 9 on ArduPilot and 5 on PX4
  # bank: main                # on PX4, main or aux: the row of outputs that it is in
  # relay: 0                  # for type relay, counted from 0
  # actuator: 1               # for type actuator: the actuator set
  # off_us: 1000              # pulse width with the pump stopped
  # full_us: 2000             # and at full output
  # full_flow_l_min: 0        # measured flow at full output; 0 is not calibrated

tank:
  sensor: estimate            # estimate (from the pump's running), flow, level, fuel or switch
  # battery_id: 1             # for flow and level: the battery monitor that reports it, counted from 0
  # button: 1                 # for switch: the button that it is wired to

service:                      # the crew's time on the ground
  refill_s: 60
  battery_swap_s: 60

plan:                         # the flags of `sprayd plan` override these
  # method: optimized         # or paper
  # objective: time           # or distance
  # heading: 15               # degrees from north, to follow crop rows; or common, or per-field
  # order: field              # finish each field first; or swath
  # refill: all               # or on-demand: renew only what would not last
  # resume: breakpoint        # or reorder: plan the rest afresh at each landing
  # effort: 1                 # more searches longer
  # seed: 0

record:                       # printed in the spray record
  # product: Water
  # operator: Name and licence
  # weather: 18 C, wind 2 m/s
  # notes: First trial

units: metric                 # or us: show acres, gallons and feet. The keys above stay metric.
