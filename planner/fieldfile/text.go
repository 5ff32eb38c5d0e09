package fieldfile

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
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
		page := declaredEncoding(data)
		if page == nil {
			guessed = guessCodePage(data)
			page = codePage(guessed)
		}
		text = decodeAs(page, data)
	}
	// Marks inside the text come from files joined end to end; old editors end a file with Ctrl-Z or padding.
	text = strings.TrimRight(strings.ReplaceAll(text, "\ufeff", ""), "\x1a\x00")
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, lineEnd, "\n")
	}
	return text, guessed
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

// guessCodePage tells Western text, where an accented letter mostly stands between plain ones, from scripts whose
// every letter is above ASCII.
func guessCodePage(data []byte) string {
	data = data[:min(len(data), 1<<20)]
	high, inRuns, cyrillicSmall := 0, 0, 0
	for i, b := range data {
		if b < 0x80 {
			continue
		}
		high++
		if i > 0 && data[i-1] >= 0x80 || i+1 < len(data) && data[i+1] >= 0x80 {
			inRuns++
		}
		if b >= 0xe0 {
			cyrillicSmall++
		}
	}
	reads := func(page string, scripts ...*unicode.RangeTable) bool {
		return !strings.ContainsFunc(decodeAs(codePage(page), data), func(c rune) bool {
			wideForm := c >= 0x3000 && c <= 0x30ff || c >= 0xff01 && c <= 0xff5e
			return c >= 0x80 && !wideForm && (c > 0xff00 || !unicode.In(c, scripts...))
		})
	}
	switch {
	case inRuns*3 <= high*2 || high < 3:
		return "windows-1252"
	case cyrillicSmall*3 > high*2:
		return "windows-1251"
	case reads("shift_jis", unicode.Han):
		return "shift_jis"
	case reads("euc-kr", unicode.Hangul):
		return "euc-kr"
	case reads("gbk", unicode.Han):
		return "gbk"
	}
	return "windows-1252"
}

// numberedLines yields each line, trimmed, with its number from 1.
func numberedLines(text string) func(yield func(int, string) bool) {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			if number++; !yield(number, strings.Trim(line, " \n\u00a0")) {
				return
			}
		}
	}
}
