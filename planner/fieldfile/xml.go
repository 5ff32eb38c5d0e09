package fieldfile

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// xmlFormat receives a document as a stream. Each call gets the lower-case names of the open elements, innermost last.
type xmlFormat interface {
	start(path xmlPath, attrs xmlAttrs) error
	end(path xmlPath, text string) error
}

type xmlPath []string

// up returns the name n levels above the innermost element, or "".
func (p xmlPath) up(n int) string {
	if n >= len(p) {
		return ""
	}
	return p[len(p)-1-n]
}

type xmlAttrs []xml.Attr

func (attrs xmlAttrs) get(name string) string {
	for _, attr := range attrs {
		if strings.EqualFold(attr.Name.Local, name) {
			return strings.TrimSpace(attr.Value)
		}
	}
	return ""
}

func (r *reader) xml(f file, text string) error {
	return walkXML(text, func(root string) (xmlFormat, error) {
		switch root {
		case "kml", "document", "folder", "placemark":
			r.drawing.Format = "KML"
			return &kml{reader: r}, nil
		case "gpx":
			r.drawing.Format = "GPX"
			return &gpx{reader: r}, nil
		case "iso11783_taskdata", "xfc":
			r.drawing.Format = "ISOXML"
			return &isoXML{reader: r, file: f}, nil
		case "html":
			return nil, errors.New("this is a web page, not a boundary file; download the file itself")
		}
		return nil, fmt.Errorf("XML that starts with <%s> is not KML, GPX or ISOXML; %s", clip(root), howToConvert)
	})
}

// ampersand matches one that starts a reference, or a bare one such as in "Smith & Sons".
var ampersand = regexp.MustCompile(`<!\[CDATA\[(?s:.*?)\]\]>|&(#?\w+;)?`)

func walkXML(text string, formatOf func(root string) (xmlFormat, error)) error {
	if err := checkAmount(text, maxMarks, "XML tags", "<", "&"); err != nil {
		return err
	}
	if strings.Contains(text, "&") {
		text = ampersand.ReplaceAllStringFunc(text, func(s string) string {
			if s == "&" {
				return "&amp;"
			}
			return s
		})
	}
	if err := checkTagLengths(text); err != nil {
		return err
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var (
		format  xmlFormat
		path    xmlPath
		content strings.Builder
	)
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && format != nil {
			return nil
		} else if err != nil {
			return fmt.Errorf("malformed XML (%s); export the file again",
				strings.TrimPrefix(err.Error(), "XML syntax error on "))
		}
		switch token := token.(type) {
		case xml.StartElement:
			path = append(path, strings.ToLower(token.Name.Local))
			content.Reset()
			if len(path) > maxNesting {
				return errTooNested
			}
			if len(path) == 1 {
				format, err = formatOf(path[0])
				if err != nil {
					return err
				}
			}
			err = format.start(path, token.Attr)
		case xml.EndElement:
			err = format.end(path, content.String())
			path = path[:len(path)-1]
			content.Reset()
		case xml.CharData:
			if len(path) > 0 {
				content.Write(token)
			} else if stray := strings.TrimSpace(string(token)); stray != "" {
				err = fmt.Errorf("malformed XML: the text %q stands outside any element; "+
					"remove it or export the file again", clip(stray))
			}
		}
		if err != nil {
			line, _ := decoder.InputPos()
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// checkTagLengths refuses a tag with a flood of attributes, all of which the decoder would hold at once.
func checkTagLengths(text string) error {
	const mostAttributes = 100_000
	for tag := range strings.SplitSeq(text, "<") {
		if len(tag) > mostAttributes && strings.Count(tag, "=") > mostAttributes {
			return fmt.Errorf("an XML element has over %d attributes, the limit", mostAttributes)
		}
	}
	return nil
}
