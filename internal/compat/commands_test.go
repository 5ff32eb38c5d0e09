package compat

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestRelease1CommandsAndFlagsRemain(t *testing.T) {
	keepsFacts(t, "commands.txt", commandFacts(t))
}

var (
	// flagHelp matches a line of --help: the short form, the name, what the flag takes, and its description.
	flagHelp = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--\S+)(?: (\S+))?  +(.*)$`)
	// printedDefault matches what the flag library adds to a description, unless the default is the type's zero.
	printedDefault = regexp.MustCompile(`\(default (".*"|\[.*\]|true|-?[\d.]*[1-9][\w.]*)\)$`)
)

// commandFacts describes a command and all those under it.
func commandFacts(t *testing.T, command ...string) []string {
	name := strings.Join(append([]string{"sprayd"}, command...), " ")
	help := sprayd(t, append(slices.Clone(command), "--help")...)
	facts := []string{name}
	for _, match := range flagHelp.FindAllStringSubmatch(help, -1) {
		short, flag, takes, description := match[1], match[2], match[3], match[4]
		if flag == "--help" {
			continue
		}
		note := func(fact string) { facts = append(facts, name+" "+flag+" "+fact) }
		note("takes " + flagType(t, command, flag))
		if short != "" {
			note("is also " + short)
		}
		if value := printedDefault.FindStringSubmatch(description); value != nil {
			note("defaults to " + value[1])
		} else {
			note("defaults to nothing")
		}
		if strings.Contains(takes, "|") {
			for word := range strings.SplitSeq(takes, "|") {
				note("offers " + word)
			}
		}
	}
	_, list, _ := strings.Cut(help, "Available Commands:\n")
	list, _, _ = strings.Cut(list, "\n\n")
	for _, line := range entries(list) {
		facts = append(facts, commandFacts(t, append(slices.Clone(command), strings.Fields(line)[0])...)...)
	}
	return facts
}

// flagType finds what --help does not show. It asks the shell completion for the next flag after this one with a bad
// value: a number's parser names itself in its complaint, and only a flag that may be repeated is offered again.
func flagType(t *testing.T, command []string, flag string) string {
	answer := sprayd(t, slices.Concat([]string{"__complete"}, command, []string{flag + "=?", "--"})...)
	for _, kind := range []struct{ sign, name string }{
		{"ParseBool", "true or false"},
		{"ParseFloat", "a number"},
		{"ParseInt", "an integer"},
		{"ParseUint", "an integer from 0 up"},
		{"invalid duration", "a duration"},
		{"invalid argument", "text of some form"},
		{flag + "\t", "text, repeatedly"},
	} {
		if strings.Contains(answer, kind.sign) {
			return kind.name
		}
	}
	return "text"
}
