package csvfile_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/document/csvfile"
	"github.com/pfbound/pfbound/internal/text/lines"
)

var runsRequest = csvfile.RunsRequest{Inputs: []string{"t", "T"}, Outputs: []string{"stress", "sag"}}

var runTables = map[string]string{
	"t,T,stress,sag\n1.5,-2,1e+300,0.30000000000000004\n3,4,,\n5,6,NaN,-Inf\n7,8,,9\n":      "[{2 [1.5 -2] [1e+300 0.30000000000000004]} {3 [3 4] []} {4 [5 6] [NaN -Inf]} {5 [7 8] [NaN 9]}]",
	"\ufeffStudy of t\r\n\r\nSag;note;T;t;STRESS\r\nmm;;Nm;mm;MPa\r\n0,5;a b;1.200;2;3\r\n": "[{5 [2 1200] [3 0.5]}]",
	"# t T stress sag\n1.0e+00 2 3 4\n":                                                     "[{2 [1 2] [3 4]}]",
	"# t,T,stress,sag\n1,2,3,4\n# t,T,stress,sag\n5,6,7,8":                                  "[{2 [1 2] [3 4]} {4 [5 6] [7 8]}]",
	",t,T,stress,sag\n0,1,2,3,#N/A\n":                                                       "[{2 [1 2] [3 NaN]}]",
	"\"t\" \"T\" \"stress\" \"sag\"\n\"1\" 5 6 7 NA\n":                                      "[{2 [5 6] [7 NaN]}]",
	"t,T,stress,sag\n": "[]",

	"":                                           "the file has no header with a column for each input and output, such as t,T,stress,sag",
	"t,stress,sag\n1,2,3":                        "line 1: the header has no column T; the table needs",
	"t,T,stress (MPa),sag\n1,2,3,4":              "line 1: the header has no column stress; add it, or give that name to stress (MPa)",
	"t,T,stress,sag,sag\n1,2,3,4,5":              "line 1: two columns have the name sag",
	"t,T,stress,sag\n1,2,3,4\n1,,3,4":            "line 3: in the column T, the cell is empty",
	"t,T,stress,sag\n1,inf,3,4":                  `line 2: in the column T, "inf" is not a number`,
	"t,T,stress,sag\n1,2,oops,4":                 `line 2: in the column stress, "oops" in row 2 is not a number`,
	"t,T,stress,sag\n1,5,2,3,4":                  "line 2: the row has 5 cells, and the header has 4",
	"t;T;stress;sag\n1,5;2;3;4.25":               `line 2: in the column sag, "4.25" does not have the decimal mark ","`,
	"t;T;stress;sag\n1.500;2;3;4":                `line 2: in the column t, "1.500" may have a decimal mark or a mark of thousands`,
	"id,t,T,stress,sag\na,1,2,3,4\nMean,1,2,3,4": `line 3: the row "Mean" looks like a summary`,
}

func TestTablesOfRuns(t *testing.T) {
	for text, want := range runTables {
		runs, err := runsRequest.Read(strings.NewReader(text))
		got := fmt.Sprint(runs)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestTheLimitOnRuns(t *testing.T) {
	_, err := runsRequest.Read(strings.NewReader("t,T,stress,sag\n" + strings.Repeat("1,2,3,4\n", csvfile.MaxRuns+1)))
	if !strings.HasPrefix(fmt.Sprint(err), "line 100002: the table has more than 100000 runs") {
		t.Error(err)
	}
}

func FuzzRuns(f *testing.F) {
	for text := range runTables {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		runs, err := runsRequest.Read(strings.NewReader(text))
		if _, placed := errors.AsType[*lines.Error](err); err != nil && !placed {
			t.Errorf("the error %v is not a fault of the file", err)
		}
		for _, run := range runs {
			notFinite := slices.ContainsFunc(run.Input, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
			if len(run.Input) != 2 || notFinite || run.Output != nil && len(run.Output) != 2 {
				t.Errorf("got the run %v", run)
			}
		}
	})
}
