package csvfile

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/text/lines"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Limits on a table of runs.
const (
	// MaxRuns is the default budget of an external model, so that any such job's table can be read.
	MaxRuns = 100_000
	// MaxRunCells bounds the memory and the time that a wide table takes.
	MaxRunCells = 2_000_000
)

// RunsRequest says what to read from a table of a model's runs. Other columns are passed over.
type RunsRequest struct {
	Inputs, Outputs []string // the names of the columns
	Decimal         string   // "." or ",", or empty to tell from the file
}

// Run is one row of a table of runs.
type Run struct {
	Row    int // from 1
	Input  []float64
	Output []float64 // nil if all its cells are empty; otherwise an empty cell is NaN
}

// nonFinite has the value of each word that programs and spreadsheets write in place of a number, in lower case.
var nonFinite = map[string]float64{
	"nan": math.NaN(), "-nan": math.NaN(), "na": math.NaN(), "n/a": math.NaN(), "#n/a": math.NaN(), "null": math.NaN(), "none": math.NaN(),
	"inf": math.Inf(1), "+inf": math.Inf(1), "infinity": math.Inf(1), "-inf": math.Inf(-1), "-infinity": math.Inf(-1),
}

// Read returns the runs in the order of their rows. The error is a *lines.Error, or that of the reader.
func (r RunsRequest) Read(file io.Reader) ([]Run, error) {
	text, err := decode(file)
	if err != nil {
		return nil, err
	}
	names := slices.Concat(r.Inputs, r.Outputs)
	h, err := findColumns(text, names)
	if err != nil {
		return nil, err
	}
	rows, err := h.rowsBelow(text)
	if err != nil {
		return nil, err
	}
	runs := make([]Run, len(rows))
	for i, each := range rows {
		runs[i].Row = each.line
	}
	mark := r.Decimal
	if mark == "" {
		mark = h.decimalMark(rows)
	}
	for j, name := range names {
		isInput := j < len(r.Inputs)
		values, err := readColumn(rows, h.columns[j], isInput, reader{mark: mark, delimiter: h.delimiter, anySize: true})
		if err != nil {
			return nil, &lines.Error{Line: err.Line, Message: "in the column " + name + ", " + err.Message}
		}
		for i, x := range values {
			if isInput {
				runs[i].Input = append(runs[i].Input, x)
			} else {
				runs[i].Output = append(runs[i].Output, x)
			}
		}
	}
	for i, each := range rows {
		if !slices.ContainsFunc(h.columns[len(r.Inputs):], func(index int) bool { return each.cell(index) != "" }) {
			runs[i].Output = nil
		}
	}
	return runs, nil
}

func (r row) cell(index int) string {
	if index >= len(r.cells) {
		return ""
	}
	return r.cells[index]
}

// rowsBelow returns the rows that are runs.
func (h columnsHeader) rowsBelow(text string) (rows []row, err error) {
	first, cells := true, 0
	err = eachRow(text, h.delimiter, func(each row) error {
		if each.line <= h.line || each.cells[0] == "```" || slices.Equal(each.cells, h.cells) { // joined tables repeat their header
			return nil
		}
		isUnits := first && h.isUnits(each)
		first = false
		cells += len(each.cells)
		switch {
		case isUnits:
		case len(each.cells) != h.width && isSpace(h.delimiter):
			return fail(each.line, "the row has %d cells, and the header has %d; spaces cannot show which cell is empty, so save the file with commas or tabs", len(each.cells), h.width)
		case len(each.cells) > h.width:
			return fail(each.line, "the row has %d cells, and the header has %d; if a number has a decimal comma, save the file with semicolons", len(each.cells), h.width)
		case summary.MatchString(each.cells[0]):
			return fail(each.line, "the row %q looks like a summary of the others, and no run; delete it", suggest.Excerpt(each.cells[0]))
		case len(rows) == MaxRuns || max(cells, (len(rows)+1)*len(h.columns)) > MaxRunCells:
			return fail(each.line, "the table has more than %d runs or %d cells, which are the limits", MaxRuns, MaxRunCells)
		default:
			rows = append(rows, each)
		}
		return nil
	})
	return rows, err
}

// isUnits reports whether a row has no number in any column that is read, as a row of units has none.
func (h columnsHeader) isUnits(r row) bool {
	return !slices.ContainsFunc(h.columns, func(index int) bool { return isNumeric(r.cell(index)) })
}

// decimalMark returns the mark of the first number that can have only one, or "" if there is no such number.
func (h columnsHeader) decimalMark(rows []row) string {
	for _, each := range rows {
		for _, index := range h.columns {
			if mark := onlyMark(each.cell(index)); mark != "" {
				return mark
			}
		}
	}
	return ""
}

// readColumn returns a number for each row. An input must be finite, and an output may be missing.
func readColumn(rows []row, index int, isInput bool, numbers reader) ([]float64, *lines.Error) {
	values := make([]float64, len(rows))
	var places, lineNumbers []int // of the cells that hold digits
	for i, each := range rows {
		cell := each.cell(index)
		special, isSpecial := nonFinite[strings.ToLower(cell)]
		switch {
		case isInput && cell == "":
			return nil, &lines.Error{Line: each.line, Message: "the cell is empty, and a run needs all its inputs; fill it in, or delete the row"}
		case isInput && !isNumeric(cell):
			return nil, &lines.Error{Line: each.line, Message: `"` + suggest.Excerpt(cell) + `" is not a number; correct it, or delete the row`}
		case cell == "":
			values[i] = math.NaN()
		case isSpecial:
			values[i] = special
		default:
			numbers.cells = append(numbers.cells, cell)
			places, lineNumbers = append(places, i), append(lineNumbers, each.line)
		}
	}
	parsed, _, err := numbers.values(lineNumbers)
	if fault, ok := errors.AsType[*lines.Error](err); ok {
		return nil, fault
	}
	for k, i := range places {
		values[i] = parsed[k]
	}
	return values, nil
}
