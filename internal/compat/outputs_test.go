package compat

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRelease1OutputFilesRemain(t *testing.T) {
	plan, record := t.TempDir(), t.TempDir()
	sprayd(t, "plan", leastJob, "--out", plan)
	sprayd(t, "report", leastJob, "--state", unpackState(t, "finished"), "--out", record)
	facts := append(fileFacts(t, "plan", plan), fileFacts(t, "report", record)...)
	listing := sprayd(t, "fields", "testdata/job/fields.geojson", "--json")
	keepsFacts(t, "outputs.txt", append(facts, keyFacts("fields --json: listing", decode(t, listing))...))
}

// fileFacts names the files in a folder, with the keys and columns that another program would read from them.
func fileFacts(t *testing.T, command, dir string) (facts []string) {
	files, err := os.ReadDir(dir)
	must(t, err)
	for _, file := range files {
		name, content := file.Name(), readText(t, filepath.Join(dir, file.Name()))
		// A better plan may have fewer sorties.
		laterSortie := strings.HasPrefix(name, "sortie-") && !strings.HasPrefix(name, "sortie-01.")
		if laterSortie || content == "" {
			continue
		}
		facts = append(facts, command+" writes "+name)
		switch filepath.Ext(name) {
		case ".geojson":
			facts = append(facts, featureFacts(name, decode(t, content))...)
		case ".csv":
			columns, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(content, "\ufeff"))).Read()
			must(t, err)
			for _, column := range columns {
				facts = append(facts, name+" has the column "+column)
			}
		}
	}
	return facts
}

// featureFacts gives the properties of each kind of feature, and the collection's own keys.
func featureFacts(name string, document any) (facts []string) {
	collection, _ := document.(map[string]any)
	features, _ := collection["features"].([]any)
	for _, item := range features {
		feature, _ := item.(map[string]any)
		properties, _ := feature["properties"].(map[string]any)
		geometry, _ := feature["geometry"].(map[string]any)
		kind := fmt.Sprintf("%s: %v %v ", name, properties["kind"], geometry["type"])
		facts = append(facts, keyFacts(kind+"properties", properties)...)
	}
	delete(collection, "features")
	return append(facts, keyFacts(name+": collection", collection)...)
}
