package planner

import "context"

func optimize(ctx context.Context, r *Request) (*Plan, error) {
	r.Options.Refill = open(r.Options.Refill, RefillAll)[0]
	r.Options.Resume = open(r.Options.Resume, ResumeBreakpoint)[0]
	return followPaper(ctx, r)
}
