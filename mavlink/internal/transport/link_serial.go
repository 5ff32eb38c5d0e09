package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"go.bug.st/serial"
)

func openSerial(e Endpoint) (connector, error) {
	return redial(func(context.Context) (io.ReadWriteCloser, error) {
		port, err := serial.Open(e.address, &serial.Mode{BaudRate: e.baud})
		if err != nil {
			ports, _ := serial.GetPortsList() // without the list, the cause is still worth telling
			return nil, explainSerial(e.address, err, ports)
		}
		_ = port.ResetInputBuffer() // telemetry from before we opened the port would pass for fresh
		return serialPort{port}, nil
	}), nil
}

func explainSerial(device string, err error, ports []string) error {
	code := serial.PortErrorCode(-1)
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		code = portErr.Code()
	}
	cause := "cannot be opened: " + err.Error()
	switch {
	case code == serial.PortBusy:
		cause = "is in use: disconnect the ground station from it, and turn off QGroundControl's auto-connect"
	case code == serial.PortNotFound || errors.Is(err, fs.ErrNotExist):
		cause = "does not exist: plug the radio in, or name another port"
	case code == serial.PermissionDenied:
		cause = "may not be opened by this user: on Linux, join the group dialout"
	}
	present := "this computer has no serial port"
	if len(ports) > 0 {
		present = "ports here: " + strings.Join(ports, ", ")
	}
	return fmt.Errorf("serial port %s %s (%s)", device, cause, present)
}

type serialPort struct{ serial.Port }

// Read takes an empty read, which is how some drivers show an unplugged device, for the end.
func (p serialPort) Read(buf []byte) (int, error) {
	n, err := p.Port.Read(buf)
	if n <= 0 || err != nil {
		return 0, errors.New("the serial port went away")
	}
	return n, nil
}

// Close discards unsent bytes, which the driver would otherwise wait for and deliver late.
func (p serialPort) Close() error {
	_ = p.ResetOutputBuffer() // fails on an unplugged device, which has nothing left to send
	return p.Port.Close()
}
