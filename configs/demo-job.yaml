# The job that `sprayd demo` flies: four invented fields with a pond and a pole, in three sorties.
name: Demo farm
fields: demo-fields.geojson
depot: {lat: 48.1712, lon: 15.4386}
vehicle: {tank_l: 10, range_m: 4000, reserve_pct: 20, accel_m_s2: 2.5, climb_m_s: 1.5}
spray: {swath_m: 5, rate_l_ha: 18, margin_m: 1.5}
pump: {full_flow_l_min: 5.4}
flight: {speed_m_s: 5, work_height_m: 3, safe_height_m: 8, safety_distance_m: 1}
record: {product: Water, notes: A simulated job on invented fields.}
