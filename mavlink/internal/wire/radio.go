package wire

import "time"

// RadioReportLife is how long a radio's report on its buffer holds. Radios report about once a second; five was chosen
// to outlast a few lost reports.
const RadioReportLife = 5 * time.Second

// Traffic is halved and quartered below these shares of a radio's buffer free. They were chosen, not measured.
const radioFillingPct, radioFullPct = 50, 20

// RadioBackOff is the factor by which to thin traffic that can wait.
func RadioBackOff(bufferFreePct uint8) int {
	switch {
	case bufferFreePct < radioFullPct:
		return 4
	case bufferFreePct < radioFillingPct:
		return 2
	}
	return 1
}
