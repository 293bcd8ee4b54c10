// Package runtable writes the finished runs of an external model as CSV, in the form that a problem's
// known_runs reads.
package runtable

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/problem"
)

// Table returns a header, the model's known runs, and then the runs that a job has made.
//
// The only text is in the header, whose names are made of letters, digits and _. No cell therefore needs
// quotes, and a spreadsheet takes no user's text for a formula.
func Table(model *problem.External, made []external.Run) []byte {
	table := bytes.NewBufferString(strings.Join(model.Columns, ",") + "\n")
	for _, run := range slices.Concat(model.Known, made) {
		table.Write(Row(model, run))
	}
	return table.Bytes()
}

// Row returns the line of one run, with all digits. The outputs of a run that crashed are empty.
func Row(model *problem.External, run external.Run) []byte {
	cells := make([]string, len(model.Columns))
	for i, x := range slices.Concat(run.Input, run.Output) {
		cells[i] = strconv.FormatFloat(x, 'g', -1, 64)
		if math.IsInf(x, 1) {
			cells[i] = "Inf" // a spreadsheet would take +Inf for a formula
		}
	}
	return []byte(strings.Join(cells, ",") + "\n")
}
