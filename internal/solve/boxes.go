package solve

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/problem"
)

// CDF is the member of a p-box that attains a bound: at each probability its value, and
// the values of the box's edges.
type CDF struct {
	P     []float64 `json:"p"`
	X     []float64 `json:"x"`
	Left  []float64 `json:"left"`
	Right []float64 `json:"right"`
}

// Process is what was simulated for a field whose marginal is a p-box.
type Process struct {
	Mean            [2]*float64     `json:"mean"`
	Variance        [2]*float64     `json:"variance"`
	Autocorrelation Autocorrelation `json:"autocorrelation"`
	X               []float64       `json:"x"`
	Y               []float64       `json:"y,omitempty"`
	Paths           []Band          `json:"paths"`
}

// Autocorrelation is the range of the coefficient at some distances.
type Autocorrelation struct {
	Lag      []float64 `json:"lag"`
	Gaussian []float64 `json:"gaussian"`
	Band
}

// Band is a range at each of some places.
type Band struct {
	Lower []float64 `json:"lower"`
	Upper []float64 `json:"upper"`
}

// boundKind names what the bounds range over.
func (t *Task) boundKind() string {
	p := t.problems()[0]
	switch free := len(p.FreeBoxes()) > 0; {
	case p.RandomSet():
		return randomSet
	case free && t.methodKey() == vertex:
		return "edges"
	case free:
		return "one_cdf"
	}
	return "parametric"
}

// cdfs returns the CDFs that attain a bound, or nil if the problem has no free p-box.
func (t *Task) cdfs(b bound.Bound) (cdfs map[string]CDF) {
	boxes, reach := t.FreeBoxes(), 3.5
	if len(boxes) == 0 || t.RandomSet() {
		return nil
	}
	if !b.Zero() { // past 8 the upper tail rounds to 1
		reach = min(8, max(reach, 1-gauss.Quantile(b.LogP)))
	}
	cdfs = map[string]CDF{}
	for _, box := range boxes {
		if member := box.At(b.At); member.Box != nil {
			var c CDF
			c.P, c.X, c.Left, c.Right = member.Trace(reach)
			cdfs[box.Name] = c
		}
	}
	return cdfs
}

// portray adds each p-box process that the task uses to a result.
func (r solving) portray(result *Result) {
	for _, p := range r.problems() {
		for _, box := range p.FreeBoxes() {
			if _, done := result.Processes[box.Name]; done || box.Process < 0 {
				continue
			}
			if summary := model.SummarizeField(r.work, p, box, random.Seed(result.Seed).For("paths").At(box.Process)); summary != nil {
				result.Processes = withEntry(result.Processes, box.Name, process(summary, p.Processes[box.Process].Field.Points != nil))
			}
		}
	}
}

// withEntry returns a map, which may be nil, with one more entry.
func withEntry[T any](entries map[string]T, name string, entry T) map[string]T {
	if entries == nil {
		entries = map[string]T{}
	}
	entries[name] = entry
	return entries
}

func process(p *model.FieldSummary, onMesh bool) Process {
	ends := func(x [2]float64) [2]*float64 { return [2]*float64{number(x[0]), number(x[1])} }
	result := Process{Mean: ends(p.Mean), Variance: ends(p.Variance)}
	c := &result.Autocorrelation
	c.Lag, c.Gaussian, c.Lower, c.Upper = []float64{}, []float64{}, []float64{}, []float64{}
	for i, span := range p.Correlations {
		if !math.IsNaN(span[0] + span[1]) {
			c.Lag, c.Gaussian, c.Lower, c.Upper = append(c.Lag, p.Lags[i]), append(c.Gaussian, p.Gaussian[i]), append(c.Lower, span[0]), append(c.Upper, span[1])
		}
	}
	for _, point := range p.Points {
		result.X = append(result.X, point[0])
		if onMesh {
			result.Y = append(result.Y, point[1])
		}
	}
	for _, path := range p.Paths {
		result.Paths = append(result.Paths, Band{path[0], path[1]})
	}
	return result
}

// aboutEnclosure warns where the range over a sample's box was not always found.
func aboutEnclosure(w *warnings, settings bound.Settings) {
	for _, each := range []bound.Model{settings.Model, settings.LowerModel} {
		if formulas, ok := each.(*model.FormulaRandomSet); ok && formulas.Loose() > 1e-4 {
			w.add(boundEnclosed, "For some samples the range of the formulas could only be enclosed, so the bounds are safe but may be too wide. "+
				"Write the formulas so that each p-box or evidence variable appears less often.")
		}
	}
}

func checkRandomSet(p *document.Document, faults *document.Faults) {
	if len(*faults) == 0 && len(p.Boxes) == 0 {
		faults.Add("/analysis/method", "random_set frees each sample within a pbox or evidence, and the problem has neither; "+
			`use the method auto, or make a distribution with intervals the "envelope" of a pbox`)
	}
}

// checkBoxes refuses what cannot serve the p-boxes and the evidence that are used.
func checkBoxes(whole *document.Document, faults *document.Faults) {
	const pointer, mostInfluences = "/analysis/method", 4e7
	t, before := &Task{Document: whole}, len(*faults)
	for _, p := range t.problems() {
		if len(*faults) > before || !p.Resolved() {
			return
		}
		if p.Measured != "" && p.Noise > maxNoise {
			faults.Add("/analysis/moments", "a sample of %s takes %d random numbers, and the limit for moments is %d; use a longer step or a shorter duration", p.Measured, p.Noise, maxNoise)
		}
		boxes, method := p.FreeBoxes(), t.methodKey()
		if _, known := methods[method]; len(boxes) == 0 || !known {
			continue
		}
		switch {
		case p.RandomSet() && method != auto && method != randomSet:
			faults.Add(pointer, "%s cannot serve evidence, which has no CDF to choose; use the method auto or random_set", method)
		case !slices.Contains([]string{auto, vertex, randomSet}, method):
			faults.Add(pointer, "%s searches parameters, and %s is a p-box with none; use the method auto, vertex or random_set", method, boxes[0].Name)
		case estimators[t.estimatorKey()].Analytic && method != vertex && p.Measured == "":
			faults.Add("/analysis/estimator", "%s needs smooth distributions, and the extremes of %s have jumps; use the estimator auto", t.estimatorKey(), boxes[0].Name)
		case p.RandomSet() && p.IsExternal():
			faults.Add(pointer, "random_set, which evidence always uses, needs the model's range over a box, and a server gives only single values; "+
				"use the method auto or vertex, with a pbox in place of any evidence")
		case !p.RandomSet() || !p.Structural():
		case p.OutputDegree() == formula.Curved:
			faults.Add(pointer, "random_set, which evidence always uses, needs the model's range over a box, and that is known only where p-boxes and evidence "+
				"enter the limits, or the loads of a linear model; use the method auto, with a pbox in place of any evidence")
		case p.OutputDegree() >= formula.Linear && p.BoxedValues()*outputValues(p) > mostInfluences:
			faults.Add(pointer, "random_set needs the influence of %d values on %d others, and the limit for their product is %.0e; use a longer step, or the method auto",
				p.BoxedValues(), outputValues(p), mostInfluences)
		}
	}
}

// outputValues returns how many values the outputs have that failure uses.
func outputValues(p *problem.Problem) (count int) {
	for _, response := range formula.Inputs(formula.OnResponses, p.Failure) {
		if response >= len(p.Processes) {
			count += p.Places(response)
		}
	}
	return count
}
