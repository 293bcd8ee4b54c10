package problem

// Parameter is a number that is fixed, but known only to lie in an interval.
type Parameter struct {
	Name, Unit   string
	Lower, Upper float64
	// Core is where a fuzzy parameter is wholly plausible. It is nil for an interval.
	Core *[2]float64
}

// Cut returns the α-cut: the interval in which the parameter's plausibility is alpha or more.
func (p Parameter) Cut(alpha float64) Parameter {
	if p.Core == nil {
		return p
	}
	leftFlank := Parameter{Lower: p.Lower, Upper: p.Core[0]}
	rightFlank := Parameter{Lower: p.Upper, Upper: p.Core[1]}
	p.Lower, p.Upper = leftFlank.At(alpha), rightFlank.At(alpha)
	return p
}

// At returns the value a share of the way through the interval. The shares 0 and 1 give the
// ends exactly.
func (p Parameter) At(share float64) float64 {
	if share > 0.5 {
		return p.Upper - (1-share)*(p.Upper-p.Lower)
	}
	return p.Lower + share*(p.Upper-p.Lower)
}

// Share inverts At, for an interval that has a width.
func (p Parameter) Share(value float64) float64 {
	return min(1, max(0, (value-p.Lower)/(p.Upper-p.Lower)))
}
