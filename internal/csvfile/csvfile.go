// Package csvfile reads one column of numbers from a table, as spreadsheets and people
// save it: in any usual encoding, with any delimiter and decimal mark, and with a title
// above its header.
package csvfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/pfbound/pfbound/internal/lines"
	"github.com/pfbound/pfbound/internal/suggest"
)

// Limits on a file.
const (
	MaxBytes  = 64 << 20
	MaxValues = 1_000_000
	// headerRows is how far down the header may be.
	headerRows = 100
)

// Request says what to read.
type Request struct {
	Column  string // may be empty if there is only one
	Decimal string // "." or ",", or empty to tell from the file
}

// Column is what was read.
type Column struct {
	Values []float64
	Rows   []int // of each value, from 1
	Empty  int   // cells without a value, in rows that have others
}

// row is a record that is not empty, without its last cells if those are.
type row struct {
	line  int
	cells []string
}

// summary matches the label of a row that a spreadsheet works out from the others.
var summary = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum|summe|somme|suma|gesamt|mean|average|avg|mittelwert|moyenne|median|std\.?( ?dev\.?)?|stdev|count)\s*:?$`)

func fail(line int, format string, args ...any) error {
	return &lines.Error{Line: line, Message: fmt.Sprintf(format, args...)}
}

// Read returns a column. The error is a *lines.Error, or that of the reader.
func (r Request) Read(file io.Reader) (*Column, error) {
	text, err := decode(file)
	if err != nil {
		return nil, err
	}
	h, err := r.findHeader(text)
	if err != nil {
		return nil, err
	}
	column, numbers := &Column{}, reader{mark: r.Decimal, delimiter: h.delimiter}
	err = eachRow(text, h.delimiter, func(each row) error {
		switch {
		case each.line <= h.line || each.cells[0] == "```": // that ends a pasted block
		case len(each.cells) > h.width:
			return fail(each.line, "the row has %d cells, and the header has %d; if a number has a decimal comma, save the file with semicolons", len(each.cells), h.width)
		case h.index >= len(each.cells) || each.cells[h.index] == "":
			column.Empty++
		case h.index > 0 && summary.MatchString(each.cells[0]):
			return fail(each.line, "the row %q looks like a summary of the others, and no measurement; delete it, or rename it if it is one", suggest.Excerpt(each.cells[0]))
		case len(column.Rows) == MaxValues:
			return fail(each.line, "the column has more than %d values, which is the limit", MaxValues)
		default:
			column.Rows = append(column.Rows, each.line)
			numbers.add(each.cells, h.index)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if column.Rows == nil {
		return nil, fail(h.line, "the column has no values")
	}
	column.Values, err = numbers.values(column.Rows)
	return column, err
}

// decode returns a file's text in UTF-8, with "\n" for every line end.
func decode(file io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(lines.Decoded(file), MaxBytes+1))
	switch {
	case err != nil:
		return "", err
	case len(data) > MaxBytes:
		return "", fail(0, "the file is larger than %d MiB, which is the limit", MaxBytes>>20)
	case bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return "", fail(0, "this is a workbook, not text; save it as CSV")
	case !utf8.Valid(data):
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data) // it takes every byte
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\x1a", "", "\ufeff", "").Replace(string(data)), nil
}

// single is the delimiter of a file that has one column.
const single = '\x1f'

var errEnough = errors.New("enough rows")

func eachRow(text string, delimiter rune, visit func(row) error) error {
	records := csv.NewReader(strings.NewReader(text))
	records.Comma, records.FieldsPerRecord, records.LazyQuotes, records.TrimLeadingSpace = delimiter, -1, true, delimiter != '\t'
	for {
		start := records.InputOffset()
		cells, err := records.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fail(0, "%v", err)
		}
		line, _ := records.FieldPos(0)
		for i, cell := range cells {
			// A stray quote takes in the rows after it, which would be lost in silence.
			if strings.Contains(strings.TrimSpace(cell), "\n") && !strings.Contains(text[start:records.InputOffset()], `"`+strings.ReplaceAll(cell, `"`, `""`)+`"`) {
				return fail(line, "a quote opens in this row and does not close; remove it, or double it within quotes")
			}
			cells[i] = strings.TrimSpace(cell)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) == 0 {
			continue
		}
		if err := visit(row{line, cells}); err != nil {
			return err
		}
	}
}

// header is where a column's name is.
type header struct {
	delimiter          rune
	line, index, width int
}

// findHeader tries each delimiter on the first rows. The header is the widest row that
// has the name, since a title may have it too.
func (r Request) findHeader(text string) (best header, err error) {
	var widest []string
	twice := false
	for _, delimiter := range []rune{single, '\t', ';', ',', '|'} {
		var rows []row
		_ = eachRow(text, delimiter, func(each row) error { // a fault shows again when all are read
			if rows = append(rows, each); len(rows) == headerRows {
				return errEnough
			}
			return nil
		})
		if r.Column == "" {
			return onlyColumn(rows)
		}
		for _, each := range rows {
			index, count := r.find(each.cells)
			if count > 0 && (len(each.cells) > best.width || len(each.cells) == 1 && delimiter == best.delimiter && !hasNumber(rows, each.line)) {
				best, twice = header{delimiter, each.line, index, len(each.cells)}, count > 1
			}
			if len(each.cells) > len(widest) && !slices.ContainsFunc(each.cells, isNumeric) {
				widest = each.cells
			}
		}
	}
	switch {
	case widest == nil && best.width == 0:
		return best, fail(0, "the file has no header with the column %s; for a plain list of numbers, leave column out", suggest.Excerpt(r.Column))
	case best.width == 0:
		return best, fail(0, "the file has no column %s%s", suggest.Excerpt(r.Column), suggest.Choice(r.Column, widest[:min(30, len(widest))]))
	case twice:
		return best, fail(best.line, "two columns have the name %s; rename one", suggest.Excerpt(r.Column))
	}
	return best, nil
}

// hasNumber reports whether a row above some line starts with one.
func hasNumber(rows []row, line int) bool {
	return slices.ContainsFunc(rows, func(each row) bool { return each.line < line && isNumeric(each.cells[0]) })
}

// find returns the place of the column's name among cells, and how many have it. One that
// is written exactly so wins over those in another letter case.
func (r Request) find(cells []string) (index, count int) {
	loose := func(name string) string {
		return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
	}
	for _, form := range []func(string) string{strings.TrimSpace, loose} {
		for i, cell := range cells {
			if form(cell) == form(r.Column) {
				index, count = i, count+1
			}
		}
		if count > 0 {
			break
		}
	}
	return index, count
}

// onlyColumn returns the header of a file whose column was not named: the lines before
// the first that starts as a number does.
func onlyColumn(rows []row) (header, error) {
	h := header{delimiter: single, width: 1}
	for _, each := range rows {
		cell := each.cells[0]
		if strings.IndexAny(cell, "0123456789+-−.,") == 0 {
			if strings.ContainsAny(cell, ";\t|") || strings.Count(cell, ",") > 1 && !isNumeric(cell) {
				return h, fail(each.line, `the file has several columns; name one, as in "column": "strength"`)
			}
			break
		}
		if h.line = each.line; strings.Contains(cell, ",") {
			return h, fail(each.line, `the file may have several columns; name one, as in "column": "strength"`)
		}
	}
	return h, nil
}
