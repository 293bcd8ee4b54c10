package web

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pfbound/pfbound/internal/report/plot"
)

// SurrogateFigures has a figure for each output, with what the surrogate predicted against what the model gave.
func (v *view) SurrogateFigures() *folded[*plot.Figure] {
	if v.Surrogate == nil || len(v.Surrogate.Checks) == 0 {
		return nil
	}
	keys := map[string]plot.Key{"lower": lowerKey, "upper": upperKey, "table": {Class: "only", Label: "each run, predicted from the others"}}
	figures := mapped(slices.Sorted(maps.Keys(v.Surrogate.Checks[0].Outputs)), func(name string) *plot.Figure {
		var all []float64
		for _, check := range v.Surrogate.Checks {
			all = slices.Concat(all, check.Outputs[name].Predicted, check.Outputs[name].Real)
		}
		f := &plot.Figure{
			Title: name + ", predicted", XLabel: name + ", by the real model", X: plot.Roomy(all), Y: plot.Roomy(all),
			Summary: "The surrogate's values of " + name + " against the real ones. A perfect surrogate would lie on the diagonal.",
		}
		diagonal := []float64{slices.Min(all), slices.Max(all)}
		f.Line("only", diagonal, diagonal)
		for _, check := range v.Surrogate.Checks {
			values := check.Outputs[name]
			for i, predicted := range values.Predicted {
				f.Dot(keys[check.Of].Class, values.Real[i], predicted, fmt.Sprintf("predicted %.5g, real %.5g", predicted, values.Real[i]))
			}
			f.Legend = append(f.Legend, keys[check.Of])
		}
		return f
	})
	return &folded[*plot.Figure]{First: figures}
}
