package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"sprayd/internal/config"
	"sprayd/internal/terminal"
	"sprayd/mavlink"
	"sprayd/mission"
)

// linkFlags are the flags of every command that talks to an aircraft.
type linkFlags struct {
	url, signingKey string
	ownID           uint8
}

func (f *linkFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.url, "link", "",
		"the aircraft's link: a `URL` such as serial:COM3:57600, udpin:0.0.0.0:14551 or tcp:127.0.0.1:5760")
	flags.StringVar(&f.signingKey, "signing-key", "",
		"sign MAVLink with this passphrase or 64-digit `KEY`; SPRAYD_SIGNING_KEY keeps it out of sight")
	flags.Uint8Var(&f.ownID, "own-id", 254,
		"sprayd's own MAVLink system `ID`; not the aircraft's, nor the ground station's")
	config.AddPlanFlags(flags)
}

func (f *linkFlags) options(cmd *cobra.Command, job *config.Job) (mission.Options, error) {
	const stationID = 255
	if f.url == "" {
		const examples = "--link serial:COM3:57600 or --link tcp:127.0.0.1:5760"
		return mission.Options{}, badInput(fmt.Errorf("%s needs --link, such as %s", cmd.Name(), examples))
	}
	if f.ownID == 0 || f.ownID == stationID || int(f.ownID) == max(1, job.Vehicle.SystemID) {
		const taken = "--own-id %d is the aircraft's or the ground station's, or nobody's: use one from 2 to 254"
		return mission.Options{}, badInput(fmt.Errorf(taken, f.ownID))
	}
	endpoint, err := mavlink.ParseEndpoint(f.url)
	if err != nil {
		return mission.Options{}, badInput(fmt.Errorf("--link: %w", err))
	}
	client := mavlink.ClientConfig{
		System: f.ownID, Target: uint8(job.Vehicle.SystemID), SigningKey: mavlink.SigningKey(f.signingKey),
	}
	return mission.Options{Link: endpoint, Client: client}, nil
}

const defaultStation = "udpout:127.0.0.1:14550"

func addStationFlag(cmd *cobra.Command, urls *[]string, defaults ...string) {
	cmd.Flags().StringArrayVar(urls, "gcs", defaults,
		"route the link to a ground station at this `URL`; may be repeated, or \"none\"")
}

// stations parses --gcs. The default is dropped when the aircraft's own link already has its port.
func stations(cmd *cobra.Command, urls []string, link string) ([]mavlink.Endpoint, error) {
	portTaken := strings.HasPrefix(link, "udpin:") && strings.HasSuffix(link, ":14550")
	var endpoints []mavlink.Endpoint
	for _, url := range urls {
		if strings.EqualFold(url, "none") || portTaken && !cmd.Flags().Changed("gcs") {
			continue
		}
		endpoint, err := mavlink.ParseEndpoint(url)
		if err != nil {
			return nil, badInput(fmt.Errorf("--gcs: %w", err))
		}
		endpoints = append(endpoints, endpoint)
	}
	return endpoints, nil
}

// loadMission reads a job file and its ground.
func loadMission(cmd *cobra.Command, path string) (*config.Job, mission.Job, error) {
	job, err := config.Load(path, cmd.Flags())
	if err != nil {
		return nil, mission.Job{}, badInput(err)
	}
	work, err := job.Mission()
	return job, work, badInput(err)
}

// missionFault marks as bad input an error that lies in the job.
func missionFault(err error) error {
	if _, ok := errors.AsType[*mission.JobError](err); ok {
		return badInput(err)
	}
	return err
}

// visit connects for one task on the ground. With a state flag it takes up the job's progress; without, the first plan.
func (f *linkFlags) visit(cmd *cobra.Command, jobPath string, state *string) (*mission.Visit, *config.Job, error) {
	job, work, err := loadMission(cmd, jobPath)
	if err != nil {
		return nil, nil, err
	}
	options, err := f.options(cmd, job)
	if err != nil {
		return nil, nil, err
	}
	if state != nil {
		options.StateDir = stateDir(job, *state)
	}
	options.Notice = func(n mission.Notice) {
		if n.Level != mission.Info {
			fmt.Fprintln(cmd.ErrOrStderr(), terminal.Plain(n.Text))
		}
	}
	progress := terminal.Progress{Out: cmd.ErrOrStderr()}
	options.Progress = func(p mavlink.Progress) { progress.Show(time.Now(), p) }
	visit, err := mission.Connect(cmd.Context(), work, options)
	return visit, job, missionFault(err)
}
