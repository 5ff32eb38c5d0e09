package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"
)

// Load reads the job file at path, lays the SPRAYD_* variables and then the flags of AddPlanFlags over it, and checks
// the result. The error names every faulty key. flags may be nil.
func Load(path string, flags *pflag.FlagSet) (*Job, error) {
	job := &Job{Path: path, Name: strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))}
	entries, notes, err := readEntries(path)
	if err != nil {
		return nil, err
	}
	job.notes = notes
	table := keys(job)
	layers := viper.New()
	faults := slices.Concat(
		addFileLayer(layers, table, path, entries), addEnvLayer(layers, table, flags), addFlagLayer(layers, flags))
	// A misspelt key would also be reported as missing.
	misspelt := len(faults) > 0

	sources := map[string]string{}
	for _, k := range table {
		values, source := lookUp(layers, k, path, flags)
		sources[k.name] = source
		if len(values) == 0 {
			if k.need != "" && !misspelt {
				faults = append(faults, fmt.Errorf("%s: %s is missing; give %s", path, k.name, k.need))
			}
		} else if err := k.parse(values); err != nil {
			faults = append(faults, fmt.Errorf("%s: %s: %w", source, k.name, err))
		}
	}
	if !layers.IsSet("flight.max_height_m") { // the default must not contradict a safe height that was chosen
		job.Flight.MaxHeightM = max(job.Flight.MaxHeightM, job.Flight.SafeHeightM)
	}
	if len(faults) == 0 {
		for _, c := range job.conflicts() {
			faults = append(faults, fmt.Errorf("%s: %s: %s", sources[c.key], c.key, c.text))
		}
	}
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	job.locateFiles(sources)
	return job, nil
}

// locateFiles resolves each path from the job file's folder, or from the current one if a variable gave it.
func (j *Job) locateFiles(sources map[string]string) {
	folderOf := func(key string) string {
		if sources[key] == envName(key) {
			return "."
		}
		return filepath.Dir(j.Path)
	}
	for key, paths := range map[string][]string{"fields": j.Fields, "obstacles": j.Obstacles} {
		for i := range paths {
			paths[i] = locate(folderOf(key), paths[i])
		}
	}
	if j.Elevation != "" {
		j.Elevation = locate(folderOf("elevation"), j.Elevation)
	}
}

// lookUp returns the values that win for k, and where they were written.
func lookUp(layers *viper.Viper, k key, path string, flags *pflag.FlagSet) (values []string, source string) {
	switch value := layers.Get(k.name).(type) {
	case *entry:
		return value.values, value.source(path)
	case string:
		if name, ok := strings.CutPrefix(k.name, "plan."); ok && flags != nil && flags.Changed(name) {
			return []string{value}, "--" + name
		}
		if k.name == "select" {
			return strings.Split(value, ","), envName(k.name)
		}
		return []string{value}, envName(k.name)
	}
	if k.fallback == "" {
		return nil, path
	}
	return []string{k.fallback}, path
}

// addFileLayer puts the file's entries in the lowest layer. It checks the keys itself, since a map would drop one of
// two that differ only in case.
func addFileLayer(layers *viper.Viper, table []key, path string, entries []entry) (faults []error) {
	const mostFaults = 20
	seen := map[string]entry{}
	for _, e := range entries {
		earlier, twice := seen[e.key]
		inSection := func(k key) bool { return strings.HasPrefix(k.name, e.key+".") }
		switch {
		case len(faults) == mostFaults:
			return append(faults, fmt.Errorf("%s: and perhaps more; is this a job file?", path))
		case slices.ContainsFunc(table, inSection):
			if len(e.values) > 0 {
				faults = append(faults, fmt.Errorf("%s: %s is a section, not a value; write keys under it, such as %s",
					e.source(path), e.key, table[slices.IndexFunc(table, inSection)].name))
			}
		case !slices.ContainsFunc(table, func(k key) bool { return k.name == e.key }):
			faults = append(faults, fmt.Errorf("%s: unknown key %s%s", e.source(path), e.key, suggest(e.key, table)))
		case twice:
			also := ""
			if earlier.line > 0 {
				also = fmt.Sprintf(" (also on line %d)", earlier.line)
			}
			faults = append(faults, fmt.Errorf("%s: %s is given twice%s; keep one", e.source(path), e.key, also))
		case len(e.values) == 0 && !slices.Contains(mayBeBlank, e.key) && !strings.HasPrefix(e.key, "record."):
			faults = append(faults, fmt.Errorf("%s: %s has no value; give one or remove the key",
				e.source(path), e.key))
		default:
			seen[e.key] = e
			layers.SetDefault(e.key, &e)
		}
	}
	return faults
}

