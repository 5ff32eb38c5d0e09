package fieldfile

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// The figures for guessing an encoding. All are chosen, not measured.
const (
	sampleBytes    = 1 << 20 // how much of a file is weighed
	soundPerStray  = 2       // letters of UTF-8 for each stray byte, in text that still counts as UTF-8
	fewestLetters  = 2       // above ASCII, to go by
	mostForeign    = 0.05    // the share of them that may be outside a code page's script
	mostlyInRuns   = 0.67    // the share that stands beside another, where whole words are in the script
	lowerCaseShare = 0.66    // of Cyrillic text
	commonShare    = 0.25    // of Korean text, in the syllables of field names
)

// mostlyUTF8 recognises UTF-8 into which an old editor has put a few bytes of its own.
func mostlyUTF8(data []byte) bool {
	sound, stray := 0, 0
	for _, c := range string(data[:min(len(data), sampleBytes)]) {
		if c == utf8.RuneError {
			stray++
		} else if c >= utf8.RuneSelf {
			sound++
		}
	}
	return sound >= soundPerStray*stray
}

// mendUTF8 reads the stray bytes as Western letters.
func mendUTF8(data []byte) string {
	var text strings.Builder
	for len(data) > 0 {
		c, size := utf8.DecodeRune(data)
		if c == utf8.RuneError && size == 1 {
			c = charmap.Windows1252.DecodeByte(data[0])
		}
		text.WriteRune(c)
		data = data[size:]
	}
	return text.String()
}

// reading is what the letters above ASCII look like under one code page.
type reading struct {
	letters int
	foreign int // not in the page's script
	inRuns  int // beside another: in Western text an accented letter mostly stands between plain ones
	typical int
}

func readAs(page string, data []byte, script *unicode.RangeTable, typical func(rune) bool) (r reading) {
	text := []rune(decodeAs(codePage(page), data))
	for i, c := range text {
		if c < utf8.RuneSelf || strings.ContainsRune("°№", c) {
			continue
		}
		r.letters++
		// Kana, and the punctuation and wide forms of East Asian text.
		if shared := c >= 0x3000 && c <= 0x30ff || c >= 0xff01 && c <= 0xff5e; !shared && !unicode.Is(script, c) {
			r.foreign++
		}
		if i > 0 && text[i-1] >= utf8.RuneSelf || i+1 < len(text) && text[i+1] >= utf8.RuneSelf {
			r.inRuns++
		}
		if typical(c) {
			r.typical++
		}
	}
	return r
}

func guessCodePage(data []byte) string {
	data = data[:min(len(data), sampleBytes)]
	always := func(rune) bool { return true }
	for _, candidate := range []struct {
		page    string
		script  *unicode.RangeTable
		typical func(rune) bool
		share   float64 // of the letters that must be typical
		inRuns  float64 // and that must stand beside another
	}{
		{"windows-1251", unicode.Cyrillic, func(c rune) bool {
			return c >= 'а' && c <= 'я'
		}, lowerCaseShare, mostlyInRuns},
		{"shift_jis", unicode.Han, always, 1, mostlyInRuns},
		// Any Korean text also reads as Chinese, so it must show syllables that are common in the names of fields.
		{"euc-kr", unicode.Hangul, func(c rune) bool {
			return strings.ContainsRune("밭논번지리농장필구동전답산면이위도경름", c)
		}, commonShare, 0},
		{"gbk", unicode.Han, always, 1, mostlyInRuns},
	} {
		r := readAs(candidate.page, data, candidate.script, candidate.typical)
		share := func(n int) float64 { return float64(n) / float64(r.letters) }
		inScript := r.letters >= fewestLetters && share(r.foreign) <= mostForeign
		if inScript && share(r.inRuns) >= candidate.inRuns && share(r.typical) >= candidate.share {
			return candidate.page
		}
	}
	return "windows-1252"
}
