// Package gauge turns noisy, coarse and sometimes absent readings into the charge and liquid that are really on board.
package gauge

// median passes on the middle of the last three readings, so that one wild sample changes nothing.
// Each reading keeps its own stamp, so the delay that this adds does not skew rates.
type median[Stamp any] struct {
	window [3]reading[Stamp]
	count  int
}

type reading[Stamp any] struct {
	value float64
	stamp Stamp
}

func (m *median[Stamp]) add(value float64, stamp Stamp) (middle reading[Stamp], ok bool) {
	m.window = [3]reading[Stamp]{m.window[1], m.window[2], {value, stamp}}
	if m.count++; m.count < len(m.window) {
		return middle, false
	}
	oldest, between, newest := m.window[0], m.window[1], m.window[2]
	switch {
	case (between.value-oldest.value)*(between.value-newest.value) <= 0:
		return between, true
	case (newest.value-oldest.value)*(newest.value-between.value) <= 0:
		return newest, true
	}
	return oldest, true
}
