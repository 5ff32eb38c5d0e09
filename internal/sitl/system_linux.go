package sitl

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// dieWithTest keeps a test that panics or times out from leaving its child running.
func dieWithTest(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

// OpenTerminal makes a pseudo-terminal, and returns its far end and the device to open as a serial port.
func OpenTerminal(t testing.TB) (far *os.File, device string) {
	t.Helper()
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		t.Skipf("needs a pseudo-terminal: %v", err)
	}
	far = os.NewFile(uintptr(fd), "/dev/ptmx")
	t.Cleanup(func() { far.Close() })
	check(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	check(t, err)
	device = fmt.Sprintf("/dev/pts/%d", number)

	// Held open, in raw mode, so that the far end neither fails nor hears an echo while no program has the port.
	near, err := unix.Open(device, unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
	check(t, err)
	t.Cleanup(func() { unix.Close(near) })
	mode, err := unix.IoctlGetTermios(near, unix.TCGETS)
	check(t, err)
	mode.Iflag, mode.Oflag, mode.Lflag = 0, 0, 0
	check(t, unix.IoctlSetTermios(near, unix.TCSETS, mode))
	return far, device
}
