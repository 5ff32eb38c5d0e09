package supervisor

import (
	"fmt"

	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/reason"
	"sprayd/planner"
)

// worthASortieM is chosen as less swath than anyone would take off for. At the very edge of the range each battery
// sprays less than the one before, so a sortie need not have sprayed nothing at all to have come to nothing.
const worthASortieM = 10

// cameToNothing is true for a closed flight that marked no ground, or that was cut short before much was seen sprayed.
func cameToNothing(flight journal.Flight) bool {
	why := flight.Ending.Load().Kind
	cutShort := why != reason.Complete && why != reason.EndUnheard && why != reason.Recorded
	sprayedM := coverage.Metres(coverage.Marked(flight, coverage.Sprayed))
	return sprayedM < worthASortieM && cutShort ||
		sprayedM == 0 && len(coverage.Marked(flight, coverage.Unconfirmed)) == 0
}

// barrenRow is the latest sorties, as far as they came to nothing in one field.
type barrenRow struct {
	sorties int
	field   int
	why     reason.Reason // of the latest
}

// after adds a closed flight, which was bound for a field.
func (row barrenRow) after(flight journal.Flight, field int) barrenRow {
	why := flight.Ending.Load()
	switch {
	case !cameToNothing(flight) || why.Kind == reason.OperatorAsked:
		return barrenRow{}
	case field != row.field:
		row.sorties = 0
	}
	return barrenRow{row.sorties + 1, field, why}
}

// stop is the check that forbids a third sortie like the last two, until the operator has it tried again. It is nil
// while there is no such row, or when the next sortie starts in another field.
func (row barrenRow) stop(s *shared) *operator.Check {
	next := s.schedule.Next()
	if row.sorties < 2 || next == nil || firstField(s, next) != row.field {
		return nil
	}
	return &operator.Check{
		Name: "last sortie", Level: operator.Alarm, Cure: row.why.Cure(),
		Detail: fmt.Sprintf("%d sorties in a row came to nothing in field %q: %s",
			row.sorties, s.work.Site.Fields[row.field].Name, row.why),
	}
}

func firstField(s *shared, sortie *planner.Sortie) int {
	for _, leg := range sortie.Legs {
		if leg.Kind == planner.Spray {
			return s.work.Runs()[leg.Stretch.Run].Field
		}
	}
	return -1
}

// check says beside the launch why the last sortie came to nothing. That is in the journal, so it outlives a restart.
func (row barrenRow) check(s *shared, list *operator.Checklist) {
	flights := s.work.Journal.Flights()
	if stop := row.stop(s); stop != nil {
		stop.Cure += thenRetry
		list.Add(*stop)
	} else if n := len(flights); n > 0 && flights[n-1].Open == nil && cameToNothing(flights[n-1]) {
		why := flights[n-1].Ending.Load()
		list.Warn("last sortie", why.Cure(), "sortie %d came to nothing: %s", n, why)
	}
}
