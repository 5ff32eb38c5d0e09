package fieldfile

import "strings"

// relaxJSON blanks out what editing by hand leaves in JSON: comments, and a comma before a closing bracket. It also
// blanks the separators of a GeoJSON sequence. Line numbers stay as they were.
func relaxJSON(text string) string {
	var mended []byte // a copy, made only if something is to be blanked
	blank := func(from, to int) {
		if mended == nil {
			mended = []byte(text)
		}
		for i := from; i < to; i++ {
			if mended[i] != '\n' {
				mended[i] = ' '
			}
		}
	}
	comma := -1 // the last one, while only blanks have followed it
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case ' ', '\t', '\n':
		case 0x1e:
			blank(i, i+1)
		case ',':
			comma = i
		case '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			comma = -1
		case '/':
			closer := "\n"
			if strings.HasPrefix(text[i:], "/*") {
				closer = "*/"
			} else if !strings.HasPrefix(text[i:], "//") {
				continue
			}
			comment, _, _ := strings.Cut(text[i+2:], closer)
			end := min(len(text), i+2+len(comment)+len(closer))
			blank(i, end)
			i = end - 1
		case ']', '}':
			if comma >= 0 {
				blank(comma, comma+1)
			}
			comma = -1
		default:
			comma = -1
		}
	}
	if mended == nil {
		return text
	}
	return string(mended)
}
