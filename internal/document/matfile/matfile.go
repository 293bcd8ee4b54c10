// Package matfile reads the symmetric matrices that finite-element programs export,
// and tells their formats apart by content:
//
//   - Matrix Market, which ANSYS writes too, has a banner.
//   - CalculiX, and Abaqus with FORMAT=COORDINATE, write "row column value".
//   - Abaqus by default writes "node, dof, node, dof, value".
package matfile

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/text/lines"
)

// Limits on a matrix.
const (
	MaxSize    = 2_000_000
	MaxEntries = 50_000_000
)

// Matrix is the entries of a matrix as they were given.
type Matrix struct {
	Size   int
	Stated bool     // Size was given, and is not just the last row with an entry
	Labels []string // of the rows, such as "513.1", if the file has them
	// Doubt says, as a clause, how the file may have been misread. It is mostly empty.
	Doubt string

	entries []sparse.Entry
	places  []int32 // where each was given
}

// Add appends an entry, counted from 0, that was given at a numbered place.
func (m *Matrix) Add(row, column int, value float64, place int) {
	m.entries, m.places = append(m.entries, sparse.Entry{Row: int32(row), Column: int32(column), Value: value}), append(m.places, int32(place))
	if !m.Stated {
		m.Size = max(m.Size, row+1, column+1)
	}
}

// Len returns the number of entries.
func (m *Matrix) Len() int { return len(m.entries) }

// Asymmetry is the error for an entry that differs from its mirror image.
type Asymmetry struct {
	Row, Column   string
	Value, Mirror float64
	Place         int
}

func (a *Asymmetry) Error() string {
	return fmt.Sprintf("the matrix is not symmetric: it has %.10g at (%s, %s) and %.10g at (%[3]s, %[2]s); give one triangle, or two that agree", a.Value, a.Row, a.Column, a.Mirror)
}

// Symmetric returns the matrix. Repeated entries add up, a single triangle is
// mirrored, and two must agree. The error is an *Asymmetry.
func (m *Matrix) Symmetric() (*sparse.Symmetric, error) {
	var hasLower, hasUpper bool
	for _, e := range m.entries {
		hasLower, hasUpper = hasLower || e.Row > e.Column && e.Value != 0, hasUpper || e.Row < e.Column && e.Value != 0
	}
	if !hasLower || !hasUpper {
		return sparse.New(m.Size, m.entries), nil
	}
	lower := sparse.New(m.Size, slices.DeleteFunc(slices.Clone(m.entries), func(e sparse.Entry) bool { return e.Row < e.Column }))
	upper := sparse.New(m.Size, slices.DeleteFunc(slices.Clone(m.entries), func(e sparse.Entry) bool { return e.Row > e.Column }))
	var first *Asymmetry
	mirrored := false
	for k, e := range m.entries {
		i, j := int(e.Row), int(e.Column)
		value, mirror := lower.At(i, j), upper.At(i, j)
		if i < j {
			value, mirror = mirror, value
		}
		mirrored = mirrored || i != j && lower.Find(i, j) >= 0 && upper.Find(i, j) >= 0
		scale := max(math.Abs(value), math.Abs(mirror), 1e-4*math.Sqrt(math.Abs(lower.At(i, i)))*math.Sqrt(math.Abs(lower.At(j, j))))
		if first == nil && math.Abs(value-mirror) > 1e-6*scale {
			first = &Asymmetry{m.Label(i), m.Label(j), value, mirror, int(m.places[k])}
		}
	}
	switch {
	case !mirrored && m.Labels != nil: // Abaqus's triangle is that of its own order of nodes
		return sparse.New(m.Size, m.entries), nil
	case first != nil:
		return nil, first
	}
	return lower, nil
}

// Label returns that of a row, or its number from 1.
func (m *Matrix) Label(row int) string {
	if m.Labels != nil {
		return m.Labels[row]
	}
	return strconv.Itoa(row + 1)
}

// Read reads a matrix. The error is a *lines.Error, or that of the reader.
func Read(file io.Reader) (*Matrix, error) {
	r, m := lines.NewReader(file), &Matrix{}
	if !r.Next() {
		return nil, r.Fail("the file is empty")
	}
	for isFirst := true; ; isFirst = false {
		if banner := bannerOf(r, isFirst); banner != nil {
			return m, readMarket(r, m, banner)
		}
		if !isComment(r) {
			break
		}
		if !r.Next() {
			return nil, r.Fail("the file has no entries")
		}
	}
	switch len(r.Fields) {
	case 3:
		return m, readBannerless(r, m)
	case 5:
		return m, readLabelled(r, m)
	}
	return nil, r.Fail(`this is not a matrix that can be read: expected a Matrix Market banner, "row column value", or "node, dof, node, dof, value"`)
}

func isComment(r *lines.Reader) bool { return strings.IndexByte("%#*", r.Fields[0][0]) >= 0 }

func nextData(r *lines.Reader) bool {
	for r.Next() {
		if !isComment(r) {
			return true
		}
	}
	return false
}

// eachEntry visits this line and all later ones, which have so many fields.
func eachEntry(r *lines.Reader, m *Matrix, fields int, visit func(value float64)) error {
	for exponents := true; ; {
		if len(r.Fields) != fields {
			return r.FailFields(fields)
		}
		if m.Len() >= MaxEntries {
			return r.Fail("the matrix has more than %d entries, which is the limit", MaxEntries)
		}
		// Programs write every number in one form, so a last one that is shorter was cut.
		last := r.Fields[fields-1]
		at := lines.Exponent(last)
		whole := at >= 0 && len(last)-at >= 4
		if !whole && exponents && m.Len() >= 10 && r.Unterminated() {
			return r.Fail("the file is truncated, as it ends in a number that is shorter than all others; if it is whole, add a line break at its end")
		}
		exponents = exponents && whole
		if visit(r.Float(fields - 1)); !nextData(r) {
			return r.Err()
		}
	}
}

func readTriples(r *lines.Reader, m *Matrix) error {
	return eachEntry(r, m, 3, func(value float64) {
		most := MaxSize
		if m.Stated {
			most = m.Size
		}
		m.Add(r.Int(0, "a row", 1, most)-1, r.Int(1, "a column", 1, most)-1, value, r.Line)
	})
}

func readLabelled(r *lines.Reader, m *Matrix) error {
	rows := map[[2]int]int{}
	row := func(field int) int {
		// Abaqus gives the nodes that it adds by itself negative numbers.
		dof := [2]int{r.Int(field, "a node", -math.MaxInt32, math.MaxInt32), r.Int(field+1, "a degree of freedom", 0, 99)}
		if _, known := rows[dof]; !known {
			if rows[dof] = len(rows); len(rows) > MaxSize {
				_ = r.Fail("the matrix has more than %d rows, which is the limit", MaxSize) // it ends the reading
			}
		}
		return rows[dof]
	}
	if err := eachEntry(r, m, 5, func(value float64) { m.Add(row(0), row(2), value, r.Line) }); err != nil {
		return err
	}
	sorted := make([]int32, len(rows))
	for i, dof := range slices.SortedFunc(maps.Keys(rows), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }) {
		sorted[rows[dof]], m.Labels = int32(i), append(m.Labels, label(dof[0], dof[1]))
	}
	for k, e := range m.entries {
		m.entries[k] = sparse.Entry{Row: sorted[e.Row], Column: sorted[e.Column], Value: e.Value}
	}
	return nil
}
