package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"sprayd/configs"
	"sprayd/planner"
)

func TestInterruptedSearchKeepsItsBestPlan(t *testing.T) {
	dir := t.TempDir()
	job, err := configs.WriteDemo(dir)
	if err != nil {
		t.Fatal(err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	var printed strings.Builder
	root := newRootCommand()
	root.SetArgs([]string{"plan", job, "--out", dir, "--effort", "500"})
	root.SetOut(&printed)
	root.SetErr(&printed)
	status := execute(ctx, root)
	_, err = os.Stat(filepath.Join(dir, "plan.geojson"))
	if status != 0 || err != nil || !strings.Contains(printed.String(), "interrupted") {
		t.Errorf("status %d, %v:\n%s", status, err, &printed)
	}
}

func TestProgressShowsOnlyWhenDue(t *testing.T) {
	var printed strings.Builder
	line := newProgressLine(&printed)
	line.due, line.every = time.Now().Add(time.Hour), time.Hour
	line.show(planner.Progress{Done: 0.1})
	line.due = time.Time{}
	line.show(planner.Progress{Done: 0.5, Sorties: 7})
	line.show(planner.Progress{Done: 0.6, Sorties: 7})
	line.clear()
	if want := "Planning: 50 % done; Ctrl-C keeps the best so far (sorties: 7)\n"; printed.String() != want {
		t.Errorf("got %q, want %q", &printed, want)
	}
}
