package document

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

type (
	anyProcess struct {
		Type     Keyword `json:"type"`
		Envelope *value  `json:"envelope"`
		labelled
	}
	whiteNoise struct {
		anyProcess
		S0 *value `json:"s0" validate:"required"`
	}
	kanaiTajimi struct {
		whiteNoise
		Soil   Keyword `json:"soil"`
		OmegaG *value  `json:"omega_g"`
		ZetaG  *value  `json:"zeta_g"`
	}
	cloughPenzien struct {
		kanaiTajimi
		OmegaF *value `json:"omega_f"`
		ZetaF  *value `json:"zeta_f"`
	}
	spectrumTable struct {
		anyProcess
		Omega   []*value `json:"omega" validate:"required,min=2,max=10000"`
		Density []*value `json:"density" validate:"required,min=2,max=10000"`
	}
)

// processTypes read a process of each type, and return what all types share.
var processTypes = map[string]func(*processReader, *value) anyProcess{
	"white_noise": func(r *processReader, v *value) anyProcess {
		given, _ := decoded[whiteNoise](v, r.faults)
		r.filter(v, given.S0, "")
		return given.anyProcess
	},
	"kanai_tajimi": func(r *processReader, v *value) anyProcess {
		given, _ := decoded[kanaiTajimi](v, r.faults)
		r.filter(v, given.S0, given.Soil, given.OmegaG, given.ZetaG)
		return given.anyProcess
	},
	"clough_penzien": func(r *processReader, v *value) anyProcess {
		given, _ := decoded[cloughPenzien](v, r.faults)
		r.filter(v, given.S0, given.Soil, given.OmegaG, given.ZetaG, given.OmegaF, given.ZetaF)
		return given.anyProcess
	},
	"spectrum": (*processReader).table,
	"field":    (*processReader).field,
}

type processReader struct {
	fieldList
	process *problem.Process
}

func (r *resolver) processes() {
	for i, name := range sortedKeys(r.doc.Processes) {
		v := r.doc.Processes[name]
		reader := processReader{fieldList{resolver: r}, &r.problem.Processes[i]}
		read, ok := typeOf(v, "process", processTypes, r.faults)
		if ok {
			shared := read(&reader, v)
			reader.envelope(shared.Envelope)
			if reader.process.Field == nil && !r.timed() && !r.untyped {
				r.faults.Add(v.pointer, `a spectrum takes its instants from a model that has a time; add "model", or "time" to it`)
			}
		}
		reader.process.Fields = reader.fields
	}
}

// timed reports whether there is a model with a time.
func (r *resolver) timed() bool { return r.problem.Model.Points != nil && r.problem.Model.Points.Time }

// filter reads the level of the noise, and as many of the filters' fields as the
// type has.
func (r *processReader) filter(v, s0 *value, soil Keyword, given ...*value) {
	preset := process.Soils[string(soil)]
	if soil != "" {
		r.oneOf(child(v.pointer, "soil"), "soil", soil, sortedKeys(process.Soils))
	}
	names := []string{"omega_g", "zeta_g", "omega_f", "zeta_f"}[:len(given)]
	nodes := []*formula.Node{r.add(s0, problem.NotNegative)}
	for i, field := range given {
		switch pointer := child(v.pointer, names[i]); {
		case soil == "" && field == nil && !r.faults.has(child(v.pointer, "soil")):
			r.faults.Add(pointer, `%s is missing; give %s, or a "soil"`, names[i], suggest.List(names, "and"))
		case soil != "" && field != nil:
			r.faults.Add(pointer, "soil sets %s already; give either soil, or %s", names[i], suggest.List(names, "and"))
		case soil == "":
			nodes = append(nodes, r.add(field, problem.Positive))
		}
	}
	if len(given) < 4 {
		preset.OmegaF, preset.ZetaF = 0, 0
	}
	r.process.Spectrum = func(t *formula.Trace) process.Spectrum {
		f := preset
		for i, field := range []*float64{&f.S0, &f.OmegaG, &f.ZetaG, &f.OmegaF, &f.ZetaF}[:len(nodes)] {
			*field = t.Scalar(nodes[i])
		}
		return f
	}
}

