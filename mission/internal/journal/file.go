package journal

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// FileName is the journal's name in a state folder.
const FileName = "journal.db"

const (
	bucketName = "job"
	lockWait   = 300 * time.Millisecond
)

// ErrLocked says that another sprayd has the job's journal open.
var ErrLocked = errors.New("another sprayd is running this job")

// File is a journal on disk. Its lock keeps a second daemon off the job.
type File struct{ db *bolt.DB }

// Open takes the lock on a state folder's journal, which it creates if need be. One that is refused stays as it was.
func Open(dir string) (*File, *Journal, error) {
	if _, err := Read(dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, nil, fmt.Errorf("cannot make the state folder: %w; choose another with --state", err)
	}
	path := filepath.Join(dir, FileName)
	db, err := bolt.Open(path, 0o644, &bolt.Options{Timeout: lockWait})
	if err != nil {
		return nil, nil, explain(path, err)
	}
	j, err := readAll(db)
	if err != nil {
		return nil, nil, errors.Join(explain(path, err), db.Close())
	}
	return &File{db}, j, nil
}

// Read reads a state folder's journal, and writes nothing.
func Read(dir string) (j *Journal, err error) {
	path := filepath.Join(dir, FileName)
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.Size() == 0 { // the daemon died before it wrote anything
		return Decode(nil)
	}
	// bbolt maps the file, and panics or faults on a damaged page.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			j, err = nil, explain(path, fmt.Errorf("%v", cause))
		}
	}()
	db, err := bolt.Open(path, 0, &bolt.Options{ReadOnly: true, Timeout: lockWait})
	if err != nil {
		return nil, explain(path, err)
	}
	defer db.Close()
	j, err = readAll(db)
	if err != nil {
		return nil, explain(path, err)
	}
	return j, nil
}

func readAll(db *bolt.DB) (*Journal, error) {
	in := Entries{}
	err := db.View(func(tx *bolt.Tx) error {
		return tx.ForEach(func(name []byte, bucket *bolt.Bucket) error {
			if string(name) != bucketName || bucket == nil {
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
	return Decode(in)
}

func explain(path string, err error) error {
	var newer *NewerFormatError
	var system *fs.PathError
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return fmt.Errorf("%w: %s is locked; use that one, or stop it first", ErrLocked, path)
	case errors.As(err, &newer):
		return &NewerFormatError{Path: path, Format: newer.Format}
	case errors.As(err, &system):
		return fmt.Errorf("cannot use the journal: %w; "+
			"free some disk space, correct the permissions, or choose another folder with --state", err)
	}
	return fmt.Errorf("%s is damaged (%w), and is untouched: restore it from a copy, "+
		"or start afresh with another --state folder; the .tlog files beside it show what was flown", path, err)
}

// Write stores the entries, all at once or not at all.
func (f *File) Write(out Entries) error {
	return f.db.Update(func(tx *bolt.Tx) error {
		bucket, err := tx.CreateBucketIfNotExists([]byte(bucketName))
		if err != nil {
			return err
		}
		for key, value := range out {
			if err := bucket.Put([]byte(key), value); err != nil {
				return err
			}
		}
		return nil
	})
}

// Close releases the lock.
func (f *File) Close() error { return f.db.Close() }
