package matfile

import (
	"bytes"
	"strings"

	"github.com/pfbound/pfbound/internal/lines"
	"github.com/pfbound/pfbound/internal/suggest"
)

// readMarket reads a Matrix Market file, from its banner on. Nothing is allocated
// for the sizes that it states.
func readMarket(r *lines.Reader, m *Matrix) error {
	banner := strings.Fields(strings.ToLower(string(bytes.Join(r.Fields[1:], []byte(" ")))))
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
