// Package wiretest holds the frames and checks that the tests of several packages share.
package wiretest
