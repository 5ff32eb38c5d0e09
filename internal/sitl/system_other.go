//go:build !linux

package sitl

import (
	"os"
	"os/exec"
	"testing"
)

func dieWithTest(*exec.Cmd) {}

// OpenTerminal skips the test: pseudo-terminals are used only on Linux.
func OpenTerminal(t testing.TB) (far *os.File, device string) {
	t.Helper()
	t.Skip("needs a Linux pseudo-terminal")
	return nil, ""
}
