package config

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"sprayd/planner/fieldfile"
)

// parser stores a setting's written values, of which only a list has more than one.
type parser func(values []string) error

func single(parse func(string) error) parser {
	return func(values []string) error {
		if len(values) != 1 {
			return errors.New("takes one value, not a list")
		}
		return parse(values[0])
	}
}

func text(to *string) parser {
	return single(func(s string) error { *to = strings.TrimSpace(s); return nil })
}

func list(to *[]string) parser {
	return func(values []string) error {
		if len(values) == 0 {
			return nil
		}
		*to = nil
		for _, s := range values {
			s = strings.TrimSpace(s)
			if s == "" {
				return errors.New("has an empty entry; remove it")
			}
			*to = append(*to, s)
		}
		return nil
	}
}

func boolean(to *bool) parser {
	return single(func(s string) error {
		switch strings.ToLower(strings.TrimSpace(s)) {
		case "true", "yes", "on", "1":
			*to = true
		case "false", "no", "off", "0":
			*to = false
		default:
			return fmt.Errorf("%q is neither true nor false", s)
		}
		return nil
	})
}

func choice[T ~string](to *T, words ...string) parser {
	spelling := strings.NewReplacer("_", "-", " ", "-", "optimised", "optimized")
	return single(func(s string) error {
		word := spelling.Replace(strings.ToLower(strings.TrimSpace(norm.NFKC.String(s))))
		if !slices.Contains(words, word) {
			return fmt.Errorf("%q is not one of %s", s, strings.Join(words, ", "))
		}
		*to = T(word)
		return nil
	})
}

// bounds is the range of a number. With orZero, 0 is allowed as well and means "none".
type bounds struct {
	low, high float64
	unit      string
	orZero    bool
}

func number(to *float64, low, high float64, unit string) parser {
	return bounds{low, high, unit, false}.into(to)
}

func numberOrZero(to *float64, low, high float64, unit string) parser {
	return bounds{low, high, unit, true}.into(to)
}

func integer(to *int, low, high float64) parser { return bounds{low, high, "", false}.intoWhole(to) }

func integerOrZero(to *int, low, high float64) parser {
	return bounds{low, high, "", true}.intoWhole(to)
}

func (b bounds) into(to *float64) parser {
	return single(func(s string) (err error) { *to, err = b.parse(s); return err })
}

func (b bounds) intoWhole(to *int) parser {
	return single(func(s string) error {
		x, err := b.parse(s)
		if err == nil && x != math.Trunc(x) {
			return fmt.Errorf("%s is not a whole number", s)
		}
		*to = int(x)
		return err
	})
}

var (
	plainNumber   = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$`)
	groupedNumber = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([,_' ]\d{3})+(\.\d*)?$`)
	groupMarks    = strings.NewReplacer(",", "", "_", "", "'", "", " ", "")
)

// parse reads a number as people write it: with a decimal comma, grouped digits, or its own unit after it. "4,000" has
// two readings, and is taken only when the bounds leave one of them.
func (b bounds) parse(written string) (float64, error) {
	s := strings.ToLower(strings.ReplaceAll(norm.NFKC.String(written), "−", "-"))
	s = strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(s), strings.ToLower(b.unit)))
	var readings []float64
	read := func(digits string) {
		if x, err := strconv.ParseFloat(digits, 64); err == nil {
			readings = append(readings, x)
		}
	}
	if plainNumber.MatchString(s) {
		read(strings.Replace(s, ",", ".", 1))
	}
	if groupedNumber.MatchString(s) {
		read(groupMarks.Replace(s))
	}
	unit := strings.TrimRight(" "+b.unit, " ")
	if len(readings) == 0 {
		if b.unit != "" {
			unitName := strings.Replace(b.unit, "°", "degrees", 1)
			return 0, fmt.Errorf("%q is not a number of %s; write the digits alone", written, unitName)
		}
		return 0, fmt.Errorf("%q is not a number", written)
	}
	outOfRange := func(x float64) bool { return (x < b.low || x > b.high) && (!b.orZero || x != 0) }
	readings = slices.DeleteFunc(readings, outOfRange)
	switch len(readings) {
	case 0:
		zero := ""
		if b.orZero {
			zero = ", or 0 for none"
		}
		return 0, fmt.Errorf("%s is out of range; give %s to %s%s%s",
			written, digits(b.low), digits(b.high), unit, zero)
	case 1:
		return readings[0], nil
	}
	return 0, fmt.Errorf("%s could be %s or %s; write one of those", written, digits(readings[0]), digits(readings[1]))
}

func digits(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// latitude takes decimal degrees, or degrees, minutes and seconds with N or S.
func latitude(to *float64) parser {
	return single(func(s string) (err error) {
		if at, err := fieldfile.ParsePosition(s + ";0 E"); err == nil {
			*to = at.Lat
			return nil
		}
		*to, err = bounds{-90, 90, "°", false}.parse(s)
		return err
	})
}

// longitude takes decimal degrees, or degrees, minutes and seconds with E or W.
func longitude(to *float64) parser {
	return single(func(s string) (err error) {
		if at, err := fieldfile.ParsePosition("0 N;" + s); err == nil {
			*to = at.Lon
			return nil
		}
		*to, err = bounds{-180, 180, "°", false}.parse(s)
		return err
	})
}
