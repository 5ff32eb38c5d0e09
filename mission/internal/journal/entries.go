package journal

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"
)

// Format is the version of the stored types.
const Format = 4

const (
	formatKey = "format"
	layoutKey = "layout"
	stateKey  = "standing"
	countKey  = "flights"
)

func flightKey(index int) string { return fmt.Sprintf("flight/%06d", index+1) }

// Entries are a journal's values by key. They are written all at once, or not at all.
// Each is JSON followed by its CRC-32, since the file's own checks cover only its first pages.
type Entries map[string][]byte

func put[T any](out Entries, key string, value T) error {
	data, err := json.Marshal(value)
	out[key] = binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
	return err
}

func get[T any](in Entries, key string, value *T) error {
	data := in[key]
	end := len(data) - crc32.Size
	if end < 0 || binary.BigEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return fmt.Errorf("its entry %q is missing or fails its checksum", key)
	}
	return json.Unmarshal(data[:end], value)
}

// NewerFormatError is a journal that a later sprayd wrote.
type NewerFormatError struct {
	Path   string
	Format int
}

func (e *NewerFormatError) Error() string {
	return fmt.Sprintf("%s has format %d, and this sprayd reads up to %d: "+
		"use the newer sprayd that wrote it; the file is untouched", e.Path, e.Format, Format)
}
