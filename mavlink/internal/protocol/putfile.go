package protocol

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

// fileTries is how often a file is begun. It was chosen.
const fileTries = 5

var errFileDiffers = errors.New("its checksum on board is wrong: the autopilot's card may be full or faulty")

// fileJob puts one file on the autopilot. Each of its steps makes a request, and names the step that takes the answer.
//
// A request may be carried out twice, since an autopilot remembers only its last answer to anyone. So no refusal is
// trusted to mean that nothing happened: the job starts again from the file's checksum.
type fileJob struct {
	op   Op
	file request.File
	line ftpLine
	path string

	tries, written int
	ended          bool
	err            error
}

// PutFile writes a file by MAVLink FTP, unless it is there already, and verifies its checksum. It is written under
// another name and then renamed, so that its own name never holds a part of it.
func (c *Client) PutFile(now time.Time, id Op, file request.File) {
	c.now = now
	j := &fileJob{op: id, file: file, line: newFTPLine(now)}
	j.findFolder(file.Folders)
	c.files = append(c.files, j)
	c.tickFiles()
}

func (c *Client) tickFiles() {
	for len(c.files) > 0 {
		j := c.files[0]
		if !j.ended {
			err := c.tickFTP(&j.line)
			if err == nil {
				return
			}
			j.end(err)
		}
		c.files = c.files[1:]
		c.emit(Result{Op: j.op, Err: j.err})
	}
}

func (c *Client) hearFile(m *ardupilotmega.MessageFileTransferProtocol) {
	if len(c.files) > 0 {
		c.hearFTP(&c.files[0].line, m)
		c.tickFiles()
	}
}

func (j *fileJob) end(err error) {
	j.ended = true
	if err != nil {
		j.err = fmt.Errorf("writing %s: %w", j.file.Name, err)
	}
}

func (j *fileJob) progress() Progress {
	if j.line.request.behindAnotherClient {
		return Progress{Step: "waiting for another station's file transfer to end"}
	}
	return Progress{Step: "writing the bytes of " + j.file.Name, Done: j.written, Total: len(j.file.Data)}
}

func (j *fileJob) partPath() string { return j.path + ".part" }

// about makes a request that names a file, or two with a zero byte between.
func (j *fileJob) about(opcode ftpOpcode, path string, then func(error)) {
	j.line.ask(opcode, 0, []byte(path), func(_ []byte, err error) { then(err) })
}

func (j *fileJob) findFolder(folders []string) {
	if len(folders) == 0 {
		j.end(ftpNotFound)
		return
	}
	j.path = folders[0] + "/" + j.file.Name
	if len(j.partPath())+1+len(j.path) >= ftpPieceLen {
		j.end(errors.New("its path is too long"))
		return
	}
	j.about(ftpMakeFolder, folders[0], func(err error) {
		switch {
		case err == nil || errors.Is(err, ftpExists):
			j.begin()
		case errors.Is(err, ftpNotFound):
			j.findFolder(folders[1:])
		default:
			j.end(err)
		}
	})
}

func (j *fileJob) begin() {
	j.tries++
	j.verify(j.path, j.file.Data, func(err error) {
		if err == nil {
			j.end(nil)
			return
		}
		j.write(j.partPath(), nil, j.file.Data, j.rename)
	})
}

// retry begins again, or clears up and gives up.
func (j *fileJob) retry(cause error) {
	if j.tries < fileTries {
		j.begin()
		return
	}
	j.about(ftpRemove, j.partPath(), func(error) { j.end(cause) })
}

func (j *fileJob) verify(path string, want []byte, then func(error)) {
	j.line.ask(ftpChecksum, 0, []byte(path), func(sum []byte, err error) {
		// MAVLink's CRC-32 starts from zero, and is not inverted at the end.
		wantSum := ^crc32.Update(^uint32(0), crc32.IEEETable, want)
		if err == nil && (len(sum) < 4 || binary.LittleEndian.Uint32(sum) != wantSum) {
			err = errFileDiffers
		}
		then(err)
	})
}

// write turns a file from what it holds, or nil to create it, into what it should hold, and verifies it. It takes a new
// session, in which a late copy of an earlier piece is refused.
func (j *fileJob) write(path string, holds, want []byte, then func()) {
	// The card has the file only once it is closed.
	finish := func(cause error) {
		j.about(ftpClose, "", func(error) {
			if cause != nil {
				j.retry(cause)
				return
			}
			j.verify(path, want, j.orRetry(then))
		})
	}
	var writeFrom func(at int, err error)
	writeFrom = func(at int, err error) {
		for at < min(len(holds), len(want)) && holds[at] == want[at] {
			at++
		}
		if err != nil || at == len(want) {
			finish(err)
			return
		}
		j.written = at
		piece := want[at:min(at+ftpPieceLen, len(want))]
		j.line.ask(ftpWrite, at, piece, func(_ []byte, err error) { writeFrom(at+len(piece), err) })
	}
	opcode := ftpOpen
	if holds == nil {
		opcode = ftpCreate
	}
	j.line.nextSession()
	j.about(opcode, path, func(err error) { writeFrom(0, err) })
}

func (j *fileJob) orRetry(then func()) func(error) {
	return func(err error) {
		if err != nil {
			j.retry(err)
		} else {
			then()
		}
	}
}

func (j *fileJob) rename() {
	names := j.partPath() + "\x00" + j.path
	confirm := func(error) { j.verify(j.path, j.file.Data, j.orRetry(func() { j.end(nil) })) }
	j.about(ftpRename, names, func(err error) {
		switch {
		case errors.Is(err, ftpExists): // a FAT card does not rename over a file
			j.about(ftpRemove, j.path, func(error) { j.about(ftpRename, names, confirm) })
		case errors.Is(err, ftpFailed) || errors.Is(err, ftpUnknown): // ArduPilot before 4.4 cannot rename
			drafts := append(slices.Clone(j.file.Drafts), j.file.Data)
			j.about(ftpRemove, j.partPath(), func(error) { j.writeInPlace(nil, drafts) })
		default:
			confirm(err)
		}
	})
}

func (j *fileJob) writeInPlace(holds []byte, drafts [][]byte) {
	if len(drafts) == 0 {
		j.end(nil)
		return
	}
	j.write(j.path, holds, drafts[0], func() { j.writeInPlace(drafts[0], drafts[1:]) })
}