func (r *processReader) table(v *value) anyProcess {
	given, _ := decoded[spectrumTable](v, r.faults)
	if r.faults.has(child(v.pointer, "omega")) || r.faults.has(child(v.pointer, "density")) {
		return given.anyProcess
	}
	if len(given.Omega) != len(given.Density) {
		r.faults.Add(child(v.pointer, "density"), "density has %d entries and omega has %d; give one for each", len(given.Density), len(given.Omega))
		return given.anyProcess
	}
	omega, density := make([]*formula.Node, len(given.Omega)), make([]*formula.Node, len(given.Omega))
	for i, point := range given.Omega {
		omega[i] = r.require(r.number(point, formula.OnVariables), problem.NotNegative, point.pointer, "omega")
		density[i] = r.require(r.number(given.Density[i], formula.OnVariables), problem.NotNegative, given.Density[i].pointer, "density")
		if i > 0 && omega[i] != nil && omega[i-1] != nil {
			r.require(r.problem.Graph.Difference(omega[i], omega[i-1]), problem.NotNegative, point.pointer, "omega must ascend: its rise from the entry before")
		}
	}
	table := &process.Table{Top: math.Inf(1)}
	if top := omega[len(omega)-1]; top != nil && top.Dependence() == formula.OnNothing {
		table.Top = top.Constant()
	}
	r.process.Table = table
	r.process.Spectrum = func(t *formula.Trace) process.Spectrum {
		return process.Table{Omega: t.Scalars(omega), Density: t.Scalars(density), Period: table.Period, Top: table.Top}
	}
	return given.anyProcess
}

type (
	anyEnvelope struct {
		Type      Keyword `json:"type"`
		AppliesTo Keyword `json:"applies_to"`
	}
	shinozukaSato struct {
		anyEnvelope
		C1 *value `json:"c1" validate:"required"`
		C2 *value `json:"c2" validate:"required"`
	}
	formulaEnvelope struct {
		anyEnvelope
		Formula *value `json:"formula" validate:"required"`
	}
)

var envelopeTypes = map[string]func(*processReader, *value) anyEnvelope{
	"shinozuka_sato": func(r *processReader, v *value) anyEnvelope {
		given, _ := decoded[shinozukaSato](v, r.faults)
		c1, c2 := r.add(given.C1, problem.Positive), r.add(given.C2, problem.Positive)
		r.process.Envelope = func(t *formula.Trace, grid process.Grid) []float64 {
			return process.ShinozukaSato(grid, t.Scalar(c1), t.Scalar(c2))
		}
		return given.anyEnvelope
	},
	"formula": func(r *processReader, v *value) anyEnvelope {
		given, _ := decoded[formulaEnvelope](v, r.faults)
		if given.Formula == nil || !r.timed() {
			return given.anyEnvelope
		}
		node := r.require(r.number(given.Formula, formula.OnTime), problem.AnySign, given.Formula.pointer, "the envelope")
		r.process.Envelope = func(t *formula.Trace, grid process.Grid) []float64 {
			values := t.Values(node, nil)
			return slices.Repeat(values, grid.Count/len(values))
		}
		return given.anyEnvelope
	},
}

func (r *processReader) envelope(v *value) {
	r.process.Envelope = func(_ *formula.Trace, grid process.Grid) []float64 { return slices.Repeat([]float64{1}, grid.Count) }
	if v == nil {
		return
	}
	read, ok := typeOf(v, "envelope", envelopeTypes, r.faults)
	if !ok {
		return
	}
	place := string(read(r, v).AppliesTo)
	pointer := child(v.pointer, "applies_to")
	switch {
	case place == "noise" && r.process.Table != nil:
		r.faults.Add(pointer, "a table does not say which filter made it, so its envelope can only apply to the output")
	case place == "noise":
		r.process.BeforeFilter = true
	case place != "" && place != "output":
		r.faults.Add(pointer, "an envelope cannot apply to %s%s", suggest.Excerpt(place), suggest.Choice(place, []string{"noise", "output"}))
	}
}
