package protocol

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"path"
	"strings"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wire"
)

// testCard serves files as ArduPilot does: one open file and one remembered answer, for all clients together.
type testCard struct {
	files             map[string][]byte
	folders           map[string]bool
	noRename, spoiled bool
	onChange          func()

	open     string
	session  uint8
	answered time.Duration
	last     mav.MessageFileTransferProtocol
	writes   int
}

func (c *testCard) serve(
	now time.Duration, from wire.Address, m *mav.MessageFileTransferProtocol,
) *mav.MessageFileTransferProtocol {
	p := m.Payload
	reply := mav.MessageFileTransferProtocol{TargetSystem: from.System, TargetComponent: from.Component}
	binary.LittleEndian.PutUint16(reply.Payload[:], binary.LittleEndian.Uint16(p[:])+1)
	reply.Payload[2], reply.Payload[3], reply.Payload[5] = p[2], byte(ftpAck), p[3]
	if c.last.TargetSystem != from.System || !bytes.Equal(c.last.Payload[:3], reply.Payload[:3]) {
		if c.open != "" && p[2] != c.session && now-c.answered >= 3*time.Second {
			c.open = ""
		}
		data, refusal := c.do(p[2], ftpOpcode(p[3]), int(binary.LittleEndian.Uint32(p[8:])), p[12:12+p[4]])
		if refusal != 0 {
			reply.Payload[3], data = byte(ftpNak), []byte{byte(refusal)}
		}
		reply.Payload[4] = byte(copy(reply.Payload[12:], data))
		c.last = reply
		c.onChange()
	}
	c.answered = now
	return &c.last
}

func (c *testCard) do(session uint8, opcode ftpOpcode, offset int, data []byte) ([]byte, ftpRefusal) {
	name, newName, _ := strings.Cut(string(data), "\x00")
	held, exists := c.files[name]
	_, taken := c.files[newName]
	opens, foreign := opcode == ftpCreate || opcode == ftpOpen, c.open != "" && session != c.session
	switch {
	case opcode == ftpClose && foreign:
	case opcode == ftpClose:
		c.open = ""
	case foreign:
		return nil, ftpOtherSession
	case c.folders == nil:
		return nil, ftpCardFault
	case opens && c.open != "", opcode == ftpRename && c.noRename:
		return nil, ftpFailed
	case opcode == ftpMakeFolder && c.folders[name], opcode == ftpRename && exists && taken:
		return nil, ftpExists
	case opcode == ftpMakeFolder && c.folders[path.Dir(name)]:
		c.folders[name] = true
	case opcode == ftpCreate:
		c.files[name], c.open, c.session = nil, name, session
	case opcode == ftpWrite && c.open != "":
		file := c.files[c.open]
		file = append(file, make([]byte, max(0, offset+len(data)-len(file)))...)
		if !c.spoiled {
			copy(file[offset:], data)
		}
		c.files[c.open] = file
		c.writes++
	case !exists:
		return nil, ftpNotFound
	case opens:
		c.open, c.session = name, session
	case opcode == ftpChecksum:
		return binary.LittleEndian.AppendUint32(nil, bitwiseCRC(held)), 0
	case opcode == ftpRename:
		c.files[newName] = held
		fallthrough
	default:
		delete(c.files, name)
	}
	return nil, 0
}

func bitwiseCRC(data []byte) (crc uint32) {
	for _, b := range data {
		crc ^= uint32(b)
		for range 8 {
			crc = crc>>1 ^ 0xEDB88320&-(crc&1)
		}
	}
	return crc
}

const testPath = "/APM/scripts/a.lua"

// The test's file starts with ! only once it is whole.
var (
	testDraft = []byte("#" + strings.Repeat("0123456789", 150))
	testFile  = request.File{
		Folders: []string{"/APM/scripts", "scripts"}, Name: "a.lua", Data: append([]byte("!"), testDraft[1:]...),
		Drafts: [][]byte{testDraft},
	}
)

