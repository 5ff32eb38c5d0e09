package mavlink

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"encoding/hex"
	"time"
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

// signingFault is why a frame was not trusted, in words for the operator.
type signingFault string

const (
	unsignedFrame signingFault = "the aircraft does not sign its messages: set the same signing key on it, or run without one"
	wrongKey      signingFault = "the aircraft signs with another key: give the passphrase that was set on it"
	replayedFrame signingFault = "the aircraft's signatures are out of date: either it does not hear sprayd, or old messages " +
		"are being replayed; check that the link works both ways"
)

type signedStream struct {
	from address
	link uint8
}

// signer signs our frames and checks the aircraft's.
type signer struct {
	key    []byte
	stamp  uint64 // never behind a stamp sent or accepted
	newest map[signedStream]uint64
}

func (s *signer) advance(now time.Time) {
	s.stamp = max(s.stamp, uint64(max(0, now.UnixMicro()-stampEpochMicros)/10))
}

func (s *signer) mac(signed []byte) []byte {
	var buf [sha256.Size + maxFrameLen]byte
	sum := sha256.Sum256(append(append(buf[:0], s.key...), signed...))
	return sum[:macLen]
}

func (s *signer) sign(now time.Time, raw []byte, urgent bool) []byte {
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

// check returns no fault for a frame that is signed with our key and newer than all before it in its stream.
func (s *signer) check(now time.Time, f Frame) signingFault {
	if !f.isSigned() {
		return unsignedFrame
	}
	macAt := len(f.Raw) - macLen
	if subtle.ConstantTimeCompare(s.mac(f.Raw[:macAt]), f.Raw[macAt:]) != 1 {
		return wrongKey
	}
	stamp := binary.LittleEndian.Uint64(f.Raw[macAt-stampLen:]) & (1<<(8*stampLen) - 1)
	stream := signedStream{address{f.System, f.Component}, f.Raw[len(f.Raw)-signatureLen]}
	s.advance(now)
	// An autopilot with no GPS time is not shut out: it takes up the stamp of our heartbeats.
	if newest, known := s.newest[stream]; known && stamp <= newest || !known && stamp+stampsPerMinute < s.stamp {
		return replayedFrame
	}
	s.newest[stream] = stamp
	s.stamp = max(s.stamp, stamp)
	return ""
}
