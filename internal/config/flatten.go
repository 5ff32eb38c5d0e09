package config

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"sprayd/planner/fieldfile"
)

// flattener turns a job file's tree into entries with dotted keys.
type flattener struct {
	path    string
	entries []entry
	visited int // bounds the work that aliases can multiply
}

var (
	keySpelling   = strings.NewReplacer("-", "_", " ", "_")
	endsInDigit   = regexp.MustCompile(`^[+-]?[\d,]+$`)
	startsInDigit = regexp.MustCompile(`^\d[^:]*$`)
	numberComment = regexp.MustCompile(`^#\d`)
	otherNames    = map[string]string{
		"depot.latitude": "depot.lat", "depot.longitude": "depot.lon",
		"depot.long": "depot.lon", "depot.lng": "depot.lon",
	}
)

func (f *flattener) mapping(prefix string, node *yaml.Node, depth int) error {
	for i := 0; i+1 < len(node.Content); i += 2 {
		name, value := node.Content[i], resolve(node.Content[i+1])
		f.visited++
		if f.visited > maxEntries {
			return fmt.Errorf("%s has over %d keys, too many for a job file", f.path, maxEntries)
		}
		e := entry{key: name.Value, line: name.Line}
		if node.Style == yaml.FlowStyle && value.Tag == "!!null" {
			// Between braces, YAML splits "swath_m: 4,5" at the comma and takes "swath_m:4" for a key.
			if i > 0 && f.takeDecimals(name.Value) {
				continue
			}
			if before, after, found := strings.Cut(name.Value, ":"); found && after != "" {
				e.key, value = before, &yaml.Node{Kind: yaml.ScalarNode, Value: after}
			}
		}
		e.key = prefix + keySpelling.Replace(strings.ToLower(strings.TrimSpace(e.key)))
		e.key = cmp.Or(otherNames[e.key], e.key)
		comment := name.LineComment + value.LineComment
		if e.key == "select" && numberComment.MatchString(comment) {
			return fmt.Errorf("%s: select: YAML takes %s for a comment; put the name or number in quotes",
				e.source(f.path), comment)
		}
		if err := f.value(e, value, depth); err != nil {
			return err
		}
	}
	return nil
}

// takeDecimals joins digits to the whole number before them, if there is one.
func (f *flattener) takeDecimals(digits string) bool {
	if len(f.entries) == 0 || !startsInDigit.MatchString(digits) {
		return false
	}
	last := f.entries[len(f.entries)-1].values
	if len(last) != 1 || !endsInDigit.MatchString(last[0]) {
		return false
	}
	last[0] += "," + digits
	return true
}

func (f *flattener) value(e entry, node *yaml.Node, depth int) error {
	switch {
	case node.Kind == yaml.MappingNode && depth < maxKeyDepth && len(node.Content) > 0:
		return f.mapping(e.key+".", node, depth+1)
	case node.Kind == yaml.SequenceNode:
		for _, item := range node.Content {
			item = resolve(item)
			if item.Kind != yaml.ScalarNode {
				return fmt.Errorf("%s: %s: a list may hold only plain values; remove the dashes before keys",
					e.source(f.path), e.key)
			}
			e.values = append(e.values, item.Value)
		}
	case node.Kind == yaml.ScalarNode && node.Tag != "!!null" && strings.TrimSpace(node.Value) != "":
		e.values = []string{node.Value}
	}
	if e.key != "depot" || len(e.values) == 0 {
		f.entries = append(f.entries, e)
		return nil
	}
	// A position pasted from a map stands for both keys.
	at, err := fieldfile.ParsePosition(strings.Join(e.values, ";"))
	if err != nil {
		return fmt.Errorf("%s: depot: %w", e.source(f.path), err)
	}
	f.entries = append(f.entries,
		entry{"depot.lat", []string{digits(at.Lat)}, e.line},
		entry{"depot.lon", []string{digits(at.Lon)}, e.line})
	return nil
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}
