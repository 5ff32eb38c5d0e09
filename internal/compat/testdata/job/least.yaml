# Only the keys that a job must have. The saved states are of this job.
fields: fields.geojson
depot: {lat: 48.1712, lon: 15.4386}
vehicle: {tank_l: 2.5, range_m: 4000}
spray: {swath_m: 5, rate_l_ha: 18}
