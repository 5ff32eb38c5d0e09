package schedule

import (
	"context"

	"sprayd/planner"
)

// Order asks for plans, which take too long to make between two events. A newer order replaces it.
type Order struct {
	ID       int
	Requests []planner.Request
}

// Result answers an [Order], with a plan for each request.
type Result struct {
	ID    int
	Plans []*planner.Plan
	Err   error
}

// Fill makes the plans. It touches nothing else, so it may run on any goroutine.
func (o *Order) Fill(ctx context.Context) Result {
	result := Result{ID: o.ID}
	for _, request := range o.Requests {
		plan, err := planner.Make(ctx, request)
		if err != nil {
			return Result{ID: o.ID, Err: err}
		}
		result.Plans = append(result.Plans, plan)
	}
	return result
}
