// Package plot lays out the figures of a result. Places are in percent of an axis, so that a
// figure fills any width while its text and its strokes keep their size.
package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Figure is a pair of axes and what is drawn on them. A class names a colour in the style sheet.
type Figure struct {
	Title, XLabel string
	// Summary is what a screen reader says in place of the picture.
	Summary string
	X, Y    Scale
	Shapes  []Shape
	Dots    []Dot
	Legend  []Key
}

// Shape is an SVG path in a square of side 100.
type Shape struct{ Class, Path string }

// Dot is a point with a tooltip, in percent from the left and from the top.
type Dot struct {
	Class, Tip string
	X, Y       float64
}

// Key explains a class.
type Key struct{ Class, Label string }

// Down returns the place of a value of the vertical axis, from the top.
func (f *Figure) Down(y float64) float64 { return math.Round(100*(100-f.Y.At(y))) / 100 }

// These are lengths of labels, as Number.String writes them.
const (
	// shortLabel fits the usual margins of a figure, as 2.5e-9 does.
	shortLabel = 6
	// longLabel fits the wide margin.
	longLabel = 11
)

// Anchor returns the class that keeps a long label near an end of the horizontal axis from reaching
// beyond the figure, where a phone would cut off its digits.
func (f *Figure) Anchor(t Tick) string {
	const nearEnd = 20 // percent of the axis
	switch x := f.X.At(t.Value); {
	case len(t.Label.String()) <= shortLabel:
	case x < nearEnd:
		return "first"
	case x > 100-nearEnd:
		return "last"
	}
	return ""
}

// Margin returns the class that makes room for the labels of the vertical axis, if they need more than is usual.
func (f *Figure) Margin() string {
	longest := 0
	for _, t := range f.Y.Ticks {
		if t.Label.digits != complement { // probability paper is laid out for these
			longest = max(longest, len(t.Label.String()))
		}
	}
	switch {
	case longest > longLabel:
		return "wider"
	case longest > shortLabel:
		return "wide"
	}
	return ""
}

// Line joins points, with a gap at each that is NaN.
func (f *Figure) Line(class string, x, y []float64) {
	var path strings.Builder
	for _, run := range runs(x, y) {
		f.trace(&path, 'M', x, y, run)
	}
	f.Shapes = append(f.Shapes, Shape{"line " + class, path.String()})
}

// Band fills the room between two lines, point by point.
func (f *Figure) Band(class string, x1, y1, x2, y2 []float64) {
	var path strings.Builder
	for _, run := range runs(x1, y1, x2, y2) {
		f.trace(&path, 'M', x1, y1, run)
		slices.Reverse(run)
		f.trace(&path, 'L', x2, y2, run)
		path.WriteByte('Z')
	}
	f.Shapes = append(f.Shapes, Shape{"band " + class, path.String()})
}

// Dot marks a point, unless it is NaN.
func (f *Figure) Dot(class string, x, y float64, tip string) {
	if !math.IsNaN(x) && !math.IsNaN(y) {
		f.Dots = append(f.Dots, Dot{class, tip, f.X.At(x), f.Down(y)})
	}
}

func (f *Figure) trace(path *strings.Builder, command rune, x, y []float64, run []int) {
	for _, i := range run {
		fmt.Fprintf(path, "%c%g %g", command, f.X.At(x[i]), f.Down(y[i]))
		command = 'L'
	}
}

// runs returns the stretches of indices at which every list has a value.
func runs(lists ...[]float64) (all [][]int) {
	var run []int
	for i := range len(lists[0]) + 1 {
		if !slices.ContainsFunc(lists, func(list []float64) bool { return i >= len(list) || math.IsNaN(list[i]) }) {
			run = append(run, i)
		} else if run != nil {
			all, run = append(all, run), nil
		}
	}
	return all
}
