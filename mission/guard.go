package mission

import (
	"context"
	"errors"
	"fmt"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/job"
)

// GuardScript gives the pump guard for the job's pump: a script for ArduPilot that stops the pump whenever the mission
// is left, with no help from the ground.
func GuardScript(j Job) (name string, text []byte, err error) {
	firmware, err := mavlink.FirmwareNamed("ardupilot")
	if err != nil {
		return "", nil, err
	}
	profile, err := job.Profile(j, firmware)
	if err != nil {
		return "", nil, err
	}
	file, _ := profile.Firmware.GuardScript(&profile.Setup)
	return file.Name, file.Data, nil
}

// LacksGuard is true when the autopilot can run scripts, and this job's pump guard does not run on it.
func (v *Visit) LacksGuard() bool {
	craft := v.details().Aircraft
	_, hasScripting := craft.Firmware.ScriptSwitch(craft.Autopilot.Params)
	return hasScripting && !craft.PumpGuarded()
}

// InstallGuard writes the pump guard to the autopilot's card, verifies it, and then switches scripting on. The guard
// runs from the autopilot's next start.
func (v *Visit) InstallGuard(ctx context.Context) error {
	craft := v.details().Aircraft
	file, _ := craft.Firmware.GuardScript(&craft.Setup)
	name, hasScripting := craft.Firmware.ScriptSwitch(craft.Autopilot.Params)
	switch {
	case !hasScripting:
		return errors.New("this autopilot runs no scripts, so it can have no pump guard")
	case craft.Telemetry.Armed:
		return errors.New("the aircraft is armed: land and disarm before installing the pump guard")
	}
	err := v.do(ctx, func(client *mavlink.Client, now time.Time, op mavlink.Op) { client.PutFile(now, op, file) })
	if errors.Is(err, mavlink.ErrTimeout) && v.details().Aircraft.Link.Up {
		return fmt.Errorf("%w, which may have MAVLink FTP switched off or left out", err)
	} else if err != nil {
		return err
	}
	return v.Fix(ctx, []Check{{Param: name, Value: 1}})
}
