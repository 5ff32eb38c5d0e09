// Package report makes the spray record of a job, as a printable page, GeoJSON and CSV, and the printable page of a
// plan.
package report

import "io"

// Format is one of the files that a record is given as.
type Format struct {
	File, ContentType string
	Write             func(*Record, io.Writer) error
}

// Formats lists the record's files, the printable page first.
func Formats() []Format {
	return []Format{
		{"record.html", "text/html; charset=utf-8", (*Record).writePage},
		{"record.geojson", "application/geo+json", (*Record).writeGeoJSON},
		{"record.csv", "text/csv; charset=utf-8", (*Record).writeCSV},
	}
}
