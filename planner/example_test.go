package planner_test

import (
	"context"
	"fmt"
	"log"

	"sprayd/planner"
	"sprayd/planner/field"
)

func Example() {
	site, err := field.NewSite(field.Layout{
		Origin: field.LatLon{Lat: 47, Lon: 8},
		Fields: []field.Outline{{Name: "North", Outer: []field.LatLon{
			{Lat: 47.0001, Lon: 8}, {Lat: 47.0001, Lon: 8.002}, {Lat: 47.001, Lon: 8.002}, {Lat: 47.001, Lon: 8},
		}}},
		Margin: 1.5, SafetyDistance: 1,
	})
	if err != nil {
		log.Fatal(err)
	}
	request := planner.Request{Site: site, Spec: planner.Spec{
		TankL: 12, RangeM: 4000, ReservePct: 20, Accel: 2.5, ClimbRate: 1.5,
		SwathM: 5, RateLHa: 18, MinRunM: 2, Speed: 5, WorkHeight: 3, SafeHeight: 8,
	}}
	plan, err := planner.Make(context.Background(), request)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("sorties:", len(plan.Sorties))

	// After the first sortie, plan what is left.
	request.Runs = plan.Runs
	for _, sortie := range plan.Sorties[1:] {
		for _, leg := range sortie.Legs {
			if leg.Kind == planner.Spray {
				request.Left = append(request.Left, leg.Stretch)
			}
		}
	}
	request.Options.Resume = planner.ResumeReorder
	plan, err = planner.Make(context.Background(), request)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("left:", len(plan.Sorties))
	// Output:
	// sorties: 3
	// left: 2
}