// mayBeBlank lists the keys for which no value means "none". A blank limit is more likely a slip than a wish for the
// default.
var mayBeBlank = []string{"name", "select", "obstacles", "elevation"}

// addEnvLayer binds each key to its variable, and refuses a variable that is nearly one of them.
func addEnvLayer(layers *viper.Viper, table []key, flags *pflag.FlagSet) (faults []error) {
	var variables []string
	for _, k := range table {
		layers.MustBindEnv(k.name, envName(k.name))
		variables = append(variables, envName(k.name))
	}
	for _, pair := range os.Environ() {
		name, _, _ := strings.Cut(pair, "=")
		rest, ours := strings.CutPrefix(name, envPrefix)
		isFlag := flags != nil && flags.Lookup(strings.ToLower(strings.ReplaceAll(rest, "_", "-"))) != nil
		if !ours || isFlag || slices.Contains(variables, name) {
			continue
		}
		near := slices.IndexFunc(variables, func(known string) bool {
			if !strings.Contains(rest, "_") { // one word is most likely another command's flag
				return known == name+"S"
			}
			const mostEdits = 2 // chosen to catch a slip of the finger, but not another name
			return levenshtein.ComputeDistance(name, known) <= mostEdits ||
				strings.HasPrefix(known, name+"_") || strings.HasSuffix(known, "_"+rest)
		})
		if near >= 0 {
			faults = append(faults, fmt.Errorf("unknown variable %s; did you mean %s?", name, variables[near]))
		}
	}
	return faults
}

func addFlagLayer(layers *viper.Viper, flags *pflag.FlagSet) (faults []error) {
	if flags == nil {
		return nil
	}
	flags.VisitAll(func(flag *pflag.Flag) {
		if isPlanFlag(flag) && flag.Changed {
			if err := layers.BindPFlag("plan."+flag.Name, flag); err != nil {
				faults = append(faults, err)
			}
		}
	})
	return faults
}

// suggest names the key that was probably meant: one spelt alike, one in another section, or one with its unit added.
func suggest(unknown string, table []key) string {
	const longestKey = 80
	// Each kind of likeness counts as this many edits. They were chosen only to rank the kinds.
	const sameLeaf, samePrefix, similarLeaf, tooFar = 1, 2, 3, 4
	const lettersPerEdit = 4 // chosen: a similar name has at most one wrong letter in this many
	leaf := func(name string) string { return name[strings.LastIndex(name, ".")+1:] }
	stem := func(name string) string { first, _, _ := strings.Cut(leaf(name), "_"); return first }
	best, least := "", tooFar
	for _, k := range table {
		if len(unknown) > longestKey {
			break
		}
		distance := levenshtein.ComputeDistance(unknown, k.name)
		leafEdits := levenshtein.ComputeDistance(leaf(unknown), leaf(k.name))
		switch {
		case leaf(unknown) == leaf(k.name):
			distance = min(distance, sameLeaf)
		case strings.HasPrefix(k.name, unknown), strings.HasPrefix(unknown, k.name):
			distance = min(distance, samePrefix)
		case stem(unknown) == stem(k.name), leafEdits <= len(leaf(k.name))/lettersPerEdit:
			distance = min(distance, similarLeaf)
		}
		if distance < least {
			best, least = k.name, distance
		}
	}
	if best == "" {
		return "; remove it, or see the job that 'sprayd init' writes for every key"
	}
	return fmt.Sprintf("; did you mean %s?", best)
}
