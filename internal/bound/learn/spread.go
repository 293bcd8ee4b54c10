package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// spreadOut returns so many probes from those that draw gives for 0, 1, …. Each is the furthest from the runs so
// far and from the probes before it, in units of the range of each input.
func (l *Learner) spreadOut(count int, draw func(i int) probe) (chosen []probe) {
	const drawsForEach = 12
	var (
		probes []probe
		drawn  [][]float64
	)
	for i := range drawsForEach * count {
		p := draw(i)
		if input := l.Study.Input(p.theta, p.u); input != nil {
			probes, drawn = append(probes, p), append(drawn, input)
		}
	}
	if len(drawn) == 0 {
		return nil
	}
	scales := rangesOf(slices.Concat(drawn, l.Study.Known()))
	nearest := slices.Repeat([]float64{math.MaxFloat64}, len(drawn))
	keepAway := func(from []float64) {
		for i, input := range drawn {
			squared := 0.0
			for j, scale := range scales {
				squared += (input[j] - from[j]) * (input[j] - from[j]) * scale
			}
			nearest[i] = min(nearest[i], squared)
		}
	}
	for _, known := range l.Study.Known() {
		keepAway(known)
	}
	for len(chosen) < count && floats.Max(nearest) > 0 {
		furthest := floats.MaxIdx(nearest)
		chosen = append(chosen, probes[furthest])
		keepAway(drawn[furthest])
	}
	return chosen
}

// rangesOf returns one over the squared range of each input, or 0 for an input that has none.
func rangesOf(inputs [][]float64) []float64 {
	scales := make([]float64, len(inputs[0]))
	for j := range scales {
		low, high := math.Inf(1), math.Inf(-1)
		for _, input := range inputs {
			low, high = min(low, input[j]), max(high, input[j])
		}
		if high > low {
			scales[j] = 1 / ((high - low) * (high - low))
		}
	}
	return scales
}
