package wire_test

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/protocol"
	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

func TestSplitterGivesTheSameFramesHoweverTheyAreCut(t *testing.T) {
	var file [251]uint8
	copy(file[12:], wire.Encode(wiretest.CopterBeat, 0, 9, 1))
	want := append(wiretest.Assortment(1), wiretest.Version1Frame(wiretest.CopterBeat, 4),
		wire.Encode(&mav.MessageFileTransferProtocol{Payload: file}, 5, 1, 1))
	stream := bytes.Join(want, nil)
	for size := 1; size <= len(stream); size++ {
		var s wire.Splitter
		var got []wire.Frame
		for piece := range slices.Chunk(slices.Clone(stream), size) {
			got = append(got, s.Push(piece)...)
			clear(piece)
		}
		if !reflect.DeepEqual(wiretest.Raws(got), want) {
			t.Fatalf("in pieces of %d: got %x", size, wiretest.Raws(got))
		}
		if got[1].Message != nil || got[1].ID != 0x01EA60 || !reflect.DeepEqual(got[3].Message, wiretest.CopterBeat) {
			t.Fatalf("decoded %+v", got)
		}
	}
}

func TestDamageCostsOnlyItself(t *testing.T) {
	const rounds = 20_000
	random, arrived, delayed := wiretest.NewRandom(1), 0, 0
	var s wire.Splitter
	for i := range rounds {
		damage := wire.Encode(&mav.MessageStatustext{Text: "a long text that is cut off somewhere"}, uint8(i), 1, 1)
		if i%2 == 0 {
			damage = damage[:random.IntN(len(damage)-1)]
		} else {
			for j := range damage {
				damage[j] = []byte{wiretest.MarkV1, wiretest.MarkV2, 0, byte(random.Uint32()),
					byte(random.Uint32())}[random.IntN(5)]
			}
		}
		got := s.Push(damage)
		good := wire.Encode(&mav.MessageGlobalPositionInt{TimeBootMs: uint32(i)}, uint8(i), 1, 1)
		got = append(got, s.Push(good)...)
		for _, f := range got {
			if m, ok := f.Message.(*mav.MessageGlobalPositionInt); ok {
				arrived++
				if m.TimeBootMs != uint32(i) {
					delayed++
				}
			}
		}
	}
	// Noise can spell the header of a file transfer, whose contents must be waited for. And a frame that lacks only its
	// last byte is completed, once in 256 times, by the first of the next.
	if arrived < rounds-5 || delayed > rounds/50 {
		t.Errorf("%d of %d frames arrived, %d of them late", arrived, rounds, delayed)
	}
}

const longestFrame = 280

func FuzzSplitter(f *testing.F) {
	f.Add(bytes.Join(append(wiretest.Assortment(1), wiretest.Version1Frame(wiretest.CopterBeat, 4)),
		[]byte{wiretest.MarkV2, 200}), uint8(7))
	f.Add(bytes.Repeat([]byte{wiretest.MarkV1}, 600), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, size uint8) {
		var s wire.Splitter
		client, rest := protocol.NewClient(protocol.ClientConfig{Target: 1}), data
		client.Receive(wiretest.Epoch, wiretest.FrameOf(wire.Encode(wiretest.CopterBeat, 0, 1, 1)))
		for piece := range slices.Chunk(data, int(size)+1) {
			for _, frame := range s.Push(piece) {
				var found bool
				_, rest, found = bytes.Cut(rest, frame.Raw)
				if !found {
					t.Fatalf("frame %x is not in the input, or out of order", frame.Raw)
				}
				client.Receive(wiretest.Epoch, frame)
			}
			if wire.HeldBy(&s) >= longestFrame {
				t.Fatalf("holding %d bytes", wire.HeldBy(&s))
			}
		}
		beat := wire.Encode(wiretest.CopterBeat, 0, 1, 1)
		if got := s.Push(bytes.Repeat(beat, 20)); len(got) == 0 || !bytes.Equal(got[len(got)-1].Raw, beat) {
			t.Fatal("the splitter did not recover")
		}
	})
}
