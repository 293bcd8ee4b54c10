package matfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/text/lines"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// damagedBanner matches a banner that an editor, a mail or a printf has changed at its start.
var damagedBanner = regexp.MustCompile(`^[%#\s]*matrix[\s_-]*market\s+(matrix\s+(?:coordinate|array)\s+\S+\s+\S+)\s*$`)

// bannerOf returns the words after "%%MatrixMarket" in lower case, or nil if the line is no banner.
// The first line is one if it starts as one, so that its faults are named.
func bannerOf(r *lines.Reader, isFirst bool) []string {
	words := make([]string, len(r.Fields))
	for i, field := range r.Fields {
		words[i] = strings.ToLower(string(field))
	}
	if found := damagedBanner.FindStringSubmatch(strings.Join(words, " ")); found != nil {
		return strings.Fields(found[1])
	}
	if strings.HasPrefix(words[0], "%%matrixmarket") && isFirst {
		return words[1:]
	}
	return nil
}

// readBannerless reads lines of "row column value". The first may be the line of sizes of a Matrix
// Market file that has lost its banner: three whole numbers, of which the first two are equal and
// bound every later row.
func readBannerless(r *lines.Reader, m *Matrix) error {
	line, isWhole := r.Line, !strings.ContainsAny(string(r.Fields[2]), ".eEdD+-")
	if err := readTriples(r, m); err != nil {
		return err
	}
	first, rest := m.entries[0], m.entries[1:]
	if !isWhole || first.Row != first.Column || int(first.Row) != m.Size-1 || len(rest) == 0 {
		return nil
	}
	// Among values with fractions a whole one stands out, and so does a second entry at the same place.
	fractions := slices.ContainsFunc(rest, func(e sparse.Entry) bool { return e.Value != math.Trunc(e.Value) })
	again := slices.ContainsFunc(rest, func(e sparse.Entry) bool { return e.Row == first.Row && e.Column == first.Row })
	const advice = `start a Matrix Market file with the banner "%%MatrixMarket matrix coordinate real symmetric", or write the entry's value with a decimal point`
	switch {
	case first.Value == float64(len(rest)):
		m.entries, m.places, m.Stated = rest, m.places[1:], true
		if !fractions || !again {
			m.Doubt = fmt.Sprintf("line %d was taken for the sizes of the matrix, though it could be an entry; %s", line, advice)
		}
	case fractions || again:
		m.Doubt = fmt.Sprintf("line %d was taken for an entry, though it could state the sizes, with %g entries where the file has %d; %s", line, first.Value, len(rest), advice)
	}
	return nil
}

// readMarket reads a Matrix Market file, from its banner on. Nothing is allocated
// for the sizes that it states.
func readMarket(r *lines.Reader, m *Matrix, banner []string) error {
	if len(banner) != 4 || banner[0] != "matrix" || banner[1] != "coordinate" && banner[1] != "array" {
		return r.Fail(`the banner must be like "%%%%MatrixMarket matrix coordinate real symmetric"`)
	}
	if kind := banner[2]; kind != "real" && kind != "double" && kind != "integer" {
		return r.Fail("the matrix must be real or integer, not %s", suggest.Excerpt(kind))
	}
	if banner[3] != "general" && banner[3] != "symmetric" {
		return r.Fail("the matrix must be symmetric or general, not %s", suggest.Excerpt(banner[3]))
	}
	dense, sizes := banner[1] == "array", 3
	if dense {
		sizes = 2
	}
	if !nextData(r) {
		return r.Fail("the file is truncated: it ends before the line of sizes")
	}
	if len(r.Fields) != sizes {
		return r.FailFields(sizes)
	}
	m.Size, m.Stated = r.Int(0, "the number of rows", 1, MaxSize), true
	if columns := r.Int(1, "the number of columns", 1, MaxSize); columns != m.Size {
		return r.Fail("the matrix must be square, but has %d rows and %d columns", m.Size, columns)
	}
	if dense {
		return readDense(r, m, banner[3] == "symmetric")
	}
	count, header := r.Int(2, "the number of entries", 0, MaxEntries), r.Line
	if nextData(r) {
		if err := readTriples(r, m); err != nil {
			return err
		}
	}
	return counted(r, m.Len(), count, header)
}

func counted(r *lines.Reader, found, stated, header int) error {
	switch {
	case found < stated:
		return r.Fail("the file is truncated: it ends after %d entries, and line %d states %d", found, header, stated)
	case found > stated:
		return r.Fail("the file has %d entries, but line %d states %d", found, header, stated)
	}
	return r.Err()
}

// readDense reads the values column by column, with triangle from the diagonal down.
func readDense(r *lines.Reader, m *Matrix, triangle bool) error {
	stated, header := m.Size*m.Size, r.Line
	if triangle {
		stated = m.Size * (m.Size + 1) / 2
	}
	if stated > MaxEntries {
		return r.Fail("the matrix has more than %d entries, which is the limit", MaxEntries)
	}
	found := 0
	for row, column := 0, 0; nextData(r); {
		for field := range r.Fields {
			if value := r.Float(field); value != 0 && found < stated {
				m.Add(row, column, value, r.Line)
			}
			if found, row = found+1, row+1; row == m.Size {
				if row, column = 0, column+1; triangle {
					row = column
				}
			}
		}
	}
	return counted(r, found, stated, header)
}
