// Package planner cuts a spraying job into sorties.
package planner

import (
	"context"
	"errors"

	"sprayd/planner/field"
)

func Make(ctx context.Context, r Request) (*Plan, error) {
	return nil, errors.Join(r.Spec.validate(), r.Options.validate(), errors.ErrUnsupported)
}

type DepotRank struct {
	At           field.Point
	Sorties      int
	JobS, SavedS float64
}

func RankDepots(ctx context.Context, r Request, candidates []field.Point) ([]DepotRank, error) {
	return nil, errors.ErrUnsupported
}
