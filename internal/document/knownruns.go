package document

import (
	"math"

	"github.com/pfbound/pfbound/internal/document/csvfile"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

type runsFile struct {
	File    string `json:"file" validate:"required"`
	Decimal string `json:"decimal"`
}

// knownRuns reads a table of finished runs, and returns one run for each distinct input. The
// outcome is nil if the table is faulty, and empty but not nil if the table has only its header.
func (r *resolver) knownRuns(v *value, inputs, outputs []string) []external.Run {
	if _, isObject := v.content.(object); !isObject {
		r.faults.Add(v.pointer, `known_runs must name a table, as in {"file": "runs.csv"}, not %s`, v.describe())
		return nil
	}
	given, _ := decoded[runsFile](v, r.faults)
	r.checkDecimal(v, given.Decimal)
	if r.faults.has(v.pointer) {
		return nil
	}
	pointer := child(v.pointer, "file")
	rows, ok := readFile(r, pointer, given.File, csvfile.RunsRequest{Inputs: inputs, Outputs: outputs, Decimal: given.Decimal}.Read)
	if !ok {
		return nil
	}
	var distinct []csvfile.Run
	places := map[string]int{}
	for _, row := range rows {
		key := external.Key(row.Input)
		place, repeated := places[key]
		if !repeated {
			places[key] = len(distinct)
			distinct = append(distinct, row)
			continue
		}
		first := distinct[place]
		if first.Output == nil { // a run that crashed once may have worked later
			distinct[place] = row
		} else if j := firstDifference(first.Output, row.Output); j >= 0 {
			r.faults.Add(pointer, "%s: lines %d and %d have the same inputs, but %g and %g in the column %s; a model must give the same outputs for the same inputs, so delete one of the rows",
				suggest.Excerpt(given.File), first.Row, row.Row, first.Output[j], row.Output[j], outputs[j])
			return nil
		}
	}
	known := make([]external.Run, len(distinct))
	for i, row := range distinct {
		known[i] = external.Run{Input: row.Input, Output: row.Output, Known: true}
		if row.Output == nil {
			known[i].Crash = "its row in " + suggest.Excerpt(given.File) + " has no outputs; delete the row to have the run made again"
		}
	}
	return known
}

// firstDifference returns the index of the first output in which a later run contradicts an earlier
// run, or −1. A crash contradicts nothing.
func firstDifference(earlier, later []float64) int {
	const tolerance = 1e-4 // a model needs to give only five digits
	for j, y := range later {
		x := earlier[j]
		same := x == y || math.IsNaN(x) && math.IsNaN(y) || math.Abs(x-y) <= tolerance*min(math.Abs(x), math.Abs(y))
		if !same {
			return j
		}
	}
	return -1
}
