package mission_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

func Example() {
	site, err := field.NewSite(field.Layout{
		Origin: field.LatLon{Lat: 47, Lon: 8}, Margin: 1.5, SafetyDistance: 1,
		Fields: []field.Outline{
			{
				Outer: []field.LatLon{
					{Lat: 47.0002, Lon: 8},
					{Lat: 47.0002, Lon: 8.001},
					{Lat: 47.001, Lon: 8.001},
					{Lat: 47.001, Lon: 8},
				},
			},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	job := mission.Job{
		Site: site,
		Spec: planner.Spec{
			TankL:      12,
			RangeM:     4000,
			ReservePct: 20,
			Accel:      2.5,
			ClimbRate:  1.5,
			SwathM:     5,
			RateLHa:    18,
			Speed:      5,
			WorkHeight: 3,
			SafeHeight: 8,
		},
		Setup: mavlink.Setup{Pump: mavlink.Pump{OffUS: 1000, FullUS: 2000}, Tank: mavlink.TankEstimate},
	}
	link, _ := mavlink.ParseEndpoint("tcp:127.0.0.1:5760")
	dir, _ := os.MkdirTemp("", "sprayd-example")
	defer os.RemoveAll(dir)
	daemon, err := mission.Open(job, mission.Options{StateDir: dir, Link: link})
	if err != nil {
		log.Fatal(err)
	}
	defer daemon.Close()

	// Run it in a goroutine, watch Status, and Tell it Serviced and then Launch for each sortie.
	_ = func(ctx context.Context) error { return daemon.Run(ctx) }
	fmt.Println(daemon.Status().State)
	// Output: connecting
}
