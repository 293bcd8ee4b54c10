// Package csvfile reads a column of test data or a table of a model's runs, as spreadsheets and people
// save them: in any usual encoding, with any delimiter and decimal mark, and with a title
// above the header.
package csvfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/pfbound/pfbound/internal/text/lines"
	"github.com/pfbound/pfbound/internal/text/suggest"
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
	// Doubts are whole sentences about rows that may be no tests, or may have been misread.
	Doubts []string
}

// row is a record that is not empty, without its last cells if those are.
type row struct {
	line   int
	cells  []string
	quoted bool // its first cell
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
	shapes := table{index: h.index, lastLine: h.line}
	err = eachRow(text, h.delimiter, func(each row) error {
		switch {
		case each.line <= h.line || each.cells[0] == "```": // that ends a pasted block
		case len(each.cells) != h.width && isSpace(h.delimiter):
			return fail(each.line, "the row has %d cells, and the header has %d; spaces cannot show which cell is empty or has a space in it, so save the file with commas or tabs", len(each.cells), h.width)
		case len(each.cells) > h.width:
			return fail(each.line, "the row has %d cells, and the header has %d; if a number has a decimal comma, save the file with semicolons", len(each.cells), h.width)
		case h.index >= len(each.cells) || each.cells[h.index] == "":
			column.Empty++
			shapes.lastLine = each.line
		case h.index > 0 && summary.MatchString(each.cells[0]):
			return fail(each.line, "the row %q looks like a summary of the others, and no measurement; delete it, or rename it if it is one", suggest.Excerpt(each.cells[0]))
		case len(column.Rows) == MaxValues:
			return fail(each.line, "the column has more than %d values, which is the limit", MaxValues)
		default:
			column.Rows = append(column.Rows, each.line)
			numbers.add(each.cells, h.index)
			shapes.add(each)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if column.Rows == nil {
		return nil, fail(h.line, "the column has no values")
	}
	if column.Values, shapes.steps, err = numbers.values(column.Rows); err != nil {
		return nil, err
	}
	if h.guessed {
		column.Doubts = append(column.Doubts, fmt.Sprintf("Each row has one cell more than the header, so its first was taken for its name, as R saves a table. The first value is then %g.", column.Values[0]))
	}
	if numbers.numbered() {
		column.Doubts = append(column.Doubts, fmt.Sprintf("%q was read as one number with a space between its thousands, but the rows count up before that space; if they are two columns, give each a name.", numbers.cells[0]))
	}
	shapes.examine(column)
	return column, nil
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

func eachRow(text string, delimiter rune, visit func(row) error) error {
	text = spaced(text, delimiter)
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
		if err := visit(row{line, cells, strings.HasPrefix(strings.TrimSpace(text[start:records.InputOffset()]), `"`)}); err != nil {
			return err
		}
	}
}
