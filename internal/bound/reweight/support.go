package reweight

import "slices"

// region is where the variables can lie: the ends of each one's support.
type region [][2]float64

// support returns the region at theta, or nil if there is no distribution.
func (p *Pool) support(theta []float64) (r region) {
	for _, factor := range p.Factors {
		law, err := factor.At(theta)
		if err != nil {
			return nil
		}
		for _, marginal := range law.Marginals {
			lower, upper := marginal.Support()
			r = append(r, [2]float64{lower, upper})
		}
	}
	return r
}

// Covers reports whether a sample could have been drawn wherever the variables can lie at
// theta. If not, an estimate there misses the rest, and its weights do not show that.
func (f *Function) Covers(theta []float64) bool {
	if f.pool.Anchors == nil {
		return true
	}
	for _, anchor := range f.pool.Anchors[len(f.regions):] {
		f.regions = append(f.regions, f.pool.support(anchor))
	}
	r, steps := f.pool.support(theta), 10_000
	return r != nil && r.within(f.regions, &steps)
}

// within reports whether r lies in the union of others. It takes the first of them away, and
// asks the same of each slab that is left. That can take long, so it says no after so many steps.
func (r region) within(others []region, steps *int) bool {
	if *steps--; len(others) == 0 || *steps < 0 {
		return false
	}
	first, rest := others[0], others[1:]
	if !slices.EqualFunc(r, first, func(a, b [2]float64) bool { return a[0] < b[1] && b[0] < a[1] }) {
		return r.within(rest, steps)
	}
	r = slices.Clone(r)
	for j, ends := range r {
		for _, slab := range [][2]float64{{ends[0], first[j][0]}, {first[j][1], ends[1]}} {
			r[j] = slab
			if slab[0] < slab[1] && !r.within(rest, steps) {
				return false
			}
		}
		r[j] = [2]float64{max(ends[0], first[j][0]), min(ends[1], first[j][1])}
	}
	return true
}
