package firmware

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Finding is the outcome of one check of the autopilot's setup.
type Finding struct {
	Subject string
	Verdict Verdict
	Detail  string
	Cure    string
	// Param and Value give the change that cures it, if one does.
	Param string
	Value float64
}

// Verdict is how a check came out.
type Verdict uint8

// The verdicts, from best to worst.
const (
	Good Verdict = iota
	Caution
	Unsafe
)

// leastBrakingShare is the share of the job's acceleration that the autopilot must be set to. It is a chosen tolerance.
const leastBrakingShare = 0.9

// A rule holds one parameter, which may have had several names and units, to a value.
type rule struct {
	subject string
	names   []paramName
	ok      func(value float64) bool // in SI units; nil accepts only want
	want    float64
	manual  string // the cure, when no one value is right for every aircraft
	then    string // what must follow the change
	why     string // what a wrong value does
	caution bool   // a wrong value does not forbid the launch
	// optional marks a parameter that some builds lack, or that appears only once another is set.
	optional bool
}

// paramName is a name, and how many of its units make one SI unit.
type paramName struct {
	name  string
	scale float64
}

func named(name string) []paramName { return []paramName{{name, 1}} }

// renamed is a length or rate that went from centimetres to metres.
func renamed(centimetres, metres string) []paramName {
	return []paramName{{centimetres, 100}, {metres, 1}}
}

// firstSet is the value, in SI units, of the first of these parameters that is above zero.
func (p Params) firstSet(otherwise float64, names ...paramName) float64 {
	for _, n := range names {
		if p[n.name] > 0 {
			return p[n.name] / n.scale
		}
	}
	return otherwise
}

func atLeast(limit float64) func(float64) bool {
	return func(value float64) bool { return value >= limit-1e-3 }
}

func atMost(limit float64) func(float64) bool {
	return func(value float64) bool { return value <= limit+1e-3 }
}

func oneOf(values ...float64) func(float64) bool {
	return func(value float64) bool { return slices.Contains(values, value) }
}

func ruleNames(rules []rule, others ...string) []string {
	for _, r := range rules {
		for _, n := range r.names {
			others = append(others, n.name)
		}
	}
	slices.Sort(others)
	return slices.Compact(others)
}

func applyRules(rules []rule, params Params) []Finding {
	var findings []Finding
	for _, r := range rules {
		if finding, applies := r.apply(params); applies {
			findings = append(findings, finding)
		}
	}
	return findings
}

func (r rule) apply(params Params) (Finding, bool) {
	finding := Finding{Subject: r.subject, Verdict: Unsafe}
	if r.caution {
		finding.Verdict = Caution
	}
	for _, n := range r.names {
		value, known := params[n.name]
		if !known {
			continue
		}
		finding.Detail = fmt.Sprintf("%s is %s", n.name, number(value))
		if r.ok == nil && value/n.scale == r.want || r.ok != nil && r.ok(value/n.scale) {
			finding.Verdict = Good
			return finding, true
		}
		finding.Detail += ": " + r.why
		finding.Cure = r.manual
		if r.manual == "" {
			finding.Param, finding.Value = n.name, math.Round(r.want*n.scale*100)/100
			finding.Cure = fmt.Sprintf("set %s to %s", n.name, number(finding.Value)) + r.then
		}
		return finding, true
	}
	finding.Detail = fmt.Sprintf("the autopilot gave no value for %s", r.names[0].name)
	finding.Cure = "check that this firmware has the feature, and that the link is good"
	return finding, !r.optional
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 32) }

func versionFinding(firmware string, v Version, major, minor int) Finding {
	finding := Finding{Subject: "firmware", Detail: fmt.Sprintf("%s %d.%d.%d", firmware, v.Major, v.Minor, v.Patch)}
	if v.Major < major || v.Major == major && v.Minor < minor {
		finding.Verdict = Unsafe
		finding.Cure = fmt.Sprintf("update to %s %d.%d or later", firmware, major, minor)
	}
	return finding
}
