package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"sprayd/internal/config"
	"sprayd/mavlink"
	"sprayd/planner/field"
	"sprayd/sim"
)

// simDepotAltitudeM is the depot's height above sea level, which a job does not give. It is well away from zero,
// so that mixing up the two kinds of altitude shows.
const simDepotAltitudeM = 400

// The simulated pack is given the number of cells that suits the job's launch voltage.
const (
	launchCellV = 4.0  // a LiPo cell that rests at this is nearly full
	fullCellV   = 4.19 // chosen just under the simulator's full cell of 4.2 V, so that a fresh pack may launch
)

type simFlags struct {
	link, firmware, tlog, signingKey string
	scripting                        string
	terrainStore                     string
	speedup, lossPct                 float64
	faults, params                   []string
	names47, listFaults, rangefinder bool
	radio                            sim.RadioConfig
}

func newSimCommand() *cobra.Command {
	var f simFlags
	cmd := &cobra.Command{
		Use:   "sim JOB --link URL",
		Short: "Simulate the job's aircraft, to rehearse without flying",
		Long: `Simulate a sprayer that is set up for the job and stands at its depot.
The ground is the job's elevation, and the job's obstacles with a height are solid.
It speaks MAVLink as ArduCopter or PX4 does.
After every flight a crew fills the tank, swaps the battery and reboots it. It runs until Ctrl-C.

A fault is its kind, then any of sortie=N, at=TIME (after that take-off, or after the start), sprayed=METRES,
for=TIME and amount=NUMBER, joined by commas. --list-faults shows the kinds.`,
		Example: `  sprayd sim job.yaml --link tcpin:127.0.0.1:5760 --speedup 5
  sprayd sim job.yaml --link udpout:127.0.0.1:14555 --firmware px4
  sprayd sim job.yaml --link tcpin:127.0.0.1:5760 --fault takeover,sortie=1,sprayed=80 \
    --fault link-drop,sortie=2,at=40s,for=1m`,
		Args: func(cmd *cobra.Command, args []string) error {
			if f.listFaults {
				return nil
			}
			return oneArgument("a job file")(cmd, args)
		},
		ValidArgsFunction: completeJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.listFaults {
				return listFaults(cmd.OutOrStdout())
			}
			return runSim(cmd, args[0], &f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.link, "link", "", "the aircraft's link, as a `URL` such as tcpin:127.0.0.1:5760")
	flags.StringVar(&f.firmware, "firmware", string(sim.ArduPilot), "ardupilot or px4")
	flags.Float64Var(&f.speedup, "speedup", 1, "simulated seconds per real second")
	flags.StringVar(&f.tlog, "tlog", "", "record all that the aircraft sends, heard or not, in this `FILE`")
	flags.StringArrayVar(&f.faults, "fault", nil, "a `FAULT` to rehearse; may be repeated")
	flags.BoolVar(&f.listFaults, "list-faults", false, "list the kinds of fault and exit")
	flags.StringArrayVar(&f.params, "param", nil, "set an autopilot parameter, as `NAME=VALUE`; may be repeated")
	flags.BoolVar(&f.names47, "names-4.7", false, "use the parameter names of ArduPilot 4.7")
	flags.BoolVar(&f.rangefinder, "rangefinder", false, "fit a downward rangefinder, even without terrain following")
	flags.StringVar(&f.terrainStore, "terrain-store", string(sim.StoreOff),
		"ArduPilot's terrain store: off, empty, full or absent")
	flags.StringVar(&f.scripting, "scripting", string(sim.ScriptingOff),
		"ArduPilot's scripting: off, guard (the pump guard runs), no-card or absent")
	flags.StringVar(&f.signingKey, "signing-key", "", "accept only frames signed with this passphrase or key")
	flags.IntVar(&f.radio.Baud, "baud", 0, "limit the link to a radio of this baud rate")
	flags.Float64Var(&f.lossPct, "loss", 0, "lose this `PERCENT` of frames, each way")
	flags.DurationVar(&f.radio.Delay, "delay", 0, "delay each frame by this much simulated time")
	flags.Uint64Var(&f.radio.Seed, "sim-seed", 0, "choose what is random")
	completeFirmware(cmd)
	_ = cmd.RegisterFlagCompletionFunc("fault", completeFault) // fails only for a flag that does not exist
	return cmd
}

func completeFault(*cobra.Command, []string, string) (kinds []string, _ cobra.ShellCompDirective) {
	for _, k := range sim.FaultKinds() {
		kinds = append(kinds, string(k.Kind))
	}
	return kinds, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// simConfig describes an aircraft that is rightly set up for the job, with a crew that services it after every flight.
func simConfig(job *config.Job, firmware string) (sim.Config, error) {
	spec := job.Spec()
	cfg := sim.Config{
		Firmware: sim.Firmware(strings.ToLower(firmware)), System: uint8(job.Vehicle.SystemID), Crew: true,
		Lat: job.Depot.Lat, Lon: job.Depot.Lon, Alt: simDepotAltitudeM,
		TankL: spec.TankL, RangeM: spec.RangeM, EmptyRangeM: spec.EmptyRangeM, MaxItems: spec.MaxItems,
		Speed: spec.Speed, Accel: spec.Accel, ClimbRate: spec.ClimbRate, SafeHeight: spec.SafeHeight,
		Rangefinder: job.Flight.TerrainFollowing,
		PumpOutput:  job.Pump.Output, PumpRelay: job.Pump.Relay, PumpActuator: job.Pump.Actuator,
		PumpAux: job.Pump.Bank == "aux",
		OffUS:   job.Pump.OffUS, FullUS: job.Pump.FullUS,
		CruiseFlowLMin: spec.LitresPerMetre() * spec.Speed * 60, FullFlowLMin: job.Pump.FullFlowLMin,
		TankBatteryID: job.Tank.BatteryID, TankButton: job.Tank.Button,
		Params: map[string]float64{},
	}
	if job.Pump.Type != "auto" {
		cfg.Pump = sim.PumpKind(job.Pump.Type)
	}
	if job.Tank.Sensor != "estimate" {
		cfg.TankSensor = sim.TankSensor(job.Tank.Sensor)
	}
	if job.Tank.BatteryID == 0 && (cfg.TankSensor == sim.SensorFlow || cfg.TankSensor == sim.SensorLevel) {
		cfg.Monitors = []sim.Monitor{{ID: 1, Kind: sim.MonitorAnalog}}
	}
	cfg.Cells, cfg.Chemistry = job.Vehicle.BatteryCells, sim.Chemistry(job.Vehicle.BatteryChemistry)
	if volts := job.Vehicle.MinLaunchV; volts > 0 && cfg.Cells == 0 {
		cfg.Cells = max(1, int(volts/launchCellV+0.5))
		if fullCellV*float64(cfg.Cells) < volts {
			cfg.Cells++
		}
	}
	if job.Flight.Fence && cfg.Firmware != sim.PX4 {
		cfg.Params["FENCE_ENABLE"] = 1
	}
	_, err := sim.New(cfg)
	return cfg, err
}

// vehicle builds the aircraft and the options that the flags ask for.
func (f *simFlags) vehicle(job *config.Job, site *field.Site) (*sim.Vehicle, sim.ServeOptions, error) {
	opts := sim.ServeOptions{Speedup: f.speedup, Radio: f.radio}
	opts.Radio.Loss, opts.Radio.Status = f.lossPct/100, f.radio.Baud > 0
	switch {
	case !(f.speedup >= 0.01 && f.speedup <= 10000):
		return nil, opts, fmt.Errorf("--speedup is %g: it must be from 0.01 to 10000", f.speedup)
	case !(f.lossPct >= 0 && f.lossPct <= 100):
		return nil, opts, fmt.Errorf("--loss is %g: it must be a percentage from 0 to 100", f.lossPct)
	}
	for _, text := range f.faults {
		fault, err := sim.ParseFault(text)
		if err != nil {
			return nil, opts, fmt.Errorf("--fault: %w", err)
		}
		opts.Faults = append(opts.Faults, fault)
	}
	cfg, err := simConfig(job, f.firmware)
	if err != nil {
		return nil, opts, err
	}
	giveSimTheSite(&cfg, site, job.Spec(), job.Flight.FenceMarginM)
	if f.rangefinder && !cfg.Rangefinder && cfg.Firmware != sim.PX4 {
		cfg.Params["RTL_ALT_TYPE"] = 0
	}
	cfg.Rangefinder, cfg.TerrainStore = cfg.Rangefinder || f.rangefinder, sim.TerrainStore(f.terrainStore)
	cfg.Scripting = sim.Scripting(f.scripting)
	cfg.Names47, cfg.Seed, cfg.SigningKey = f.names47, f.radio.Seed, mavlink.SigningKey(f.signingKey)
	for _, text := range f.params {
		name, number, _ := strings.Cut(text, "=")
		value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil {
			return nil, opts, fmt.Errorf("--param %q: write a name and a number, such as RTL_ALT=1500", text)
		}
		cfg.Params[strings.ToUpper(strings.TrimSpace(name))] = value
	}
	v, err := sim.New(cfg)
	if err == nil {
		_, err = sim.NewRadio(v, opts.Radio)
	}
	return v, opts, err
}

func runSim(cmd *cobra.Command, jobPath string, f *simFlags) (err error) {
	if f.link == "" {
		return badInput(errors.New("sim needs --link, such as --link tcpin:127.0.0.1:5760"))
	}
	endpoint, err := mavlink.ParseEndpoint(f.link)
	if err != nil {
		return badInput(fmt.Errorf("--link: %w", err))
	}
	job, err := config.Load(jobPath, nil)
	if err != nil {
		return badInput(err)
	}
	site, err := job.Site()
	if err != nil {
		return badInput(err)
	}
	vehicle, opts, err := f.vehicle(job, site)
	if err != nil {
		return badInput(err)
	}

	var printing sync.Mutex
	say := func(line string) {
		printing.Lock()
		defer printing.Unlock()
		fmt.Fprintln(cmd.OutOrStdout(), line)
	}
	opts.OnEvent = func(e sim.Event) { say(e.String()) }
	link, err := mavlink.OpenLink(endpoint, func(n mavlink.LinkNotice) { say(n.Link + ": " + n.Text) })
	if err != nil {
		return err
	}
	defer link.Close()
	if f.tlog != "" {
		log, failed := os.Create(f.tlog)
		if failed != nil {
			return badInput(fmt.Errorf("--tlog: %w", failed))
		}
		defer func() { err = errors.Join(err, log.Close()) }()
		opts.Log = log
	}
	say(fmt.Sprintf("Simulating %s at %.6f, %.6f, at %g times real speed. Ctrl-C stops it.",
		f.firmware, job.Depot.Lat, job.Depot.Lon, f.speedup))
	if err := sim.Serve(cmd.Context(), vehicle, link, opts); err != nil {
		return err
	}
	var litres float64
	for _, trace := range vehicle.Traces() {
		litres += trace.Litres
	}
	say(fmt.Sprintf("Sorties flown: %d. Sprayed: %.1f L.", vehicle.State().Sortie, litres))
	return nil
}

func listFaults(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, k := range sim.FaultKinds() {
		var defaults []string
		if k.For > 0 {
			defaults = append(defaults, fmt.Sprintf("for=%gs", k.For.Seconds()))
		} else if strings.Contains(k.Help, "FOR") {
			defaults = append(defaults, "until the flight ends")
		}
		if k.Amount > 0 {
			defaults = append(defaults, fmt.Sprintf("amount=%g", k.Amount))
		}
		if k.Preparation {
			defaults = append(defaults, "comes before its sortie")
		}
		fmt.Fprintf(table, "%s\t%s", k.Kind, k.Help)
		if len(defaults) > 0 {
			fmt.Fprintf(table, " (%s)", strings.Join(defaults, ", "))
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}
