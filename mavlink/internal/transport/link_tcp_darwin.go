package transport

import "golang.org/x/sys/unix"

func limitUnacked(fd uintptr) error {
	return unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_RXT_CONNDROPTIME, int(unackedLimit.Seconds()))
}
