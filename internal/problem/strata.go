package problem

import (
	"cmp"
	"slices"

	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// Stratum is the set of samples in which some bodies of evidence each take one of their parts.
type Stratum struct {
	Mass    float64
	choices []choice
}

type choice struct {
	box  Box
	part int
}

// In returns theta for the problem given that a sample is in the stratum.
func (s Stratum) In(theta []float64) []float64 {
	for _, c := range s.choices {
		theta = c.box.withSlots(theta)
		pbox.Choose(theta[c.box.slots:], c.part)
	}
	return theta
}

// Strata divides the samples by the parts of the evidence on which failure depends, the
// heaviest first. It returns nil if there is nothing to divide.
//
// Every combination of parts is a stratum while the strata are few. Past that, only the heaviest
// stratum is divided further, so that each part still has a stratum.
func (p *Problem) Strata() []Stratum {
	const few = 64
	strata := []Stratum{{Mass: 1}}
	for _, box := range p.FreeBoxes() {
		body, ok := box.At(p.Centre()).Box.(*pbox.Body)
		if !ok || len(body.Parts) == 1 {
			continue
		}
		var finer []Stratum
		for i, s := range strata {
			if i > 0 && len(strata)*len(body.Parts) > few {
				finer = append(finer, s)
				continue
			}
			for k, part := range body.Parts {
				choices := append(slices.Clip(s.choices), choice{box, k})
				finer = append(finer, Stratum{s.Mass * part.Mass, choices})
			}
		}
		strata = finer
	}
	if len(strata) == 1 {
		return nil
	}
	slices.SortStableFunc(strata, func(a, b Stratum) int { return cmp.Compare(b.Mass, a.Mass) })
	return slices.DeleteFunc(strata, func(s Stratum) bool { return s.Mass == 0 })
}
