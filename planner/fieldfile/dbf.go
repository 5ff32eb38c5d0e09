package fieldfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// dbfTable is a shapefile's attribute table. The zero table has no rows.
type dbfTable struct {
	keys     []string // of every column, as plainKey spells them
	columns  []dbfColumn
	rows     []byte
	rowBytes int
	page     encoding.Encoding // nil for UTF-8
}

// dbfColumn is a column that [attributes] has a use for.
type dbfColumn struct {
	column
	from, to int
}

// dbfLanguages maps the header's language byte to a code page.
var dbfLanguages = map[byte]string{
	0x03: "windows-1252", 0x13: "shift_jis", 0x26: "ibm866", 0x4d: "gbk", 0x4e: "euc-kr", 0x4f: "big5", 0x65: "ibm866",
	0x7c: "windows-874", 0xc8: "windows-1250", 0xc9: "windows-1251", 0xca: "windows-1254", 0xcb: "windows-1253",
}

var errDamagedTable = errors.New("the .dbf file, which holds the kinds and heights, is damaged or cut short; " +
	"export the shapefile again")

// openTable reads the .dbf beside a shapefile. The shapes are of use without it.
func (r *reader) openTable(shp file) (dbfTable, error) {
	const descriptorBytes, endOfDescriptors = 32, 0x0d
	f, found := shp.withExtension(".dbf")
	if !found {
		if r.AsObstacles {
			r.note("there is no .dbf file, so the obstacles have no kinds or heights; copy it too if it exists")
		}
		return dbfTable{}, nil
	}
	data, err := f.read()
	if err != nil {
		return dbfTable{}, err
	}
	damaged := func() (dbfTable, error) {
		if r.AsObstacles {
			return dbfTable{}, errDamagedTable
		}
		r.note("the .dbf file is damaged, so the fields have no names, and any hazards in it are not known as such")
		return dbfTable{}, nil
	}
	if len(data) < descriptorBytes {
		return damaged()
	}
	headerBytes, rowBytes := int(binary.LittleEndian.Uint16(data[8:])), int(binary.LittleEndian.Uint16(data[10:]))
	if headerBytes > len(data) || rowBytes == 0 {
		return damaged()
	}
	table := dbfTable{rows: data[headerBytes:], rowBytes: rowBytes}
	offset := 1 // after the deletion flag
	for at := descriptorBytes; at+descriptorBytes <= headerBytes; at += descriptorBytes {
		if data[at] == endOfDescriptors {
			break
		}
		name, _, _ := bytes.Cut(data[at:at+11], []byte{0})
		title, _ := DecodeText(name)
		meaning, width := r.column(title), int(data[at+16])
		table.keys = append(table.keys, plainKey(title))
		if meaning.topic != noTopic && width > 0 {
			table.columns = append(table.columns, dbfColumn{meaning, offset, offset + width})
		}
		offset += width
	}
	if offset > rowBytes {
		return damaged()
	}
	if r.AsObstacles && int64(len(table.rows)/rowBytes) < int64(binary.LittleEndian.Uint32(data[4:])) {
		return damaged()
	}
	table.page = r.tablePage(shp, table, data[29])
	return table, nil
}

func (r *reader) tablePage(shp file, table dbfTable, language byte) encoding.Encoding {
	var sample []byte
	for row := range slices.Chunk(table.rows, table.rowBytes) {
		for _, c := range table.columns {
			// A UTF-8 name may be cut mid-letter at the column's width.
			if len(row) == table.rowBytes && len(sample) < 1<<16 && !utf8.Valid(trimPartialRune(row[c.from:c.to])) {
				sample = append(append(sample, row[c.from:c.to]...), ' ')
			}
		}
	}
	if sample == nil {
		return nil
	}
	if cpg, found := shp.withExtension(".cpg"); found {
		data, _ := cpg.read() // it is only a hint
		name := strings.TrimPrefix(strings.ToLower(clip(string(data))), "ansi ")
		aliases := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5"}
		alias, iso := aliases[strings.TrimPrefix(name, "cp")], "iso-8859-"+strings.TrimPrefix(name, "8859")
		for _, name := range []string{alias, name, "windows-" + name, iso} {
			if page := codePage(name); page != nil {
				return page
			}
		}
	}
	if name, ok := dbfLanguages[language]; ok {
		return codePage(name)
	}
	guessed := guessCodePage(sample)
	r.noteGuess(guessed)
	return codePage(guessed)
}

func trimPartialRune(text []byte) []byte {
	for back := 1; back < utf8.UTFMax && back <= len(text); back++ {
		if tail := text[len(text)-back:]; utf8.RuneStart(tail[0]) && !utf8.FullRune(tail) {
			return text[:len(text)-back]
		}
	}
	return text
}

func (t dbfTable) row(index int) (about attributes, deleted bool, err error) {
	if t.rowBytes == 0 || index >= len(t.rows)/t.rowBytes {
		return about, false, nil
	}
	row := t.rows[index*t.rowBytes:]
	for _, c := range t.columns {
		cell := bytes.Trim(row[c.from:c.to], " \x00*") // stars fill a number that is absent
		value := string(cell)
		if t.page != nil {
			value = decodeAs(t.page, cell)
		}
		if err := about.set(c.column, value); err != nil {
			return about, false, err
		}
	}
	return about, row[0] == '*', nil
}

// isMachineLog recognises the record of a sprayer, a seeder or a combine by its columns.
func (t dbfTable) isMachineLog() bool {
	const fewestRows, fewestSigns = 20, 2 // chosen, so that a few fields with one such column are still read
	prefixes := []string{"swath", "swth", "sectionid", "appliedrat", "rtapd", "heading", "yld", "vryield", "passnum"}
	signs := 0
	for _, key := range t.keys {
		for _, sign := range prefixes {
			if strings.HasPrefix(key, sign) {
				signs++
			}
		}
	}
	return signs >= fewestSigns && len(t.rows) >= fewestRows*t.rowBytes
}
