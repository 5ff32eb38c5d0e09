package config

import (
	"sprayd/mavlink"
	"sprayd/mission"
)

// Mission reads the job's ground, and returns the job as the supervisor takes it.
func (j *Job) Mission() (mission.Job, error) {
	site, err := j.Site()
	return mission.Job{
		Site: site, Spec: j.Spec(), Options: j.Options(),
		FenceMarginM: j.Flight.FenceMarginM, MinLaunchV: j.Vehicle.MinLaunchV,
		Setup: mavlink.Setup{
			Pump: mavlink.Pump{
				Kind:   mavlink.PumpKind(j.Pump.Type),
				Output: j.Pump.Output, Aux: j.Pump.Bank == "aux", Relay: j.Pump.Relay, Actuator: j.Pump.Actuator,
				OffUS: j.Pump.OffUS, FullUS: j.Pump.FullUS, FullFlowLMin: j.Pump.FullFlowLMin,
			},
			Tank: mavlink.TankSensor(j.Tank.Sensor), TankMonitor: j.Tank.BatteryID, TankButton: j.Tank.Button,
			BatteryCells: j.Vehicle.BatteryCells, BatteryChemistry: j.Vehicle.BatteryChemistry,
			Terrain: j.Flight.TerrainFollowing, Fence: j.Flight.Fence,
		},
	}, err
}
