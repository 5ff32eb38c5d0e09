package elevation

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"sprayd/internal/crs"
)

const footM, surveyFootM = 0.3048, 1200.0 / 3937

// heights says how a file's values become metres.
type heights struct {
	noData        float64 // NaN when there is none
	scale, offset float64
	unit          float64 // metres; 0 until something states it
}

func plainHeights() heights { return heights{noData: math.NaN(), scale: 1} }

// metres returns NaN for no data. The marker is compared in single precision, as files often round it so.
func (h *heights) metres(value float64) float64 {
	if float32(value) == float32(h.noData) {
		return math.NaN()
	}
	return (value*h.scale + h.offset) * h.unit
}

// set takes one of GDAL's properties of a band, and ignores those that do not bear on heights.
func (h *heights) set(property, text string) (err error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return nil
	}
	numbers := map[string]*float64{"nodatavalue": &h.noData, "scale": &h.scale, "offset": &h.offset}
	if to := numbers[strings.ToLower(property)]; to != nil {
		if *to, err = parseNumber(text); err != nil || h.scale == 0 {
			return damaged("its %s is %.20q", property, text)
		}
	} else if strings.EqualFold(property, "unittype") {
		return h.setUnitNamed(text)
	}
	return nil
}

func (h *heights) setUnitNamed(name string) error {
	switch strings.ToLower(name) {
	case "m", "metre", "metres", "meter", "meters":
		return h.setUnit(1)
	case "ft", "foot", "feet", "international foot":
		return h.setUnit(footM)
	case "us survey foot", "us survey feet", "ftus", "us-ft", "foot_us":
		return h.setUnit(surveyFootM)
	case "dm":
		return h.setUnit(0.1)
	case "cm", "centimetre", "centimeter":
		return h.setUnit(0.01)
	case "mm", "millimetre", "millimeter":
		return h.setUnit(0.001)
	case "unknown", "unspecified":
		return nil
	}
	return fmt.Errorf("its values are in %.30q, which is no unit of height that sprayd knows; %s", name, howToSetUnit)
}

const howToSetUnit = "state the unit with 'gdal_edit.py -units m FILE' or '-units ft'"

// setUnit takes 0 for no statement.
func (h *heights) setUnit(metres float64) error {
	const alike = 1e-3 // the two kinds of foot
	if h.unit != 0 && metres != 0 && math.Abs(metres/h.unit-1) > alike {
		return fmt.Errorf("it gives two units for its heights, of %.4g m and %.4g m; export it again with one",
			h.unit, metres)
	}
	h.unit = cmp.Or(h.unit, metres)
	return nil
}

// settle chooses the unit where nothing stated it: that of the grid, with a caution unless it is the metre.
func (h *heights) settle(g *grid, system *crs.System) error {
	if err := h.setUnit(system.HeightUnit); err != nil || h.unit != 0 {
		return err
	}
	if h.unit = system.GridUnit(); h.unit != 1 {
		g.cautions = append(g.cautions, fmt.Sprintf("it names no unit for its heights, so they are taken to be in "+
			"its grid's unit of %.4g m; %s", h.unit, howToSetUnit))
	}
	return nil
}

// parseNumber also takes a decimal comma, and the ways in which programs print a missing number.
func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err == nil || errors.Is(err, strconv.ErrRange) {
		return x, nil
	}
	switch strings.ToLower(strings.TrimLeft(text, "+-")) {
	case "nan", "nan(ind)", "1.#qnan", "1.#ind", "null", "na":
		return math.NaN(), nil
	}
	return strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
}
