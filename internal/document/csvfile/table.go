package csvfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unique"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// The kinds of cell.
const (
	emptyCell  = ' '
	numberCell = '#'
	textCell   = 'a'
)

const (
	// usualShare of the rows must agree for a shape to be that of the table.
	usualShare = 0.6
	// maxDoubts is how many rows are named, so that the warning can be read.
	maxDoubts = 8
	// maxColumns is how many cells of a row are compared, to bound the work on a wide table.
	maxColumns = 256
	// namingColumns is how many first cells may name a specimen, such as its site, its batch and its number.
	namingColumns = 4
)

// shape is what a row that has a value looks like.
type shape struct {
	label    string // its first cell beside the value
	pattern  string // of the label
	naming   string // the patterns of the next cells before the value
	kinds    string // of its cells
	afterGap bool   // an empty row is above it
}

// table is the shape of the rows that have a value. Rows of tests look alike, so a row that does
// not is a candidate for a summary or for a slip.
type table struct {
	index    int // of the column
	lastLine int
	shapes   []shape
	values   []float64
	steps    []float64 // the size of each value's last digit
}

func (t *table) add(r row) {
	kinds := make([]byte, min(len(r.cells), t.index+maxColumns))
	for i := range kinds {
		kinds[i] = kindOf(r.cells[i])
	}
	label := ""
	if t.index > 0 {
		label = r.cells[0]
	} else if len(r.cells) > 1 {
		label = r.cells[1]
	}
	var naming []string
	for i := 1; i < min(t.index, namingColumns); i++ {
		naming = append(naming, patternOf(r.cells[i]))
	}
	t.shapes = append(t.shapes, shape{label, shared(patternOf(label)), shared(strings.Join(naming, ",")), shared(string(kinds)), r.line > t.lastLine+1})
	t.lastLine = r.line
	for _, cell := range r.cells {
		t.lastLine += strings.Count(cell, "\n")
	}
}

// shared keeps one copy of a text that most rows have.
func shared(text string) string { return unique.Make(text).Value() }

// kindOf is quicker than isNumeric, and takes a date for a number too.
func kindOf(cell string) byte {
	switch {
	case cell == "":
		return emptyCell
	case strings.Trim(cell, "0123456789.,+-−eE' ") == "" && strings.ContainsAny(cell, "0123456789"):
		return numberCell
	}
	return textCell
}

// patternOf reduces each run of digits and signs to # and each run of letters to a, so that C7 and
// Core 12 are both a#, and Mean (MPa) is a.
func patternOf(label string) string {
	var pattern []byte
	for _, c := range label {
		if unicode.IsDigit(c) {
			pattern = append(pattern, numberCell)
		} else if unicode.IsLetter(c) || c == '%' || unicode.IsSymbol(c) {
			pattern = append(pattern, textCell)
		}
	}
	return string(slices.Compact(pattern))
}

// stemOf returns a label up to its first digit.
func stemOf(label string) string {
	if at := strings.IndexFunc(label, unicode.IsDigit); at >= 0 {
		return strings.TrimSpace(label[:at])
	}
	return label
}

// usual returns the feature that most rows of the table's upper half have, if there is one. The
// lower half may be all summaries.
func (t *table) usual(feature func(shape) string) (string, bool) {
	half, counts := t.shapes[:min(len(t.shapes), max(fewestTests, (len(t.shapes)+1)/2))], map[string]int{}
	for _, s := range half {
		value := feature(s)
		if counts[value]++; float64(counts[value]) >= usualShare*float64(len(half)) {
			return value, true
		}
	}
	return "", false
}

// kindAt returns the kind of a row's cell.
func (s shape) kindAt(column int) byte {
	if column < len(s.kinds) {
		return s.kinds[column]
	}
	return emptyCell
}

// finding is a row that may be no test, or may have been misread.
type finding struct {
	reason  string // completes "Row 12 …"
	leftOut bool
}

// examine takes the rows that are surely no tests out of a column, and records those and the doubtful ones.
func (t *table) examine(column *Column) {
	if t.values = column.Values; len(t.values) < fewestTests {
		return
	}
	findings := t.summaries()
	t.findShifts(findings)
	rows, named := column.Rows, 0
	column.Values, column.Rows = nil, nil
	for i, value := range t.values {
		f, found := findings[i]
		if !f.leftOut {
			column.Values, column.Rows = append(column.Values, value), append(column.Rows, rows[i])
		}
		if found && named < maxDoubts {
			column.Doubts = append(column.Doubts, t.word(i, rows[i], f))
			named++
		}
	}
	if len(findings) > named {
		column.Doubts = append(column.Doubts, fmt.Sprintf("%d further rows are in doubt, and %d of all %d values are used.", len(findings)-named, len(column.Values), len(t.values)))
	}
}

func (t *table) word(i, line int, f finding) string {
	label, outcome := "", "It is used as a test; correct or delete it if it is none."
	if t.shapes[i].label != "" {
		label = fmt.Sprintf(" (%s)", suggest.Excerpt(t.shapes[i].label))
	}
	if f.leftOut {
		outcome = "It is left out; if it is a test, move it up among the others and label it like them."
	}
	return fmt.Sprintf("The value %g in row %d%s %s. %s", t.values[i], line, label, f.reason, outcome)
}
