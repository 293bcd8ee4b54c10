package document

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/document/csvfile"
	"github.com/pfbound/pfbound/internal/text/suggest"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

const defaultConfidence = 0.95

// Omission counts the empty cells that were skipped in a variable's file of data.
type Omission struct {
	Name, File   string
	Empty, Count int // the empty cells, and the values that were used
}

type (
	measured struct {
		Data       *value   `json:"data"`
		Confidence *float64 `json:"confidence" validate:"omitnil,gte=0.01,lte=0.999999"`
		Support    *value   `json:"support"`
		Fit        Keyword  `json:"fit"`
	}
	dataFile struct {
		File    string `json:"file" validate:"required"`
		Column  string `json:"column" validate:"max=1000"`
		Decimal string `json:"decimal"`
	}
)

// measurements are the values of a pbox's data.
type measurements struct {
	values []float64
	// place returns the pointer to a value, and the words with which a message says where the value is.
	place func(i int) (pointer, where string)
}

// band returns the confidence band of a variable's data, or nil if it is faulty.
func (r *resolver) band(name string, fields *value) pbox.Box {
	given, _ := decoded[measured](fields, r.faults)
	data := r.measurements(name, given.Data)
	support := []float64{math.Inf(-1), math.Inf(1)}
	confidence := defaultConfidence
	if given.Confidence != nil {
		confidence = *given.Confidence
	}
	if given.Support != nil {
		support = r.interval("support", given.Support)
	} else if given.Fit == "" {
		r.faults.Add(child(fields.pointer, "support"), "support is missing: data cannot tell how far past their ends a value may lie, so their band leaves mass at infinity; "+
			`give the least and the greatest value that is possible, as in "support": [0, 100], or assume a normal distribution with "fit": "normal"`)
	}
	if given.Fit != "" {
		r.oneOf(child(fields.pointer, "fit"), "fit", given.Fit, []string{"normal"})
	}
	for i := 0; i < len(data.values) && support != nil; i++ {
		if x := data.values[i]; x < support[0] || x > support[1] {
			pointer, where := data.place(i)
			r.faults.Add(pointer, "the value %g%s lies outside the support [%g, %g]; correct it, or widen the support", x, where, support[0], support[1])
			break
		}
	}
	switch {
	case r.faults.has(fields.pointer) || support == nil || data.values == nil:
		return nil
	case given.Fit == "":
		return pbox.Band(data.values, confidence, support[0], support[1])
	case len(data.values) < 3 || slices.Min(data.values) == slices.Max(data.values):
		r.faults.Add(given.Data.pointer, "a normal distribution can be fitted only to three or more values that are not all equal")
		return nil
	}
	box, err := pbox.NormalBand(data.values, confidence)
	if err != nil {
		r.faults.Add(given.Data.pointer, "no normal distribution fits these values: %v", err)
	}
	return pbox.Within(box, support[0], support[1])
}

// measurements reads a list of numbers, or a column of a file. Faulty measurements have no values.
func (r *resolver) measurements(name string, v *value) (m measurements) {
	if _, inFile := v.content.(object); !inFile {
		if items, _ := v.content.(list); len(items) == 0 {
			r.faults.Add(v.pointer, `data must be a list of numbers, or {"file": "tests.csv", "column": "strength"}, not %s`, v.describe())
		} else {
			values, _ := decoded[[]float64](v, r.faults)
			if !r.faults.has(v.pointer) {
				m.values = values
			}
		}
		m.place = func(i int) (string, string) { return child(v.pointer, i), "" }
		return m
	}
	given, _ := decoded[dataFile](v, r.faults)
	r.checkDecimal(v, given.Decimal)
	if r.faults.has(v.pointer) {
		return m
	}
	pointer := child(v.pointer, "file")
	column, ok := readFile(r, pointer, given.File, csvfile.Request{Column: given.Column, Decimal: given.Decimal}.Read)
	if !ok {
		return m
	}
	for _, doubt := range column.Doubts {
		r.doubt(SuspectInput, "In %s, for %s: %s", suggest.Excerpt(given.File), name, doubt)
	}
	if column.Empty > 0 {
		r.omissions = append(r.omissions, Omission{name, given.File, column.Empty, len(column.Values)})
	}
	return measurements{column.Values, func(i int) (string, string) {
		return pointer, fmt.Sprintf(" in row %d of %s", column.Rows[i], suggest.Excerpt(given.File))
	}}
}

// checkDecimal checks the decimal mark that an object gives for its file.
func (r *resolver) checkDecimal(v *value, decimal string) {
	if mark := cmp.Or(decimal, "."); mark != "." && mark != "," {
		r.faults.Add(child(v.pointer, "decimal"), `decimal must be "." or ",", not %q`, suggest.Excerpt(mark))
	}
}
