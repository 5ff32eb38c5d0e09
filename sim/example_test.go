package sim_test

import (
	"fmt"
	"log"
	"time"

	"sprayd/sim"
)

// A supervisor under test sends its bytes to Receive and reads the aircraft's from Drain. The judge reads the truth.
func Example() {
	aircraft, err := sim.New(sim.Config{Firmware: sim.ArduPilot, Lat: 47, Lon: 8, TankL: 12})
	if err != nil {
		log.Fatal(err)
	}
	radio, err := sim.NewRadio(aircraft, sim.RadioConfig{Baud: 57600})
	if err != nil {
		log.Fatal(err)
	}
	for _, fault := range []sim.Fault{
		{Kind: sim.FaultHalfTank, Sortie: 1},
		{Kind: sim.FaultLinkDrop, At: 3500 * time.Millisecond, For: time.Minute},
	} {
		if err := aircraft.Inject(fault); err != nil {
			log.Fatal(err)
		}
	}

	radio.Step(10 * time.Second)

	state := aircraft.State()
	fmt.Printf("%d heartbeats heard; %s with %g L on board\n", len(radio.Drain()), state.Mode, state.TankL)
	// Output: 4 heartbeats heard; STABILIZE with 6 L on board
}
