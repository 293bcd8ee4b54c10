package web

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/report/plot"
	"github.com/pfbound/pfbound/internal/solve"
)

// mark is a line across the axis of the bounds, at the target or at the guarantee.
type mark struct {
	Name string
	Log  float64
	// Top is the height of its label. Each mark has a row of its own, since they may coincide.
	Top int
}

func marksOf(r *solve.Result) (marks []mark) {
	const firstRow, row = -4, 15
	add := func(name string, p float64) {
		marks = append(marks, mark{name, math.Log10(p), firstRow - row*len(marks)})
	}
	if g := r.Guarantee; g != nil && g.Upper != nil {
		add("guarantee", g.RoundedUp())
	}
	if r.Verdict != nil {
		add("target", r.Verdict.Target.PF)
	}
	return marks
}

func (m mark) P() plot.Number { return plot.Probability(m.Log) }

// Guaranteed returns the guarantee, rounded up, or nil if the result has none.
func (v *view) Guaranteed() *plot.Number {
	if v.Guarantee == nil || v.Guarantee.Upper == nil {
		return nil
	}
	return new(plot.Probability(math.Log10(v.Guarantee.RoundedUp())))
}

// designRow is a row of the table of design values.
type designRow struct {
	Name, Unit string
	solve.DesignValue
}

// DesignRows lists the design values, the variable that matters most first.
func (v *view) DesignRows() []designRow {
	rows := mapped(slices.Sorted(maps.Keys(v.DesignValues)), func(name string) designRow {
		return designRow{name, v.Problem.Units[name], v.DesignValues[name]}
	})
	slices.SortStableFunc(rows, func(a, b designRow) int { return cmp.Compare(math.Abs(b.Alpha), math.Abs(a.Alpha)) })
	return rows
}

// Cells returns the design value, the characteristic value and the partial factor.
func (r designRow) Cells() map[string]plot.Number {
	return map[string]plot.Number{
		"Value": plot.Round(value(r.Value), 5), "Characteristic": plot.Round(value(r.Characteristic), 5), "Factor": plot.Round(value(r.PartialFactor), 3),
	}
}

// Defined lists the defined quantities at the nearest design point.
func (e end) Defined() []share {
	if len(e.DesignPoints) == 0 {
		return nil
	}
	defined := e.DesignPoints[0].Defined
	return mapped(slices.Sorted(maps.Keys(defined)), func(name string) share {
		return share{Name: name, Value: new(plot.Round(value(defined[name]), 4))}
	})
}