func cardWorld(t *testing.T, seed uint64) (*world, *testCard) {
	w := newWorld(t, ardupilot, ClientConfig{Target: 1}, seed)
	card := &testCard{
		files: map[string][]byte{testPath: []byte("old")}, folders: map[string]bool{".": true, "/APM": true},
	}
	card.onChange = func() {
		held, exists := card.files[testPath]
		inert := card.noRename && !bytes.HasPrefix(held, []byte("!"))
		if exists && !inert && string(held) != "old" && !bytes.Equal(held, testFile.Data) {
			t.Errorf("a part of the file is in place: %d bytes", len(held))
		}
	}
	w.ap.card = card
	w.WantRates(testRates)
	w.run(3 * time.Second)
	return w, card
}

func (w *world) putsFile(at string) {
	w.t.Helper()
	w.PutFile(w.time, 1, testFile)
	w.succeeds(1)
	if got := w.ap.card.files[at]; !bytes.Equal(got, testFile.Data) {
		w.t.Errorf("%s holds %d bytes, which are not the file", at, len(got))
	}
}

func (w *world) stationFTP(seq uint16, opcode ftpOpcode, name string) {
	m := &mav.MessageFileTransferProtocol{TargetSystem: 1}
	binary.LittleEndian.PutUint16(m.Payload[:], seq)
	m.Payload[3], m.Payload[4] = byte(opcode), byte(copy(m.Payload[12:], name))
	w.station(m)
}

func TestPutFileReplacesAFileAndLeavesARightOneAlone(t *testing.T) {
	for _, noRename := range []bool{false, true} {
		w, card := cardWorld(t, 1)
		card.noRename = noRename
		w.putsFile(testPath)
		writes := card.writes
		w.putsFile(testPath)
		if len(card.files) != 1 || card.open != "" || card.writes != writes {
			t.Errorf("%d files, %q open, %d writes too many", len(card.files), card.open, card.writes-writes)
		}
	}
}

func TestPutFileTakesTheFirstFolderWhoseParentExists(t *testing.T) {
	w, card := cardWorld(t, 1)
	delete(card.folders, "/APM")
	w.putsFile("scripts/a.lua")
}

// The station's requests wipe out the answer that the autopilot remembers, so ours are carried out twice.
func TestPutFileOverAFoulLink(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w, card := cardWorld(t, seed)
			card.noRename, w.up, w.down = seed%4 == 0, foulAir, foulAir
			w.onSent = func(wire.Frame) {
				if seed%2 == 1 && w.random.IntN(10) == 0 {
					w.stationFTP(uint16(w.random.Uint32()), ftpChecksum, "log.bin")
				}
			}
			w.putsFile(testPath)
		})
	}
}

func TestPutFileWaitsForAStationsSessionAndOutlastsAnAbandonedOne(t *testing.T) {
	w, card := cardWorld(t, 1)
	w.stationFTP(0, ftpCreate, "theirs")
	w.PutFile(w.time, 1, testFile)
	for seq := range uint16(30) {
		w.stationFTP(2+2*seq, ftpWrite, "x")
		w.run(time.Second)
	}
	if card.writes != 30 || !strings.Contains(w.Progress().Step, "another station") {
		t.Errorf("the station wrote %d pieces of 30, and we are %v", card.writes, w.Progress())
	}
	w.succeeds(1)
}

func TestPutFileEndsWithTheCause(t *testing.T) {
	for want, spoil := range map[error]func(*world){
		ftpCardFault:   func(w *world) { w.ap.card.folders = nil },
		errFileDiffers: func(w *world) { w.ap.card.spoiled = true },
		ErrTimeout:     func(w *world) { w.ap.card = nil },
		errFTPBusy: func(w *world) {
			w.stationFTP(0, ftpCreate, "theirs")
			w.onSent = func(wire.Frame) { w.stationFTP(uint16(w.random.Uint32()), ftpWrite, "x") }
		},
	} {
		w, card := cardWorld(t, 1)
		spoil(w)
		w.PutFile(w.time, 1, testFile)
		if err := w.result(1).Err; !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
		if _, left := card.files[testPath+".part"]; left || string(card.files[testPath]) != "old" {
			t.Errorf("after %v the card is not as it was", want)
		}
		w.wantProblem("")
	}
}
