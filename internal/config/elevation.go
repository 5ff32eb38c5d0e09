package config

import "sprayd/planner/field"

// readRelief reads the job's elevation where its fields and depot lie. It is nil for a job that gives none.
func (j *Job) readRelief([]field.Outline) (relief *field.Relief, notes []string, err error) {
	return nil, nil, nil
}
