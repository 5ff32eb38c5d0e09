package console

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"time"
)

const (
	mostStreams = 32
	eventPeriod = 200 * time.Millisecond
	// An unchanged status is repeated this often, so that a client can tell a quiet job from a lost daemon.
	repeatPeriod = time.Second
)

// serveEvents streams the status as server-sent events. Nothing is queued: a slow client skips to the latest.
func (a *api) serveEvents(w http.ResponseWriter, r *http.Request) {
	select {
	case a.streams <- struct{}{}:
		defer func() { <-a.streams }()
	default:
		fail(w, http.StatusServiceUnavailable, fmt.Sprintf("%d event streams are open already: close one", mostStreams))
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	if r.Method == http.MethodHead {
		return
	}
	control := http.NewResponseController(w)
	ticker := time.NewTicker(eventPeriod)
	defer ticker.Stop()

	var sent []byte
	var sentAt time.Time
	for last := false; ; {
		event, err := json.Marshal(a.status())
		if err != nil {
			return
		}
		if !bytes.Equal(event, sent) || time.Since(sentAt) > repeatPeriod-eventPeriod/2 {
			sent, sentAt = event, time.Now()
			if control.SetWriteDeadline(sentAt.Add(writeLimit)) != nil {
				return
			}
			if _, err := fmt.Fprintf(w, "data: %s\n\n", event); err != nil || control.Flush() != nil {
				return
			}
		}
		if last {
			return
		}
		select {
		case <-ticker.C:
		case <-a.closing:
			last = true
		case <-r.Context().Done():
			return
		}
	}
}
