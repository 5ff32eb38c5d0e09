package protocol

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/wire"
)

// ftpOpcode is what a MAVLink FTP request asks for.
type ftpOpcode uint8

const (
	ftpClose      ftpOpcode = 1
	ftpCreate     ftpOpcode = 6
	ftpWrite      ftpOpcode = 7
	ftpRemove     ftpOpcode = 8
	ftpMakeFolder ftpOpcode = 9
	ftpOpen       ftpOpcode = 11 // for writing
	ftpRename     ftpOpcode = 13
	ftpChecksum   ftpOpcode = 14
	ftpAck        ftpOpcode = 128
	ftpNak        ftpOpcode = 129
)

// ftpRefusal is the reason in a refusal.
type ftpRefusal uint8

const (
	ftpFailed       ftpRefusal = 1 // also for an opcode that the autopilot lacks
	ftpCardFault    ftpRefusal = 2
	ftpOtherSession ftpRefusal = 4
	ftpUnknown      ftpRefusal = 7
	ftpExists       ftpRefusal = 8
	ftpNotFound     ftpRefusal = 10
)

func (r ftpRefusal) Error() string {
	switch r {
	case ftpCardFault:
		return "the autopilot's card is missing, full or faulty"
	case ftpNotFound:
		return "the autopilot does not find it, and may have no card"
	}
	return fmt.Sprintf("the autopilot refused, with FTP error %d", r)
}

const (
	ftpHeaderLen, ftpPieceLen = 12, 239

	// ArduPilot has one session, and ends an abandoned one after 3 s in which it has answered nobody. Asking any sooner
	// would keep that one alive.
	ftpBusyWait = 3500 * time.Millisecond
	// These limits were chosen, not measured. TestPutFileOverAFoulLink tries them.
	ftpCardTime        = 200 * time.Millisecond // for the card, and for a long frame to cross a radio
	ftpSilence         = 10 * time.Second
	ftpSilenceTimeouts = 20 // added to ftpSilence, for a slow link
	ftpLongestBusy     = 2 * time.Minute
)

var errFTPBusy = errors.New("another station keeps the autopilot's file transfer busy: let it finish, or close it")

// ftpRequest is one request, which is repeated until it is answered.
type ftpRequest struct {
	opcode ftpOpcode
	offset int
	data   []byte
	// then takes the answer: its data, or an ftpRefusal.
	then func(data []byte, err error)

	seq                 uint16
	askedAt, aliveAt    time.Time // aliveAt is the last sign that the autopilot serves files at all
	due                 time.Time
	behindAnotherClient bool
}

// ftpLine carries one request at a time, in one session.
type ftpLine struct {
	session uint8
	seq     uint16
	request ftpRequest
}

// newFTPLine takes its numbers from the time. An autopilot answers a request that is numbered like its last one from
// memory, even if that came from an earlier run of this program.
func newFTPLine(now time.Time) ftpLine {
	l := ftpLine{seq: uint16(now.UnixMilli()), session: uint8(now.Unix())}
	l.nextSession()
	return l
}

// nextSession keeps clear of the low numbers, which ground stations use, and of 255, which means none.
func (l *ftpLine) nextSession() { l.session = 128 + (l.session%128+1)%127 }

func (l *ftpLine) ask(opcode ftpOpcode, offset int, data []byte, then func([]byte, error)) {
	l.request = ftpRequest{opcode: opcode, offset: offset, data: data, then: then}
	l.renumber()
}

func (l *ftpLine) renumber() {
	l.seq += 2 // the answer takes the number between
	l.request.seq = l.seq
}

// tickFTP sends the line's request when it is due, and gives an error when there is no hope of an answer.
func (c *Client) tickFTP(l *ftpLine) error {
	r := &l.request
	if r.askedAt.IsZero() {
		r.askedAt, r.aliveAt = c.now, c.now
	}
	timeout := c.quality.timeout(c.now) + ftpCardTime
	switch {
	case c.now.Before(r.due):
		return nil
	case c.now.Sub(r.aliveAt) > ftpSilence+ftpSilenceTimeouts*timeout:
		return ErrTimeout
	case r.behindAnotherClient && c.now.Sub(r.askedAt) > ftpLongestBusy:
		return errFTPBusy
	}
	m := &ardupilotmega.MessageFileTransferProtocol{TargetSystem: c.target, TargetComponent: wire.AutopilotComponent}
	binary.LittleEndian.PutUint16(m.Payload[:], r.seq)
	m.Payload[2], m.Payload[3], m.Payload[4] = l.session, byte(r.opcode), byte(len(r.data))
	binary.LittleEndian.PutUint32(m.Payload[8:], uint32(r.offset))
	copy(m.Payload[ftpHeaderLen:], r.data)
	if c.everHeard { // not through ask: a board with no FTP is silent, which says nothing of the link
		c.send(m, false)
	}
	r.due = c.now.Add(timeout)
	return nil
}

func (c *Client) hearFTP(l *ftpLine, m *ardupilotmega.MessageFileTransferProtocol) {
	r, p := &l.request, m.Payload[:]
	if !(wire.Address{System: m.TargetSystem, Component: m.TargetComponent}).Reaches(c.self) {
		r.aliveAt, r.behindAnotherClient = c.now, true // ours waits in a queue behind a station's download
		return
	}
	opcode, data := ftpOpcode(p[3]), p[ftpHeaderLen:][:min(p[4], ftpPieceLen)]
	if binary.LittleEndian.Uint16(p) != r.seq+1 || p[2] != l.session || opcode != ftpAck && opcode != ftpNak {
		return
	}
	r.aliveAt = c.now
	c.quality.noteAnswer(c.now)
	switch refusal := ftpRefusal(p[ftpHeaderLen]); {
	case ftpOpcode(p[5]) != r.opcode:
		l.renumber()
	case opcode == ftpAck:
		r.then(data, nil)
	case refusal == ftpOtherSession:
		l.renumber()
		r.due, r.behindAnotherClient = c.now.Add(ftpBusyWait), true
	default:
		r.then(nil, refusal)
	}
}
