package autopilot

import (
	"fmt"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/truth"
	"sprayd/sim/internal/wire"
)

// paramsPerTick paces a listing. It was chosen to take about two fifths of a 57,600-baud radio.
const paramsPerTick = 3

func (b *Base) sendParam(name string, numbered bool) {
	if m := b.Params.Report(name, numbered); m != nil { // neither firmware answers for a name that it lacks
		b.Send(m)
	}
}

func (b *Base) readParam(m *mav.MessageParamRequestRead) {
	i, names := int(m.ParamIndex), b.Params.Names()
	switch {
	case i < 0:
		b.sendParam(m.ParamId, false)
	case i < len(names):
		b.sendParam(names[i], true)
	}
}

func (b *Base) setParam(from wire.Address, m *mav.MessageParamSet) {
	if !b.Params.Apply(m) {
		return
	}
	b.Firmware.ParamsChanged()
	detail := fmt.Sprintf("%s=%g", m.ParamId, float32(b.Params.Get(m.ParamId)))
	b.Note(truth.Event{Kind: truth.EventParam, Cause: CommandFrom(from), Detail: detail})
	b.sendParam(m.ParamId, false)
}

// Listing is true while a station is owed parameters.
func (b *Base) Listing() bool { return len(b.listing) > 0 }

func (b *Base) listParams() {
	for i := 0; i < paramsPerTick && len(b.listing) > 0 && b.Streams.RadioHasRoom(); i++ {
		b.sendParam(b.listing[0], true)
		b.listing = b.listing[1:]
	}
}
