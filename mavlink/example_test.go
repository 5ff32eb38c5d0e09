package mavlink_test

import (
	"encoding/hex"
	"fmt"
	"log"
	"time"

	"sprayd/mavlink"
)

// A Client and a Router are joined by one loop.
func Example() {
	radio, err := mavlink.ParseEndpoint("serial:COM3:57600")
	if err != nil {
		log.Fatal(err)
	}
	router, err := mavlink.OpenRouter(mavlink.RouterConfig{Vehicle: radio})
	if err != nil {
		log.Fatal(err)
	}
	defer router.Close()

	client, tick := mavlink.NewClient(mavlink.ClientConfig{}), time.Tick(50*time.Millisecond)
	for {
		select {
		case frame := <-router.Frames():
			client.Receive(time.Now(), frame)
		case now := <-tick:
			client.Tick(now)
		}
		frames, events := client.Drain()
		for _, out := range frames {
			router.Send(out)
		}
		for _, event := range events {
			switch e := event.(type) {
			case mavlink.Connected:
				client.ReadParams(time.Now(), 1, []string{"RTL_ALT", "RTL_ALT_M"})
			case mavlink.Result:
				fmt.Println(e.Params, e.Err)
				return
			}
		}
	}
}

func ExampleSplitter() {
	heartbeat, _ := hex.DecodeString("fd090000000101000000000000000203510303e292")
	var splitter mavlink.Splitter
	splitter.Push([]byte("noise"))
	splitter.Push(heartbeat[:5])
	for _, frame := range splitter.Push(heartbeat[5:]) {
		fmt.Printf("%T from system %d\n", frame.Message, frame.System)
	}
	// Output: *minimal.MessageHeartbeat from system 1
}
