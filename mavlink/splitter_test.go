package mavlink

import (
	"bytes"
	"encoding/binary"
	"reflect"
	"slices"
	"testing"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/x25"
)

func sealed(raw []byte, crcExtra byte) []byte {
	sum := x25.New()
	sum.Write(append(slices.Clone(raw[1:]), crcExtra))
	return binary.LittleEndian.AppendUint16(raw, sum.Sum16())
}

func version1Frame(m message.Message, seq uint8) []byte {
	c := codecs()[m.GetID()]
	payload := c.Write(m, false).Payload
	return sealed(append([]byte{magicV1, byte(len(payload)), seq, 1, 1, byte(m.GetID())}, payload...), c.CRCExtra())
}

func unknownFrame(system, seq uint8) []byte {
	return sealed([]byte{magicV2, 3, 0, 0, seq, system, 1, 0x60, 0xEA, 0x01, 7, 0, 0}, 0x5A)
}

// assortment has a frame of every shape.
func assortment(system uint8) [][]byte {
	s := signer{key: SigningKey("barley")}
	return [][]byte{
		encodeFrame(&mav.MessageGlobalPositionInt{TimeBootMs: 0xFDFE}, 1, system, 1, 0), // a payload cut short of its zeros
		unknownFrame(system, 2),
		s.sign(testEpoch, encodeFrame(&mav.MessageStatustext{Text: "signed"}, 3, system, 1, flagSigned), false),
	}
}

func raws(frames []Frame) (all [][]byte) {
	for _, f := range frames {
		all = append(all, f.Raw)
	}
	return all
}

func TestSplitterGivesTheSameFramesHoweverTheyAreCut(t *testing.T) {
	var file [251]uint8
	copy(file[12:], encodeFrame(copterBeat, 0, 9, 1, 0))
	want := append(assortment(1), version1Frame(copterBeat, 4), encodeFrame(&mav.MessageFileTransferProtocol{Payload: file}, 5, 1, 1, 0))
	stream := bytes.Join(want, nil)
	for size := 1; size <= len(stream); size++ {
		var s Splitter
		var got []Frame
		for piece := range slices.Chunk(slices.Clone(stream), size) {
			got = append(got, s.Push(piece)...)
			clear(piece)
		}
		if !reflect.DeepEqual(raws(got), want) {
			t.Fatalf("in pieces of %d: got %x", size, raws(got))
		}
		if got[1].Message != nil || got[1].ID != 0x01EA60 || !reflect.DeepEqual(got[3].Message, copterBeat) {
			t.Fatalf("decoded %+v", got)
		}
	}
}

func TestDamageCostsOnlyItself(t *testing.T) {
	const rounds = 20_000
	chance, arrived, delayed := newChance(1), 0, 0
	var s Splitter
	for i := range rounds {
		damage := encodeFrame(&mav.MessageStatustext{Text: "a long text that is cut off somewhere"}, uint8(i), 1, 1, 0)
		if i%2 == 0 {
			damage = damage[:chance.IntN(len(damage)-1)]
		} else {
			for j := range damage {
				damage[j] = []byte{magicV1, magicV2, 0, byte(chance.Uint32()), byte(chance.Uint32())}[chance.IntN(5)]
			}
		}
		got := s.Push(damage)
		good := encodeFrame(&mav.MessageGlobalPositionInt{TimeBootMs: uint32(i)}, uint8(i), 1, 1, 0)
		got = append(got, s.Push(good)...)
		for _, f := range got {
			if m, ok := f.Message.(*mav.MessageGlobalPositionInt); ok {
				if arrived++; m.TimeBootMs != uint32(i) {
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

func FuzzSplitter(f *testing.F) {
	f.Add(bytes.Join(append(assortment(1), version1Frame(copterBeat, 4)), []byte{magicV2, 200}), uint8(7))
	f.Add(bytes.Repeat([]byte{magicV1}, 600), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, size uint8) {
		var s Splitter
		client, rest := NewClient(ClientConfig{Target: 1}), data
		client.Receive(testEpoch, frameOf(encodeFrame(copterBeat, 0, 1, 1, 0)))
		for piece := range slices.Chunk(data, int(size)+1) {
			for _, frame := range s.Push(piece) {
				var found bool
				if _, rest, found = bytes.Cut(rest, frame.Raw); !found {
					t.Fatalf("frame %x is not in the input, or out of order", frame.Raw)
				}
				client.Receive(testEpoch, frame)
			}
			if len(s.held) >= maxFrameLen {
				t.Fatalf("holding %d bytes", len(s.held))
			}
		}
		beat := encodeFrame(copterBeat, 0, 1, 1, 0)
		if got := s.Push(bytes.Repeat(beat, 20)); len(got) == 0 || !bytes.Equal(got[len(got)-1].Raw, beat) {
			t.Fatal("the splitter did not recover")
		}
	})
}
