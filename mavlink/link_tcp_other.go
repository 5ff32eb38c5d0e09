//go:build !linux && !darwin && !windows

package mavlink

import "errors"

func limitUnacked(uintptr) error { return errors.ErrUnsupported }
