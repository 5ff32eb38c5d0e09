package wire

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"encoding/hex"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// SigningKey turns 64 hexadecimal digits into the key that they spell, and any other text into its SHA-256, as ground
// stations do with a passphrase. Empty text gives nil: no signing.
func SigningKey(passphraseOrHex string) []byte {
	if passphraseOrHex == "" {
		return nil
	}
	if key, err := hex.DecodeString(passphraseOrHex); err == nil && len(key) == sha256.Size {
		return key
	}
	key := sha256.Sum256([]byte(passphraseOrHex))
	return key[:]
}

// Signatures are stamped in steps of 10 µs since 2015.
const (
	stampEpochMicros = 1420070400 * 1_000_000
	stampsPerMinute  = 60 * 100_000
	stampLen, macLen = 6, 6
)

// SigningFault is why a frame was not trusted, in words for the operator.
type SigningFault string

const (
	unsignedFrame SigningFault = "the aircraft does not sign its messages: " +
		"set the same signing key on it, or run without one"
	wrongKey      SigningFault = "the aircraft signs with another key: give the passphrase that was set on it"
	replayedFrame SigningFault = "the aircraft's signatures are out of date: either it does not hear sprayd, or " +
		"old messages are being replayed; check that the link works both ways"
)

type signedStream struct {
	from Address
	link uint8
}

// Signer signs our frames and checks the aircraft's.
type Signer struct {
	key    []byte
	stamp  uint64 // never behind a stamp sent or accepted
	newest map[signedStream]uint64
}

// NewSigner returns a Signer that has sent and accepted nothing yet.
func NewSigner(key []byte) *Signer {
	return &Signer{key: bytes.Clone(key), newest: map[signedStream]uint64{}}
}

func (s *Signer) advance(now time.Time) {
	s.stamp = max(s.stamp, uint64(max(0, now.UnixMicro()-stampEpochMicros)/10))
}

func (s *Signer) mac(signed []byte) []byte {
	var buf [sha256.Size + maxFrameLen]byte
	sum := sha256.Sum256(append(append(buf[:0], s.key...), signed...))
	return sum[:macLen]
}

// Encode makes a signed MAVLink 2 frame.
func (s *Signer) Encode(now time.Time, m message.Message, seq uint8, from Address, urgent bool) []byte {
	raw := encodeFrame(m, seq, from.System, from.Component, flagSigned)
	s.advance(now)
	s.stamp++
	// Urgent frames overtake others in the queue. In the same stream, they would make those look like replays.
	link := byte(0)
	if urgent {
		link = 1
	}
	raw = append(raw, link)
	raw = append(raw, binary.LittleEndian.AppendUint64(nil, s.stamp)[:stampLen]...)
	return append(raw, s.mac(raw)...)
}

// Check returns no fault for a frame that is signed with our key and newer than all before it in its stream.
func (s *Signer) Check(now time.Time, f Frame) SigningFault {
	if !IsSigned(f) {
		return unsignedFrame
	}
	macAt := len(f.Raw) - macLen
	if subtle.ConstantTimeCompare(s.mac(f.Raw[:macAt]), f.Raw[macAt:]) != 1 {
		return wrongKey
	}
	stamp := binary.LittleEndian.Uint64(f.Raw[macAt-stampLen:]) & (1<<(8*stampLen) - 1)
	stream := signedStream{SenderOf(f), f.Raw[len(f.Raw)-signatureLen]}
	s.advance(now)
	// An autopilot with no GPS time is not shut out: it takes up the stamp of our heartbeats.
	if newest, known := s.newest[stream]; known && stamp <= newest || !known && stamp+stampsPerMinute < s.stamp {
		return replayedFrame
	}
	s.newest[stream] = stamp
	s.stamp = max(s.stamp, stamp)
	return ""
}
