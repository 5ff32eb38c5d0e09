package planner

import (
	"fmt"
	"math"
	"slices"
)

// Method is the way in which a plan is found.
type Method string

// The methods.
const (
	MethodOptimized Method = "optimized" // searches swaths, order and sorties together
	MethodPaper     Method = "paper"     // the article's: a greedy path, chopped into sorties
)

// Objective is what the optimiser makes small.
type Objective string

// The objectives.
const (
	ObjectiveTime     Objective = "time"     // flight and service time
	ObjectiveDistance Objective = "distance" // metres flown
)

// Heading is the rule for the direction of the swaths.
type Heading string

// The heading rules.
const (
	HeadingCommon   Heading = "common"    // one heading for all fields
	HeadingPerField Heading = "per-field" // each field has its own
	HeadingFixed    Heading = "fixed"     // Options.HeadingDeg, such as along crop rows
)

// Order says whether fields may be mixed.
type Order string

// The orders.
const (
	OrderField Order = "field" // finish a field before entering the next
	OrderSwath Order = "swath" // any swath may come next
)

// Refill says what the crew renews between sorties.
type Refill string

// The refill policies.
const (
	RefillAll      Refill = "all"       // tank and battery, every time
	RefillOnDemand Refill = "on-demand" // only what would not last
)

// Resume says how work goes on after a return to the depot.
type Resume string

// The resume policies.
const (
	ResumeBreakpoint Resume = "breakpoint" // from where it stopped, in the same order
	ResumeReorder    Resume = "reorder"    // in a new order
)

// Options steer the planner. An empty choice is left open: the article's
// method then tries every value. The optimiser is free in heading and order,
// and otherwise takes the first value listed for each type.
type Options struct {
	Method     Method
	Objective  Objective
	Heading    Heading
	HeadingDeg float64 // for HeadingFixed: clockwise from north
	Order      Order
	Refill     Refill
	Resume     Resume
	// Effort scales the optimiser's work; 0 means 1. Work is counted in steps,
	// not time, so equal requests give equal plans on any number of cores.
	Effort float64
	Seed   uint64
	// Progress, if not nil, is called now and then from the goroutine that called [Make].
	Progress func(Progress) `json:"-"`
}

// Progress tells how far a search has come.
type Progress struct {
	Done    float64 // share of the work, 0 to 1
	Sorties int     // of the best plan so far
}

// highestEffort is chosen as hours of search. Past it the setting is surely wrong.
const highestEffort = 1e4

func (o Options) validate() error {
	for _, err := range []error{
		oneOf("method", o.Method, MethodOptimized, MethodPaper),
		oneOf("objective", o.Objective, ObjectiveTime, ObjectiveDistance),
		oneOf("heading", o.Heading, HeadingCommon, HeadingPerField, HeadingFixed),
		oneOf("order", o.Order, OrderField, OrderSwath),
		oneOf("refill policy", o.Refill, RefillAll, RefillOnDemand),
		oneOf("resume policy", o.Resume, ResumeBreakpoint, ResumeReorder),
	} {
		if err != nil {
			return err
		}
	}
	if !(o.Effort >= 0 && o.Effort <= highestEffort) {
		return fmt.Errorf("the effort is %v: set it between 0 and %v", o.Effort, highestEffort)
	}
	if math.IsNaN(o.HeadingDeg) || math.IsInf(o.HeadingDeg, 0) {
		return fmt.Errorf("the heading is %v: give degrees from north", o.HeadingDeg)
	}
	return nil
}

func oneOf[T ~string](what string, value T, known ...T) error {
	if value == "" || slices.Contains(known, value) {
		return nil
	}
	return fmt.Errorf("unknown %s %q: use one of %q", what, value, known)
}
