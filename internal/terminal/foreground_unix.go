//go:build unix

package terminal

import "golang.org/x/sys/unix"

// inForeground is false for a shell's background job, which would be stopped, mid-flight perhaps, if it touched the
// terminal.
func inForeground(fd int) bool {
	owner, err := unix.IoctlGetInt(fd, unix.TIOCGPGRP)
	group, groupErr := unix.Getpgid(0)
	return err == nil && groupErr == nil && owner == group
}
