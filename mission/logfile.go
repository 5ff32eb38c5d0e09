package mission

import (
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// createLog starts a telemetry log whose name sorts by time.
func createLog(dir string, now time.Time) (*os.File, error) {
	name := now.UTC().Format("20060102-150405.000") + ".tlog"
	file, err := os.OpenFile(filepath.Join(dir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return nil, fmt.Errorf("cannot start the telemetry log: %w; free some disk space, or choose another folder with --state", err)
	}
	return file, nil
}
