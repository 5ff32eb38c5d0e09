package fieldfile_test

import (
	"fmt"
	"log"

	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

func Example() {
	drawing, err := fieldfile.Parse([]byte(`Field;Latitude;Longitude
Long Acre;48,2000;15,1000
Long Acre;48,2000;15,1020
Long Acre;48,2010;15,1020
Long Acre;48,2010;15,1000
`), fieldfile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fields, _, err := field.Group(drawing.Rings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %s, %.2f ha\n", drawing.Format, fields[0].Name, fields[0].Area()/10000)
	// Output: corner list: Long Acre, 1.65 ha
}
