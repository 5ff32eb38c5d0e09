package console

import (
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"rsc.io/qr"
)

// Announce prints how to open the console. Where other devices can reach it, that includes a QR code for a phone.
func (s *Server) Announce(w io.Writer) {
	fmt.Fprintln(w, "Console:", s.URL())
	if s.address.IP.IsLoopback() {
		return
	}
	addresses := []net.IP{s.address.IP}
	if s.address.IP.IsUnspecified() {
		addresses = networkAddresses()
	}
	if len(addresses) == 0 {
		fmt.Fprintln(w,
			"This machine is on no network. Once it is, open the same link with its address in place of 127.0.0.1.")
		return
	}
	fmt.Fprint(w, qrText(s.link(addresses[0])))
	for _, ip := range addresses {
		fmt.Fprintln(w, "On a phone:", s.link(ip))
	}
	fmt.Fprintln(w, "Whoever has this link can launch the aircraft.")
}

// networkAddresses lists this machine's IPv4 addresses, with the kind that a hotspot gives out first.
func networkAddresses() []net.IP {
	all, _ := net.InterfaceAddrs() // on failure there are none to show
	var likely, others []net.IP
	for _, address := range all {
		network, ok := address.(*net.IPNet)
		if !ok || network.IP.To4() == nil || !network.IP.IsGlobalUnicast() {
			continue
		}
		if strings.HasPrefix(network.IP.String(), "192.168.") {
			likely = append(likely, network.IP)
		} else {
			others = append(others, network.IP)
		}
	}
	return slices.Concat(likely, others)
}

// qrText draws a QR code with two rows to a line, black on white whatever the terminal's own colours.
func qrText(text string) string {
	code, err := qr.Encode(text, qr.L)
	if err != nil {
		return "" // too long for a code; the link is printed anyway
	}
	const quiet = 4
	var out strings.Builder
	for y := -quiet; y < code.Size+quiet; y += 2 {
		out.WriteString("\x1b[30;107m")
		for x := -quiet; x < code.Size+quiet; x++ {
			switch upper, lower := code.Black(x, y), code.Black(x, y+1); {
			case upper && lower:
				out.WriteString("█")
			case upper:
				out.WriteString("▀")
			case lower:
				out.WriteString("▄")
			default:
				out.WriteString(" ")
			}
		}
		out.WriteString("\x1b[0m\n")
	}
	return out.String()
}
