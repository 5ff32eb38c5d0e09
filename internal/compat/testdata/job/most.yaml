# Every key of release 1, and none at its default. Only spray.rate_l_ha is missing, since it excludes spray.flow_l_min.
name: Every key
fields: [fields.geojson]
select: [North, 2]
obstacles: pole.geojson
obstacle_radius_m: 2.5
depot: {lat: 48.17121, lon: 15.43861}
vehicle:
  tank_l: 11
  range_m: 3100
  empty_range_m: 4200
  reserve_pct: 25
  accel_m_s2: 2.1
  climb_m_s: 1.7
  max_mission_items: 300
  min_launch_v: 46
  system_id: 7
spray: {swath_m: 4.5, flow_l_min: 2.4, margin_m: 1.25, min_run_m: 3.5}
flight:
  speed_m_s: 5.5
  work_height_m: 2.75
  safe_height_m: 9
  safety_distance_m: 1.4
  terrain_following: true
  fence: true
  fence_margin_m: 22
pump: {type: servo, output: 10, relay: 2, actuator: 3, off_us: 1100, full_us: 1900, full_flow_l_min: 6.5}
tank: {sensor: level, battery_id: 4, button: 5}
service: {refill_s: 75, battery_swap_s: 45}
plan:
  method: paper
  objective: distance
  heading: 15
  order: field
  refill: on-demand
  resume: reorder
  effort: 0.5
  seed: 12
record: {product: Water, operator: The operator, weather: Calm, notes: A trial}
units: us
