package mavlink_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/internal/sitl"
	"sprayd/mavlink"
	"sprayd/mavlink/internal/wiretest"
)

func TestASerialPortIsNamedWhenMissingAndTakenUpWhenPlugged(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "ttyUSB0")
	endpoint, err := mavlink.ParseEndpoint("serial:" + socket + ":57600")
	if err != nil {
		t.Fatal(err)
	}
	notices := make(chan mavlink.LinkNotice, 100)
	router, err := mavlink.OpenRouter(mavlink.RouterConfig{
		Vehicle: endpoint, Notice: func(n mavlink.LinkNotice) { notices <- n },
	})
	if err != nil {
		t.Fatal(err)
	}
	defer router.Close()
	awaitNotice := func(words string) {
		t.Helper()
		for {
			select {
			case n := <-notices:
				if strings.Contains(n.Text, words) {
					return
				}
			case <-time.After(30 * time.Second):
				t.Fatalf("no notice said %q", words)
			}
		}
	}

	for plugging := range uint32(2) {
		radio, device := sitl.OpenTerminal(t)
		awaitNotice(socket + " does not exist")
		if err := os.Symlink(device, socket); err != nil {
			t.Fatal(err)
		}
		awaitNotice("open")
		beat := wiretest.StationFrame(&ardupilotmega.MessageHeartbeat{CustomMode: plugging})
		if _, err := radio.Write(beat); err != nil {
			t.Fatal(err)
		}
		select {
		case <-router.Frames():
		case <-time.After(30 * time.Second):
			t.Fatal("no frame came through the port")
		}
		os.Remove(socket)
		radio.Close()
		awaitNotice("went away")
	}
}
