package ardupilot

import (
	"encoding/binary"
	"hash/crc32"
	"path"
	"strings"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/wire"
)

// The opcodes of MAVLink FTP that are served. Any other fails.
const (
	ftpTerminate, ftpReset                     = 1, 2
	ftpOpenToRead, ftpRead                     = 4, 5
	ftpCreate, ftpWrite, ftpRemove, ftpMakeDir = 6, 7, 8, 9
	ftpOpenToWrite, ftpRename, ftpCRC          = 11, 13, 14
	ftpAck, ftpNak                             = 128, 129
)

// ftpFault is the reason for a refusal, or 0 for none.
type ftpFault uint8

const (
	ftpFail, ftpErrno, ftpBadSize, ftpBadSession ftpFault = 1, 2, 3, 4
	ftpEnd, ftpExists, ftpNotFound               ftpFault = 6, 8, 10
)

const (
	ftpHeader, ftpRoom = 12, 239
	ftpSessionTimeout  = 3 * time.Second // the firmware's
	largestFile        = 1 << 20         // chosen: beyond it the card is full
)

// card is a FAT memory card. Its paths start with a slash.
type card struct {
	files   map[string][]byte
	folders map[string]bool
}

func newCard() *card {
	return &card{files: map[string][]byte{}, folders: map[string]bool{"/": true, "/APM": true}}
}

// ftpServer has one open file, and remembers one answer, for all its clients together.
type ftpServer struct {
	open    string // "" for none
	writing bool
	session uint8
	// activeUntil is renewed by every answer, even one that refuses another client.
	activeUntil time.Duration
	lastReply   mav.MessageFileTransferProtocol
}

type ftpRequest struct {
	session, opcode uint8
	size, offset    int
	data            []byte
}

func (a *arduPilot) serveFile(from wire.Address, m *mav.MessageFileTransferProtocol) {
	s, p := &a.ftp, m.Payload[:]
	r := ftpRequest{session: p[2], opcode: p[3], size: int(p[4]), offset: int(binary.LittleEndian.Uint32(p[8:]))}
	if r.opcode == ftpAck || r.opcode == ftpNak {
		return
	}
	reply := mav.MessageFileTransferProtocol{TargetSystem: from.System, TargetComponent: from.Component}
	binary.LittleEndian.PutUint16(reply.Payload[:], binary.LittleEndian.Uint16(p)+1)
	reply.Payload[2] = r.session
	if last := &s.lastReply; last.TargetSystem != from.System || last.TargetComponent != from.Component ||
		[3]byte(last.Payload[:]) != [3]byte(reply.Payload[:]) {
		r.data = p[ftpHeader:][:min(r.size, ftpRoom)]
		data, fault := a.admitFileRequest(r)
		reply.Payload[3], reply.Payload[5] = ftpAck, r.opcode
		if fault != 0 {
			reply.Payload[3], data = ftpNak, []byte{byte(fault)}
		}
		copy(reply.Payload[8:ftpHeader], p[8:])
		reply.Payload[4] = byte(copy(reply.Payload[ftpHeader:], data))
		s.lastReply = reply
	}
	s.activeUntil = a.Now + ftpSessionTimeout
	if r.opcode == ftpTerminate {
		s.activeUntil = 0
	}
	a.Send(&s.lastReply)
}

func (a *arduPilot) admitFileRequest(r ftpRequest) ([]byte, ftpFault) {
	s := &a.ftp
	foreign := s.open != "" && r.session != s.session
	switch {
	case r.size > ftpRoom || r.offset < 0:
		return nil, ftpBadSize
	case r.opcode == ftpTerminate || r.opcode == ftpReset:
		if !foreign {
			s.open = ""
		}
		return nil, 0
	case foreign && a.Now < s.activeUntil:
		return nil, ftpBadSession
	case foreign:
		s.open = ""
	}
	switch {
	case r.opcode == ftpRead || r.opcode == ftpWrite:
		return s.move(a.card, r)
	case a.card == nil:
		return nil, ftpErrno
	case r.opcode == ftpOpenToRead || r.opcode == ftpOpenToWrite || r.opcode == ftpCreate:
		return s.openFile(a.card, r)
	}
	return a.card.manage(r)
}

func (r ftpRequest) paths() (first, second string) {
	first, second, _ = strings.Cut(string(r.data), "\x00")
	return path.Join("/", first), path.Join("/", strings.TrimRight(second, "\x00"))
}

func (s *ftpServer) openFile(c *card, r ftpRequest) ([]byte, ftpFault) {
	name, _ := r.paths()
	data, exists := c.files[name]
	switch {
	case s.open != "":
		return nil, ftpFail
	case r.opcode == ftpCreate && c.folders[path.Dir(name)]:
		c.files[name] = nil
	case !exists:
		return nil, ftpNotFound
	}
	s.open, s.writing, s.session = name, r.opcode != ftpOpenToRead, r.session
	if s.writing {
		return nil, 0
	}
	return binary.LittleEndian.AppendUint32(nil, uint32(len(data))), 0
}

// move reads or writes a piece of the open file.
func (s *ftpServer) move(c *card, r ftpRequest) ([]byte, ftpFault) {
	if s.open == "" {
		return nil, ftpNotFound
	}
	data := c.files[s.open]
	switch {
	case s.writing != (r.opcode == ftpWrite):
		return nil, ftpFail
	case !s.writing && r.offset >= len(data):
		return nil, ftpEnd
	case !s.writing:
		return data[r.offset:min(len(data), r.offset+r.size)], 0
	case r.offset > largestFile:
		return nil, ftpErrno
	}
	data = append(data, make([]byte, max(0, r.offset+r.size-len(data)))...)
	copy(data[r.offset:], r.data)
	c.files[s.open] = data
	return nil, 0
}

// manage serves the requests that need no open file.
func (c *card) manage(r ftpRequest) ([]byte, ftpFault) {
	name, newName := r.paths()
	data, exists := c.files[name]
	_, taken := c.files[newName]
	switch {
	case r.opcode == ftpMakeDir && c.folders[name], r.opcode == ftpRename && exists && taken:
		return nil, ftpExists
	case r.opcode == ftpMakeDir && c.folders[path.Dir(name)]:
		c.folders[name] = true
	case r.opcode != ftpMakeDir && r.opcode != ftpRemove && r.opcode != ftpRename && r.opcode != ftpCRC:
		return nil, ftpFail
	case !exists || r.opcode == ftpRename && !c.folders[path.Dir(newName)]:
		return nil, ftpNotFound
	case r.opcode == ftpCRC:
		return binary.LittleEndian.AppendUint32(nil, ^crc32.Update(0xFFFFFFFF, crc32.IEEETable, data)), 0
	case r.opcode == ftpRename:
		c.files[newName] = data
		fallthrough
	default:
		delete(c.files, name)
	}
	return nil, 0
}
