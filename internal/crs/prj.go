package crs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// prjNode is one KEYWORD[...] of a reference system in well-known text.
type prjNode struct {
	keyword  string
	values   []string // its names and numbers, in order
	children []*prjNode
}

var (
	prjToken      = regexp.MustCompile(`"[^"]*"|\w+\s*[\[(]|[\])]|[\w.+-]+`)
	errDamagedPRJ = errors.New("the .prj file is malformed or not in the usual form")
)

func parsePRJTree(text string) (*prjNode, error) {
	const longest, maxNesting = 1 << 16, 64
	if len(text) > longest {
		return nil, errDamagedPRJ
	}
	open := []*prjNode{{}}
	for _, token := range prjToken.FindAllString(text, -1) {
		top := open[len(open)-1]
		switch last := token[len(token)-1]; {
		case len(open) > maxNesting:
			return nil, fmt.Errorf("it is nested over %d deep, the limit", maxNesting)
		case last == '[' || last == '(':
			child := &prjNode{keyword: strings.ToUpper(strings.TrimSpace(token[:len(token)-1]))}
			top.children, open = append(top.children, child), append(open, child)
		case last != ']' && last != ')':
			top.values = append(top.values, strings.Trim(token, `"`))
		case len(open) == 1:
			return nil, errDamagedPRJ
		default:
			open = open[:len(open)-1]
		}
	}
	if len(open) != 1 {
		return nil, errDamagedPRJ
	}
	return open[0], nil
}

// find returns the first node of that keyword below n, nearest first. Like the other methods it accepts a nil node.
func (n *prjNode) find(keyword string) *prjNode {
	if n == nil {
		return nil
	}
	if i := slices.IndexFunc(n.children, func(c *prjNode) bool { return c.keyword == keyword }); i >= 0 {
		return n.children[i]
	}
	for _, child := range n.children {
		if found := child.find(keyword); found != nil {
			return found
		}
	}
	return nil
}

func (n *prjNode) name() string {
	if n == nil || len(n.values) == 0 {
		return ""
	}
	return tidyName(n.values[0])
}

// number returns value i, or NaN.
func (n *prjNode) number(i int) float64 {
	if n != nil && i < len(n.values) {
		if x, err := strconv.ParseFloat(n.values[i], 64); err == nil && !math.IsInf(x, 0) {
			return x
		}
	}
	return math.NaN()
}

// ParsePRJ reads a reference system in well-known text, as a .prj file holds it.
func ParsePRJ(text string) (*System, error) {
	root, err := parsePRJTree(text)
	if err != nil {
		return nil, err
	}
	projected, geographic := root.find("PROJCS"), root.find("GEOGCS")
	if geographic == nil {
		return systemByID(root)
	}
	spheroid := geographic.find("SPHEROID")
	system := &System{Name: geographic.name(), ellipsoid: ellipsoid{spheroid.number(1), spheroid.number(2)}}
	if projected != nil {
		system.Name = projected.name()
		system.grid, err = prjGrid(projected)
		if err != nil {
			return nil, err
		}
	}
	if !system.ellipsoid.isEarthLike() {
		return nil, fmt.Errorf("%s is on the spheroid %q, which sprayd cannot read", system.Name, spheroid.name())
	}
	meridian, unit := geographic.find("PRIMEM"), geographic.find("UNIT").number(1)
	if meridian != nil && meridian.number(1) != 0 || math.Abs(unit-degree) > 1e-9 {
		return nil, fmt.Errorf("%s does not count in degrees from Greenwich", system.Name)
	}
	if unit := cmp.Or(root.find("VERT_CS"), root.find("VERTCS")).find("UNIT").number(1); unit > 0 {
		system.HeightUnit = unit
	}
	system.shift, err = prjShift(geographic.find("DATUM"), system.ellipsoid)
	return system, err
}

// systemByID reads the second version of well-known text, by the EPSG code that ends it.
func systemByID(root *prjNode) (*System, error) {
	for _, system := range root.children {
		for _, id := range system.children {
			if id.keyword == "ID" && id.name() == "EPSG" && len(id.values) > 1 {
				return Named(id.values[1])
			}
		}
	}
	return nil, errDamagedPRJ
}

func prjGrid(projected *prjNode) (*transverseMercator, error) {
	method := projected.find("PROJECTION").name()
	if !slices.Contains([]string{"transversemercator", "gausskruger", "transversemercatorcomplex"}, plainKey(method)) {
		return nil, fmt.Errorf("%s uses the projection %s, and sprayd reads only Transverse Mercator grids",
			projected.name(), method)
	}
	grid := &transverseMercator{scale: 1, meridian: math.NaN(), unit: math.NaN()}
	parameters := map[string]*float64{
		"latitudeoforigin": &grid.originLat, "centralmeridian": &grid.meridian, "longitudeoforigin": &grid.meridian,
		"scalefactor": &grid.scale, "falseeasting": &grid.east, "falsenorthing": &grid.north,
	}
	for _, child := range projected.children {
		switch to := parameters[plainKey(child.name())]; {
		case child.keyword == "UNIT":
			grid.unit = child.number(1)
		case child.keyword != "PARAMETER":
		case to == nil:
			return nil, fmt.Errorf("%s has the parameter %s, which sprayd does not know",
				projected.name(), child.name())
		default:
			*to = child.number(1)
		}
	}
	incomplete := math.IsNaN(grid.originLat + grid.meridian + grid.east + grid.north + grid.scale + grid.unit)
	if incomplete || grid.scale == 0 || grid.unit <= 0 {
		return nil, errDamagedPRJ
	}
	return grid, nil
}

// prjShift refuses an old datum whose shift is unknown, since ignoring it would move the fields by up to a kilometre.
func prjShift(datum *prjNode, e ellipsoid) (*datumShift, error) {
	var stated datumShift
	if node := datum.find("TOWGS84"); node != nil {
		for i := range min(len(node.values), len(stated)) {
			stated[i] = node.number(i)
		}
	}
	if stated != (datumShift{}) {
		return &stated, nil
	}
	for _, known := range localDatums {
		if known.name.MatchString(plainKey(datum.name())) {
			return &known.shift, nil
		}
	}
	if e.isLikeWGS84() {
		return nil, nil
	}
	return nil, fmt.Errorf("the datum %s can lie hundreds of metres from WGS84, and the .prj file gives no shift",
		datum.name())
}
