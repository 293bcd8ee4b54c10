package web

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"regexp"
	"strconv"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/solve"
)

// formulaStart finds what a spreadsheet takes for a formula. It also looks behind each delimiter,
// since a spreadsheet that splits at another one than ours starts a cell there.
var formulaStart = regexp.MustCompile(`((?:^|[,;\t\r\n])[\s\p{Z}\p{C}"]*)([=+\-@＝＋－＠])`)

func inert(text string) string { return formulaStart.ReplaceAllString(text, "$1'$2") }

// Curves returns a result's curves as CSV, with a row for each point. Where the probability at each value
// is a range, four more columns name its two bounds.
func Curves(text []byte, r *solve.Result) ([]byte, error) {
	cell := func(list []*float64, i int) string {
		if i >= len(list) || list[i] == nil {
			return ""
		}
		return strconv.FormatFloat(*list[i], 'g', -1, 64)
	}
	units := unitsOf(document.Sketch(text))
	rows := [][]string{{"parameter", "value", "pf", "cov", "norm", "unit"}}
	ranges := r.CurvesAreRanges()
	if ranges {
		rows[0] = append(rows[0], "lower_pf", "lower_cov", "upper_pf", "upper_cov")
	}
	for _, c := range r.Curves {
		lower := cmp.Or(c.Lower, &solve.CurveSide{})
		for i, x := range c.Values {
			row := []string{inert(c.Parameter), strconv.FormatFloat(x, 'g', -1, 64), cell(c.PF, i), cell(c.Cov, i), cell(c.Norm, i), inert(units[c.Parameter])}
			if ranges {
				row = append(row, cell(lower.PF, i), cell(lower.Cov, i), cell(c.PF, i), cell(c.Cov, i))
			}
			rows = append(rows, row)
		}
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(rows)
	return out.Bytes(), err
}
