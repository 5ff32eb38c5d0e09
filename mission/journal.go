package mission

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"sprayd/planner/field"
)

const (
	journalFormat = 1
	journalName   = "journal.db"

	// Each value is JSON followed by its CRC-32, since bbolt itself checks only its meta pages.
	formatKey   = "format"
	layoutKey   = "layout"
	standingKey = "standing"
	countKey    = "flights"
)

var journalBucket = []byte("job")

func flightKey(index int) string { return fmt.Sprintf("flight/%06d", index+1) }

// ErrLocked says that another sprayd has the job's journal open.
var ErrLocked = errors.New("another sprayd is running this job")

// entries are journal values by key. They are written all at once, or not at all.
type entries map[string][]byte

// A store keeps entries.
type store interface {
	write(entries) error
}

// changes names the parts of a book that differ from the journal.
type changes struct {
	layout, standing bool
	flights          bool
	fromFlight       int
}

func (b *book) encode(changed changes) (entries, error) {
	out := entries{}
	err := errors.Join(put(out, formatKey, journalFormat), put(out, countKey, len(b.Flights)))
	if changed.layout {
		err = errors.Join(err, put(out, layoutKey, &b.Layout))
	}
	if changed.standing {
		err = errors.Join(err, put(out, standingKey, &b.Standing))
	}
	for i := changed.fromFlight; changed.flights && i < len(b.Flights); i++ {
		err = errors.Join(err, put(out, flightKey(i), &b.Flights[i]))
	}
	return out, err
}

func put[T any](out entries, key string, value T) error {
	data, err := json.Marshal(value)
	out[key] = binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
	return err
}

func get[T any](in entries, key string, value *T) error {
	data := in[key]
	end := len(data) - crc32.Size
	if end < 0 || binary.BigEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return fmt.Errorf("its entry %q is missing or fails its checksum", key)
	}
	return json.Unmarshal(data[:end], value)
}

// newerFormatError is a journal that a later sprayd wrote.
type newerFormatError int

func (e newerFormatError) Error() string { return "format " + strconv.Itoa(int(e)) }

func decodeBook(in entries) (*book, error) {
	b := &book{}
	if len(in) == 0 {
		return b, nil
	}
	var format, count int
	if err := get(in, formatKey, &format); err != nil {
		return nil, err
	}
	if format > journalFormat {
		return nil, newerFormatError(format)
	}
	err := errors.Join(get(in, layoutKey, &b.Layout), get(in, standingKey, &b.Standing), get(in, countKey, &count))
	b.Flights = make([]flightRecord, min(max(count, 0), len(in)))
	for i := range b.Flights {
		err = errors.Join(err, get(in, flightKey(i), &b.Flights[i]))
	}
	return b, err
}

// journal is a job's book on disk. Its file lock keeps a second daemon off the job.
type journal struct{ db *bolt.DB }

const lockWait = 300 * time.Millisecond

// openJournal reads the book without writing, so that a journal that is refused stays as it was; then it takes the lock.
func openJournal(dir string) (*journal, *book, error) {
	path := filepath.Join(dir, journalName)
	if _, err := readJournal(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, nil, fmt.Errorf("cannot make the state folder: %w; choose another with --state", err)
	}
	db, err := bolt.Open(path, 0o644, &bolt.Options{Timeout: lockWait})
	if err != nil {
		return nil, nil, explainJournal(path, err)
	}
	b, err := readBook(db)
	if err != nil {
		return nil, nil, errors.Join(explainJournal(path, err), db.Close())
	}
	return &journal{db}, b, nil
}

func readJournal(path string) (b *book, err error) {
	if info, err := os.Stat(path); err != nil {
		return nil, err
	} else if info.Size() == 0 { // the daemon died before it wrote anything
		return &book{}, nil
	}
	// bbolt maps the file, and panics or faults on a damaged page.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			b, err = nil, explainJournal(path, fmt.Errorf("%v", cause))
		}
	}()
	db, err := bolt.Open(path, 0, &bolt.Options{ReadOnly: true, Timeout: lockWait})
	if err != nil {
		return nil, explainJournal(path, err)
	}
	defer db.Close()
	if b, err = readBook(db); err != nil {
		return nil, explainJournal(path, err)
	}
	return b, nil
}

func readBook(db *bolt.DB) (*book, error) {
	in := entries{}
	err := db.View(func(tx *bolt.Tx) error {
		return tx.ForEach(func(name []byte, bucket *bolt.Bucket) error {
			if string(name) != string(journalBucket) || bucket == nil {
				return fmt.Errorf("it holds a foreign part, %q", name)
			}
			return bucket.ForEach(func(key, value []byte) error {
				in[string(key)] = append([]byte(nil), value...)
				return nil
			})
		})
	})
	if err != nil {
		return nil, err
	}
	return decodeBook(in)
}

func explainJournal(path string, err error) error {
	var newer newerFormatError
	var system *fs.PathError
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return fmt.Errorf("%w: %s is locked; use that one, or stop it first", ErrLocked, path)
	case errors.As(err, &newer):
		return &JobError{fmt.Errorf("%s has format %d, and this sprayd reads up to %d: use the newer sprayd that wrote it; the file is untouched", path, int(newer), journalFormat)}
	case errors.As(err, &system):
		return fmt.Errorf("cannot use the journal: %w; free some disk space, mend the permissions, or choose another folder with --state", err)
	}
	return fmt.Errorf("%s is damaged (%w), and is untouched: restore it from a copy, or start afresh with another --state folder; the .tlog files beside it show what was flown", path, err)
}

func (j *journal) write(out entries) error {
	return j.db.Update(func(tx *bolt.Tx) error {
		bucket, err := tx.CreateBucketIfNotExists(journalBucket)
		for key, value := range out {
			if err == nil {
				err = bucket.Put([]byte(key), value)
			}
		}
		return err
	})
}

func (j *journal) close() error { return j.db.Close() }

// ReadScene reads a job's progress from its state folder, and changes nothing. It fails with [ErrLocked] while a daemon runs the job.
func ReadScene(stateDir string, site *field.Site) (Scene, error) {
	b, err := readJournal(filepath.Join(stateDir, journalName))
	if errors.Is(err, fs.ErrNotExist) {
		return Scene{}, &JobError{fmt.Errorf("%s holds no journal: fly the job first, or name its folder with --state", stateDir)}
	} else if err != nil {
		return Scene{}, err
	}
	if _, err := b.reconcile(site, b.Layout.SwathM); err != nil {
		return Scene{}, &JobError{err}
	}
	runs := b.runs(site.Frame)
	return b.scene(site, runs, b.ledger(runs, len(b.Flights))), nil
}
