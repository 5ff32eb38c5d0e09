package compat

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func decode(t *testing.T, text string) any {
	t.Helper()
	var value any
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %.200q", err, text)
	}
	return value
}

// keyFacts gives the path and type of every value in a JSON document. All of an array's items share a path.
func keyFacts(path string, value any) []string {
	switch value := value.(type) {
	case map[string]any:
		facts := []string{path + " is an object"}
		for key, member := range value {
			facts = append(facts, keyFacts(path+"."+key, member)...)
		}
		return facts
	case []any:
		facts := []string{path + " is an array"}
		for _, item := range value {
			facts = append(facts, keyFacts(path+"[]", item)...)
		}
		return facts
	case string:
		return []string{path + " is a string"}
	case float64:
		return []string{path + " is a number"}
	case bool:
		return []string{path + " is a boolean"}
	}
	return []string{path + " is null"}
}

var (
	flatObject = regexp.MustCompile(`\{\n[^{}\[\]]{1,160}\}`)
	lineBreak  = regexp.MustCompile(`\n\s*`)
)

// keepsValues fails for each value in release 1's JSON file that current lacks or has changed. New keys are welcome.
func keepsValues(t *testing.T, name string, current any) {
	t.Helper()
	indented, err := json.MarshalIndent(current, "", " ")
	must(t, err)
	// A point on one line keeps the file short enough to read.
	text := flatObject.ReplaceAllStringFunc(string(indented), func(object string) string {
		return lineBreak.ReplaceAllString(object, " ")
	})
	if found := differences("", decode(t, pinned(t, name, text+"\n")), decode(t, text)); len(found) > 0 {
		const mostShown = 20
		shown := found[:min(len(found), mostShown)]
		t.Errorf("%d values differ from %s:\n%s", len(found), name, strings.Join(shown, "\n"))
	}
}

// tolerance was chosen far above rounding, which differs between processors, and far below anything that can be
// seen on the ground: for a length it is a micrometre.
const tolerance = 1e-6

func differences(path string, was, now any) (found []string) {
	wasObject, isObject := was.(map[string]any)
	nowObject, stillObject := now.(map[string]any)
	wasItems, _ := was.([]any)
	nowItems, _ := now.([]any)
	switch {
	case isObject && stillObject:
		for key, member := range wasObject {
			if _, kept := nowObject[key]; kept {
				found = append(found, differences(path+"."+key, member, nowObject[key])...)
			} else {
				found = append(found, path+"."+key+" is gone")
			}
		}
		slices.Sort(found)
	case len(wasItems) != len(nowItems):
		found = append(found, fmt.Sprintf("%s had %d items, and has %d", path, len(wasItems), len(nowItems)))
	case len(wasItems) > 0:
		for i := range wasItems {
			found = append(found, differences(fmt.Sprintf("%s[%d]", path, i), wasItems[i], nowItems[i])...)
		}
	case !sameValue(was, now):
		found = append(found, fmt.Sprintf("%s was %v, and is %v", path, was, now))
	}
	return found
}

// sameValue takes a nil slice for an empty one, and an instant for the same in any time zone.
func sameValue(was, now any) bool {
	switch was := was.(type) {
	case float64:
		number, ok := now.(float64)
		return ok && math.Abs(number-was) <= tolerance
	case string:
		text, ok := now.(string)
		then, errThen := time.Parse(time.RFC3339, was)
		instant, errNow := time.Parse(time.RFC3339, text)
		return ok && text == was || errThen == nil && errNow == nil && instant.Equal(then)
	case bool:
		return now == was
	case map[string]any:
		return false
	}
	_, isArray := now.([]any)
	return now == nil || isArray
}

func TestDifferencesAllowOnlyNewKeysAndRounding(t *testing.T) {
	const was = `{"n": 1, "at": "2026-01-01T10:00:00Z", "list": [{"on": true}], "none": null}`
	for _, c := range []struct{ from, to, want string }{
		{`"n": 1`, `"n": 1.00000001, "new": 2`, ""},
		{`10:00:00Z`, `11:00:00+01:00`, ""},
		{`null`, `[]`, ""},
		{`"n": 1`, `"n": 1.0001`, ".n was 1, and is 1.0001"},
		{`"none"`, `"other"`, ".none is gone"},
		{`00Z`, `01Z`, ".at was 2026-01-01T10:00:00Z, and is 2026-01-01T10:00:01Z"},
		{`true`, `false`, ".list[0].on was true, and is false"},
		{`{"on": true}`, `7`, ".list[0] was map[on:true], and is 7"},
		{`[{"on": true}]`, `null`, ".list had 1 items, and has 0"},
		{`null`, `0`, ".none was <nil>, and is 0"},
	} {
		found := differences("", decode(t, was), decode(t, strings.Replace(was, c.from, c.to, 1)))
		if !slices.Equal(found, entries(c.want)) {
			t.Errorf("with %s for %s: got %q, want %q", c.to, c.from, found, c.want)
		}
	}
}
