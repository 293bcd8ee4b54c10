package problem

import (
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Process is a random load or a random field whose numbers may be formulas. It has either a
// Field or a Spectrum.
type Process struct {
	Name   string
	Axis   *formula.Axis
	Fields []Field
	Noise  int // normal numbers in one sample, if failure depends on the process

	Field *RandomField

	// Spectrum returns the process without its envelope, given a trace that has the Fields.
	Spectrum func(*formula.Trace) process.Spectrum
	// Envelope returns the factor that modulates the process at each instant of a grid.
	Envelope func(*formula.Trace, process.Grid) []float64
	// BeforeFilter says that the envelope modulates the white noise, not the filter's output.
	BeforeFilter bool
	// Table is set if the spectrum is a table. It has the period and the top frequency, but no points.
	Table *process.Table
}

// RandomField is a process that is F⁻¹(Φ(η)) of a Gaussian field η of unit variance.
type RandomField struct {
	process.Field
	Length           *formula.Node
	Marginal         *joint.Factor   // nil if the marginal is faulty
	MarginalFormulas []*formula.Node // the numbers of the marginal and of its truncation
	Normal           bool            // the marginal is normal, so the process is Gaussian
	// Grid is the field's own grid. It is empty if the field lives on the model's points.
	Grid process.Grid
}

// Load returns a process that has a Spectrum as a load on a grid. The trace must be on that grid,
// and the Fields must be Admitted in it.
func (p *Process) Load(t *formula.Trace, grid process.Grid) process.Load {
	spectrum, envelope := p.Spectrum(t), p.Envelope(t, grid)
	if filter, ok := spectrum.(process.Filter); ok && p.BeforeFilter {
		return filter.Modulated(grid, envelope)
	}
	return spectrum.On(grid, envelope)
}

// GridOf returns the grid of the process, given the grid of the model.
func (p *Process) GridOf(model process.Grid) process.Grid {
	if p.Field != nil && p.Field.Grid.Count > 0 {
		return p.Field.Grid
	}
	return model
}
