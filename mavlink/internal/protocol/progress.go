package protocol

import "fmt"

// Progress is how far some lengthy work has come.
type Progress struct {
	Step        string // such as "uploading the mission"; empty when there is no such work
	Done, Total int    // Total is 0 for a step that cannot be counted
}

// String words it as "uploading the mission: 12 of 80".
func (p Progress) String() string {
	if p.Total == 0 {
		return p.Step
	}
	return fmt.Sprintf("%s: %d of %d", p.Step, p.Done, p.Total)
}

// Progress says what the Client is working on. A transfer comes before any parameters that are read beside it.
func (c *Client) Progress() Progress {
	switch {
	case len(c.transfers) > 0:
		return c.transferProgress(c.transfers[0])
	case len(c.files) > 0:
		return c.files[0].progress()
	case len(c.params) > 0:
		return c.params[0].progress(c.order.loss())
	}
	return Progress{}
}

func (c *Client) transferProgress(j *transferJob) Progress {
	list, opening := listName(j.Type), j.phase == announcing || j.phase == listing
	switch {
	case opening && c.booting:
		return Progress{Step: "waiting for the autopilot to start"}
	case opening && c.now.Before(c.station.busyUntil):
		return Progress{Step: "waiting for another station's transfer to end"}
	case j.phase == announcing:
		return Progress{Step: "uploading the " + list, Total: len(j.Items)}
	case j.phase == serving:
		return Progress{Step: "uploading the " + list, Done: j.serving, Total: len(j.Items)}
	}
	p := Progress{Step: "reading the " + list + " on board"}
	if j.uploads && j.Merge == nil {
		p.Step = "reading back the " + list
	}
	if j.phase == fetching {
		p.Done, p.Total = j.unread, len(j.reads)
	}
	return p
}

// progress counts a silent name by its share of the requests that prove it absent, which take most of the time.
func (j *paramJob) progress(oneWayLoss float64) Progress {
	if j.change != nil {
		return Progress{Step: "setting " + j.change.name}
	}
	enough, misses := j.missesForAbsent(oneWayLoss), 0
	for _, p := range j.missing {
		misses += min(p.misses, enough)
	}
	known := len(j.values)
	return Progress{Step: "reading parameters", Done: known + misses/enough, Total: known + len(j.missing)}
}
