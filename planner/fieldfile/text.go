package fieldfile

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// DecodeText returns a text file as UTF-8 with plain line feeds, however an editor saved it. It goes by a byte-order
// mark, the pattern of UTF-16, or an XML declaration. When it has to guess a legacy code page it returns that page's
// name as well; a wrong guess garbles letters, never digits.
func DecodeText(data []byte) (text, guessed string) {
	switch wide := wideEncoding(data); {
	case wide != nil:
		text = decodeAs(wide, data)
	case utf8.Valid(data):
		text = string(data)
	default:
		data = bytes.TrimPrefix(data, []byte("\ufeff"))
		if page := declaredEncoding(data); page != nil {
			text = decodeAs(page, data)
		} else if mostlyUTF8(data) {
			text = mendUTF8(data)
		} else {
			guessed = guessCodePage(data)
			text = decodeAs(codePage(guessed), data)
		}
	}
	// Marks inside the text come from files joined end to end; old editors end a file with Ctrl-Z or padding.
	text = strings.TrimRight(strings.ReplaceAll(text, "\ufeff", ""), "\x1a\x00")
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, lineEnd, "\n")
	}
	return withoutFence(text), guessed
}

// withoutFence blanks the lines of backticks round text that was copied from a chat or a web page.
func withoutFence(text string) string {
	body, fenced := strings.CutSuffix(strings.TrimSpace(text), "```")
	if end := strings.IndexByte(body, '\n'); fenced && end > 0 && strings.HasPrefix(body, "```") {
		return body[end:]
	}
	return text
}

func (r *reader) decode(data []byte) string {
	text, guessed := DecodeText(data)
	r.noteGuess(guessed)
	return text
}

func (r *reader) noteGuess(page string) {
	if page != "" {
		r.note("the text is not UTF-8 and was read as %s; if names look wrong, save it as UTF-8", page)
	}
}

// decodeAs never fails: these decoders put U+FFFD for what they cannot read.
func decodeAs(page encoding.Encoding, data []byte) string {
	text, _ := page.NewDecoder().Bytes(data)
	return string(text)
}

// codePage returns the 8-bit or East Asian encoding of that name, or nil.
func codePage(name string) encoding.Encoding {
	if strings.HasPrefix(strings.ToLower(name), "utf") {
		return nil
	}
	page, _ := htmlindex.Get(name)
	return page
}

func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	}
	// Without a mark, the digits and punctuation of UTF-16 show as a zero in every other byte.
	head := data[:min(len(data), 1024)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")), zeros[1] > len(head)/4 && zeros[0] <= len(head)/32:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), zeros[0] > len(head)/4 && zeros[1] <= len(head)/32:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)

func declaredEncoding(data []byte) encoding.Encoding {
	if match := xmlEncoding.FindSubmatch(data[:min(len(data), 256)]); match != nil {
		return codePage(string(match[1]))
	}
	return nil
}

// numberedLines yields each line, trimmed, with its number from 1.
func numberedLines(text string) func(yield func(int, string) bool) {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			if !yield(number, strings.Trim(line, " \n\u00a0")) {
				return
			}
		}
	}
}
