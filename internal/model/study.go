package model

import (
	"errors"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/numeric/kriging"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// These are the reasons for which a Study cannot go on.
var (
	ErrNoBudget = errors.New("the budget has ended")
	ErrNoValue  = errors.New("a run of the model gave no finite value")
	ErrFlat     = errors.New("an output stays the same while the inputs change, as if it were capped or had too few digits")
	ErrNoFit    = errors.New("no Gaussian process could be fitted to the runs")
)

// Study gathers runs of an External model, and fits a Surrogate to them. It is not safe for concurrent use.
type Study struct {
	external *External
	varying  []int // the inputs that are not constants
	needed   []int // the outputs that failure depends on

	inputs  [][]float64 // of the runs, whole
	outputs [][]float64 // by needed output and run
	seen    map[string]bool

	forms            []kriging.Form
	adjusted, chosen int  // the number of runs at which the forms were last adjusted, and chosen
	warped           bool // the forms were free to warp the outputs
	latest           *Surrogate
	surprises        []float64 // by run: by how many standard deviations it missed the surrogate before it
}

// NewStudy returns a study without any run.
func NewStudy(e *External) *Study {
	s := &Study{external: e, needed: formula.Inputs(formula.OnResponses, e.problem.Failure), seen: map[string]bool{}}
	for j, input := range e.problem.External().Input {
		if input.Dependence() != formula.OnNothing {
			s.varying = append(s.varying, j)
		}
	}
	s.outputs, s.forms = make([][]float64, len(s.needed)), make([]kriging.Form, len(s.needed))
	return s
}

// Dim returns the number of variables that are sampled.
func (s *Study) Dim() int { return s.external.dim }

// Inputs returns the number of inputs that vary.
func (s *Study) Inputs() int { return len(s.varying) }

// Runs returns the number of runs that the study has.
func (s *Study) Runs() int { return len(s.inputs) }

// Needed returns the outputs that failure depends on.
func (s *Study) Needed() []int { return s.needed }

// Enters reports whether a parameter is itself in an input of the model.
func (s *Study) Enters(parameter int) bool {
	return slices.Contains(formula.Inputs(formula.OnParameters, s.external.problem.External().Input...), parameter)
}

// Input returns the input of the model at theta and a point of standard normal space, or nil if there is none.
func (s *Study) Input(theta, u []float64) []float64 {
	transform, err := s.external.transform(theta)
	if err != nil {
		return nil
	}
	return s.external.state(theta, s.external.dim, transform).input(u)
}

func (e *externalState) input(u []float64) []float64 {
	x, s := e.variables(vec.Block{Len: 1, Dim: len(u), Data: u})
	defer e.model.scratch.Put(s)
	return e.runInputs(x)[0]
}

// Run runs the model at some inputs at once, and returns the needed outputs of each.
func (s *Study) Run(m *budget.Meter, inputs [][]float64) ([][]float64, error) {
	if slices.ContainsFunc(inputs, func(input []float64) bool { return input == nil }) {
		return nil, ErrNoValue
	}
	if !s.external.runs.Pay(m, inputs) {
		return nil, ErrNoBudget
	}
	all, err := s.external.runs.Outputs(s.external.ctx, inputs)
	if err != nil {
		if s.external.ctx.Err() == nil {
			s.external.abort(err)
		}
		return nil, ErrNoBudget
	}
	needed := make([][]float64, len(inputs))
	for i, outputs := range all {
		needed[i] = s.add(inputs[i], outputs)
		if needed[i] == nil {
			err = ErrNoValue
		}
	}
	return needed, err
}

// neededOf returns the needed outputs of a run, or nil if one is not finite.
func (s *Study) neededOf(outputs []float64) (needed []float64) {
	for _, j := range s.needed {
		if outputs == nil || !finite(outputs[j]) {
			return nil
		}
		needed = append(needed, outputs[j])
	}
	return needed
}

// add takes a finished run into the study if it has its needed outputs, and returns those.
func (s *Study) add(input, outputs []float64) []float64 {
	needed := s.neededOf(outputs)
	if needed == nil {
		return nil
	}
	if s.seen[external.Key(input)] {
		return needed
	}
	s.seen[external.Key(input)] = true
	if s.latest != nil {
		s.surprises = append(s.surprises, s.SurpriseOf(input, needed))
	}
	s.inputs = append(s.inputs, input)
	for k, value := range needed {
		s.outputs[k] = append(s.outputs[k], value)
	}
	return needed
}

// SurpriseOf returns the most standard deviations by which the needed outputs of a run miss the latest surrogate.
func (s *Study) SurpriseOf(input, needed []float64) (worst float64) {
	var scratch kriging.Scratch
	for k, process := range s.latest.processes {
		mean, std := process.Predict(s.reduced([][]float64{input})[0], &scratch)
		worst = max(worst, math.Abs(process.Warped(needed[k])-mean)/math.Hypot(std, process.Noise()))
	}
	return worst
}

// Surprise returns the most standard deviations by which any of the last n runs missed the surrogate before it.
func (s *Study) Surprise(n int) float64 {
	return slices.Max(append([]float64{0}, s.surprises[max(0, len(s.surprises)-n):]...))
}

// reduced returns some inputs without their constants.
func (s *Study) reduced(inputs [][]float64) [][]float64 {
	rows := emptyRows(len(inputs), len(s.varying))
	for i, input := range inputs {
		for _, j := range s.varying {
			rows[i] = append(rows[i], input[j])
		}
	}
	return rows
}

// Known returns the inputs of the runs so far.
func (s *Study) Known() [][]float64 { return s.inputs }

// Fit returns the surrogate of all runs so far. Its outputs may be warped only if some run has reached failure,
// since a warp that was fitted to safe runs alone may put failure out of reach.
func (s *Study) Fit(reachedFailure bool) (*Surrogate, error) {
	const adjustAfter, chooseAfter, gross = 1.12, 1.5, 5 // growths of the number of runs; a surprise that cannot wait
	inputs, n := s.reduced(s.inputs), len(s.inputs)
	effort, refit := kriging.Adjust, float64(n) >= adjustAfter*float64(s.adjusted) || s.Surprise(n-s.adjusted) > gross
	if float64(n) >= chooseAfter*float64(s.chosen) || reachedFailure != s.warped {
		effort, refit, s.chosen, s.warped = kriging.Choose, true, n, reachedFailure
	}
	if refit {
		s.adjusted = n
	}
	processes := make([]*kriging.Process, len(s.needed))
	for k, outputs := range s.outputs {
		if refit {
			s.forms[k] = kriging.Fit(inputs, outputs, s.forms[k], effort, reachedFailure)
		}
		var ok bool
		processes[k], ok = s.forms[k].With(inputs, outputs)
		if !ok {
			return nil, ErrNoFit
		}
	}
	s.latest = s.newSurrogate(processes, s.caution(processes))
	return s.latest, nil
}

// caution returns the root mean square of the latest surprises, within limits. A stationary process is too sure
// of itself where the function is roughest, and that is where the runs gather. Before any run could surprise a
// surrogate, each run is held against the others.
func (s *Study) caution(processes []*kriging.Process) float64 {
	const latest, most = 12, 3
	surprises := s.surprises[max(0, len(s.surprises)-latest):]
	if len(surprises) == 0 {
		surprises = make([]float64, s.Runs())
		for k, process := range processes {
			means, stds := process.LeftOut(s.outputs[k])
			for i, output := range s.outputs[k] {
				surprises[i] = max(surprises[i], math.Abs(process.Warped(output)-means[i])/stds[i])
			}
		}
	}
	squares := 0.0
	for _, surprise := range surprises {
		squares += math.Pow(min(most+1, surprise), 2) / float64(len(surprises))
	}
	return min(most, max(1, math.Sqrt(squares)))
}

// LeftOut returns the needed outputs of at most so many runs, each with what the other runs predict for it.
func (s *Study) LeftOut(most int) (predicted, observed [][]float64) {
	count := min(most, s.Runs())
	predicted, observed = emptyRows(count, len(s.needed)), emptyRows(count, len(s.needed))
	for k, process := range s.latest.processes {
		means, _ := process.LeftOut(s.outputs[k])
		for i := range count {
			run := i * s.Runs() / count
			predicted[i], observed[i] = append(predicted[i], process.Output(means[run])), append(observed[i], s.outputs[k][run])
		}
	}
	return predicted, observed
}
