package supervisor

import (
	"errors"
	"maps"
	"slices"
	"time"

	"sprayd/mavlink"
)

// paramReader keeps the autopilot's version, parameters and rally points known.
type paramReader struct {
	*shared
	// current is false from anything that may have changed them, such as a restart or a flight, until they are read.
	current bool
	readAt  time.Time

	// A reading takes several rounds where one parameter shows that others exist. Its values count only together.
	covered  []string
	gathered mavlink.Params
}

// step reads what is missing. On the ground it reads again while any parameter is unsafe, since the operator may be
// putting it right.
func (p *paramReader) step() {
	const rereadAfter = 5 * time.Second
	if !p.craft.Autopilot.HasVersion() && p.mayAsk(forVersion) {
		p.requests.send(forVersion, mavlink.VersionCommand())
	}
	recheck := p.phase.OnGround() && p.now.Sub(p.readAt) > rereadAfter && p.craft.Autopilot.Unsafe()
	if (!p.current || recheck) && p.mayAsk(forParams) && p.mayAsk(forRally) {
		p.requests.ask(forParams, ReadParams{p.beginReading()})
	}
}

// outdate also drops a reading that is under way, whose first values may be from before the change.
func (p *paramReader) outdate() {
	p.requests.cancel(forParams, forRally)
	p.current = false
}

// beginReading returns the names that are worth asking for, by what is known so far.
func (p *paramReader) beginReading() []string {
	p.covered, p.gathered = p.craft.ParamNames(nil), mavlink.Params{}
	return p.covered
}

// rereadKnown asks only for the parameters that the autopilot has, which is much quicker than proving the rest absent.
func (p *paramReader) rereadKnown() {
	var names []string
	for _, name := range p.beginReading() {
		if _, has := p.craft.Autopilot.Params[name]; has {
			names = append(names, name)
		}
	}
	p.current = false
	p.requests.ask(forParams, ReadParams{names})
}

// paramsAnswered reports whether the reading is complete.
func (p *paramReader) paramsAnswered(result mavlink.Result) bool {
	p.readAt = p.now
	maps.Copy(p.gathered, result.Params)
	if result.Err != nil || len(p.gathered) == 0 { // an autopilot may ignore requests early in its boot
		return false
	}
	covered := func(name string) bool { return slices.Contains(p.covered, name) }
	further := slices.DeleteFunc(p.craft.ParamNames(p.gathered), covered)
	if len(further) > 0 {
		p.covered = slices.Concat(p.covered, further)
		p.requests.ask(forParams, ReadParams{further})
		return false
	}
	p.craft.TakeParams(p.gathered)
	p.current = true
	if none := p.craft.Firmware.NoRally(); none != nil && p.phase.OnGround() {
		p.current = false
		p.requests.ask(forRally, Verify{*none})
	}
	return true
}

func (p *paramReader) rallyAnswered(err error) {
	mismatch, hasPoints := errors.AsType[*mavlink.MismatchError](err)
	switch {
	case hasPoints:
		p.craft.TakeRallyCount(mismatch.GotCount)
	case err == nil:
		p.craft.TakeRallyCount(0)
	default:
		return
	}
	p.current = true
}
