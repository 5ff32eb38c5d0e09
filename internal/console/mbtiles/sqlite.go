package mbtiles

import (
	"database/sql"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

var (
	errNotSQLite = errors.New("it is not an SQLite file")
	errDamaged   = errors.New("it is damaged or cut short")
)

// openReadOnly opens an SQLite file so that neither it nor its folder is written to.
func openReadOnly(path string) (*sql.DB, error) {
	// SQLite would say only "unable to open", where the system says why.
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	file.Close()
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	db, err := sql.Open("sqlite", readOnlyURI(filepath.ToSlash(absolute)))
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1) // a map asks for many tiles at once, and must leave the supervisor a core
	return db, nil
}

// readOnlyURI takes an absolute path with forward slashes.
func readOnlyURI(path string) string {
	if !strings.HasPrefix(path, "/") { // it starts with a drive letter
		path = "/" + path
	}
	options := url.Values{
		"mode": {"ro"},
		// Even a reader makes -wal and -shm files beside a database in WAL mode, unless it is called immutable.
		"immutable": {"1"},
		// The file's views are a stranger's SQL. A join with no index must not copy the pictures to make one.
		"_pragma": {"trusted_schema(off)", "automatic_index(off)"},
	}
	return (&url.URL{Scheme: "file", Path: path, RawQuery: options.Encode()}).String()
}

// explain puts SQLite's errors about the file itself into plain words, and passes others through.
func explain(err error) error {
	failure, ok := errors.AsType[*sqlite.Error](err)
	if !ok {
		return err
	}
	const primaryCode = 0xff // the higher bits only refine it
	switch failure.Code() & primaryCode {
	case sqlite3.SQLITE_NOTADB:
		return errNotSQLite
	case sqlite3.SQLITE_CORRUPT:
		return errDamaged
	}
	return err
}
