//go:build !linux && !darwin && !windows

package transport

import "errors"

func limitUnacked(uintptr) error { return errors.ErrUnsupported }
