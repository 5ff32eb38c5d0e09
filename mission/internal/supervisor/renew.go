package supervisor

import (
	"errors"
	"slices"

	"sprayd/mavlink"
)

// renewal tells the autopilot of a fresh battery and a filled tank. No reset is asked for again once it is refused.
type renewal struct {
	answered int  // how many of the resets have been
	awaited  bool // the request under way is a reset
	ofPack   bool // and not of the tank
	// packRefusal is the answer to a pack's reset, until the count has shown whether that matters.
	packRefusal error
}

// sendNext reports whether a reset was left to send.
func (r *renewal) sendNext(s *shared, freshBattery bool, litres float64) bool {
	craft := s.craft
	packs := craft.Firmware.RenewPacks(craft.Autopilot.Params, freshBattery)
	resets := slices.Concat(packs, craft.Firmware.RenewTank(craft.Autopilot.Params, &craft.Setup, litres))
	if r.awaited, r.ofPack = r.answered < len(resets), r.answered < len(packs); r.awaited {
		s.requests.send(forPrepare, resets[r.answered])
	}
	return r.awaited
}

// take reports whether the result settles a reset. One that went unanswered is the link's trouble, and does not.
func (r *renewal) take(s *shared, err error) bool {
	_, refused := errors.AsType[*mavlink.RefusedError](err)
	switch {
	case !r.awaited || err != nil && !refused:
		return false
	case refused && r.ofPack:
		r.packRefusal = err
	case refused:
		s.log.Warn("The autopilot's tank gauge will be wrong: %v. Restart it after each filling.", err)
	}
	s.failures.forget(forPrepare)
	r.answered, r.awaited = r.answered+1, false
	return true
}

// foiled returns the refusal that has left a used battery's count in place, if one has. A pack that reports its own
// charge refuses too, and a restart has set the count already. Call it once the charge is known.
func (r *renewal) foiled(s *shared) error {
	refusal := r.packRefusal
	if r.packRefusal = nil; s.craft.CountsUsedPack() {
		return refusal
	}
	return nil
}
