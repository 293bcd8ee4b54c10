package random

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// checkCounts is Pearson's test at the level 1e-4.
func checkCounts(t *testing.T, counts []float64, probability func(bin int) float64) {
	t.Helper()
	var n float64
	for _, count := range counts {
		n += count
	}
	expected := make([]float64, len(counts))
	for bin := range expected {
		expected[bin] = n * probability(bin)
	}
	statistic := stat.ChiSquare(counts, expected)
	if p := (distuv.ChiSquared{K: float64(len(counts) - 1)}).Survival(statistic); p < 1e-4 {
		t.Errorf("χ² is %.1f on %d bins, p = %.2g", statistic, len(counts), p)
	}
}

func TestNormalsHaveTheNormalDistribution(t *testing.T) {
	const bins, width = 180, 0.05
	edge := func(bin int) float64 { return float64(bin-bins/2) * width }
	counts, block := make([]float64, bins), make([]float64, 256)
	for i := range 40_000 { // as the estimators do: a new stream for each block
		stream := Seed(1).At(i).Stream()
		stream.Normals(block)
		for _, z := range block {
			counts[min(bins-1, max(0, int(math.Floor(z/width))+bins/2))]++
		}
	}
	checkCounts(t, counts, func(bin int) float64 {
		if bin == 0 || bin == bins-1 {
			return gauss.CDF(edge(1))
		}
		return gauss.CDF(edge(bin+1)) - gauss.CDF(edge(bin))
	})
}

// Numbers that share a radius, a generator or a register must be as unrelated as any others.
func TestNormalsAreIndependent(t *testing.T) {
	stream, z := Seed(1).Stream(), make([]float64, 32)
	counts := make([][100]float64, len(z))
	for range 100_000 {
		stream.Normals(z)
		for lag := range z {
			counts[lag][10*int(10*gauss.CDF(z[0]))+int(10*gauss.CDF(z[lag]))]++
		}
	}
	for lag := 1; lag < len(z); lag++ {
		checkCounts(t, counts[lag][:], func(int) float64 { return 0.01 })
	}
}

func TestNeighbouringStreamsAreUnrelated(t *testing.T) {
	for name, pair := range map[string]func(i int) (Seed, Seed){
		"seeds":    func(i int) (Seed, Seed) { return Seed(2 * i), Seed(2*i + 1) },
		"children": func(i int) (Seed, Seed) { return Seed(1).At(2 * i), Seed(1).At(2*i + 1) },
		"purposes": func(i int) (Seed, Seed) { return Seed(i).For("ab"), Seed(i).For("ba") },
		"parent":   func(i int) (Seed, Seed) { return Seed(i), Seed(i).At(0) },
	} {
		t.Run(name, func(t *testing.T) {
			counts := make([]float64, 100)
			for i := range 100_000 {
				first, second := pair(i)
				a, b := first.Stream(), second.Stream()
				counts[10*int(10*a.Uniform())+int(10*b.Uniform())]++
			}
			checkCounts(t, counts, func(int) float64 { return 0.01 })
		})
	}
}

func BenchmarkNormals(b *testing.B) {
	stream, block := Seed(1).Stream(), make([]float64, 1000)
	for b.Loop() {
		stream.Normals(block)
	}
}
