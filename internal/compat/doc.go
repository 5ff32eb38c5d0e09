// Package compat holds the tests that keep a program written against release 1 working. They pin its exported Go names,
// commands, flags, job keys, HTTP API, output files and journal.
//
// The files in testdata/release1 were written by release 1 itself, commit df72944: freeze.sh runs these same tests in a
// checkout of it. Do not edit them. A Go name that is exported on purpose goes in testdata/additions.txt.
package compat
