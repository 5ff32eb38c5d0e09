package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"go.yaml.in/yaml/v3"

	"sprayd/planner/fieldfile"
)

const (
	maxJobBytes = 1 << 20
	maxEntries  = 2000
	maxKeyDepth = 3 // one more than any key has, so that a key nested too deep is still named
)

const tryInit = "if it holds field boundaries, 'sprayd init' writes a job for it"

// entry is one key as the file gave it.
type entry struct {
	key    string
	values []string
	line   int // 0 when the format's parser does not tell
}

func (e entry) source(path string) string {
	if e.line == 0 {
		return path
	}
	return fmt.Sprintf("%s:%d", path, e.line)
}

// readEntries returns the keys of a job file in order, repeated ones included.
func readEntries(path string) (entries []entry, notes []string, err error) {
	data, err := readJobFile(path)
	if err != nil {
		return nil, nil, err
	}
	content, guess := fieldfile.DecodeText(data)
	if guess != "" {
		const guessed = "%s is not UTF-8 and was read as %s; if names look wrong, save it as UTF-8"
		notes = append(notes, fmt.Sprintf(guessed, filepath.Base(path), guess))
	}
	if boundaryStart.MatchString(content) || strings.ContainsRune(content, 0) {
		return nil, nil, fmt.Errorf("%s is not a job file; %s", path, tryInit)
	}
	root, err := parseTree(strings.ToLower(filepath.Ext(path)), content)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	if root.Kind != yaml.MappingNode || len(root.Content) == 0 {
		return nil, nil, fmt.Errorf("%s holds no job keys; 'sprayd init FIELDS' writes a job file to start from", path)
	}
	f := flattener{path: path}
	err = f.mapping("", root, 1)
	return f.entries, notes, err
}

func readJobFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no job file %s; 'sprayd init FIELDS' writes one", path)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxJobBytes+1))
	if len(data) > maxJobBytes {
		return nil, fmt.Errorf("%s is over 1 MB, too large for a job file; %s", path, tryInit)
	}
	return data, err
}

var (
	boundaryStart = regexp.MustCompile(
		`^\s*(<|\{[\s\S]*"type"\s*:\s*"(Feature|FeatureCollection|Polygon|MultiPolygon)")`)
	tomlStart    = regexp.MustCompile(`^(\s*#.*\n)*\s*(\[\w+\]|[\w.]+\s*=)`)
	firstIndent  = regexp.MustCompile(`(?m)^( {1,8})\w`)
	slashComment = regexp.MustCompile(`(?m)^[ \t]*//.*|[ \t]+// [^"\n]*$`)
	indentation  = regexp.MustCompile(`(?m)^[ \t]+`)
)

// parseTree reads any of the three formats into YAML's tree, which keeps order, line numbers and repeated keys.
func parseTree(extension, content string) (*yaml.Node, error) {
	// Text pasted from a web page is indented with no-break spaces.
	content = strings.ReplaceAll(content, "\u00a0", " ")
	if strings.HasPrefix(strings.TrimSpace(slashComment.ReplaceAllString(content, "")), "{") {
		content = slashComment.ReplaceAllString(content, "")
	}
	switch {
	case extension == ".toml" || tomlStart.MatchString(content):
		return parseTOML(content)
	case json.Valid([]byte(content)):
		decoder := json.NewDecoder(strings.NewReader(content))
		decoder.UseNumber()
		return parseJSON(decoder, &lineCounter{text: content})
	}
	// JSON with trailing commas is still YAML.
	return parseYAML(content)
}

func parseYAML(content string) (*yaml.Node, error) {
	// YAML forbids tabs there, so each counts as one step of the file's own indentation.
	step := "  "
	if match := firstIndent.FindStringSubmatch(content); match != nil {
		step = match[1]
	}
	expandTabs := func(s string) string { return strings.ReplaceAll(s, "\t", step) }
	content = indentation.ReplaceAllStringFunc(content, expandTabs)
	decoder := yaml.NewDecoder(strings.NewReader(content))
	root := &yaml.Node{}
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil && (strings.Contains(err.Error(), "escape") || strings.Contains(err.Error(), "hexdecimal")):
			return nil, fmt.Errorf("%w; write a Windows path with / or without the double quotes", err)
		case err != nil:
			return nil, fmt.Errorf("%w; check the indentation, brackets and quotes there", err)
		case document.Content[0].Tag == "!!null":
		case root.Kind != 0:
			return nil, fmt.Errorf("line %d starts a second document; remove the --- line", document.Line)
		default:
			root = document.Content[0]
		}
	}
}

type lineCounter struct {
	text           string
	offset, breaks int
}

// at returns the line of an offset. Offsets must not go back.
func (c *lineCounter) at(offset int) int {
	c.breaks += strings.Count(c.text[c.offset:offset], "\n")
	c.offset = offset
	return c.breaks + 1
}

func parseJSON(decoder *json.Decoder, lines *lineCounter) (*yaml.Node, error) {
	token, err := decoder.Token()
	if err != nil {
		return nil, err
	}
	node := &yaml.Node{Kind: yaml.ScalarNode, Line: lines.at(int(decoder.InputOffset()))}
	switch token {
	case nil:
		node.Tag = "!!null"
		return node, nil
	case json.Delim('{'):
		node.Kind = yaml.MappingNode
	case json.Delim('['):
		node.Kind = yaml.SequenceNode
	default:
		node.Value = fmt.Sprint(token)
		return node, nil
	}
	for decoder.More() {
		child, err := parseJSON(decoder, lines)
		if err != nil {
			return nil, err
		}
		node.Content = append(node.Content, child)
	}
	_, err = decoder.Token()
	return node, err
}

func parseTOML(content string) (*yaml.Node, error) {
	const mostBrackets = 1000 // the parser recurses on them
	if strings.Count(content, "[")+strings.Count(content, "{") > mostBrackets {
		return nil, errors.New("has too many brackets to be a job file")
	}
	var document map[string]any
	if err := toml.Unmarshal([]byte(content), &document); err != nil {
		if located, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := located.Position()
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		return nil, err
	}
	return tomlNode(document), nil
}

func tomlNode(value any) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode}
	switch value := value.(type) {
	case map[string]any:
		node.Kind = yaml.MappingNode
		for _, name := range slices.Sorted(maps.Keys(value)) {
			node.Content = append(node.Content, tomlNode(name), tomlNode(value[name]))
		}
	case []any:
		node.Kind = yaml.SequenceNode
		for _, item := range value {
			node.Content = append(node.Content, tomlNode(item))
		}
	default:
		node.Value = fmt.Sprint(value)
	}
	return node
}
