package transport

import "golang.org/x/sys/windows"

func limitUnacked(fd uintptr) error {
	return windows.SetsockoptInt(windows.Handle(fd), windows.IPPROTO_TCP, windows.TCP_MAXRT,
		int(unackedLimit.Seconds()))
}
