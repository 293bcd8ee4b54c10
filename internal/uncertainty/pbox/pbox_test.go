package pbox_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// family returns distributions in a family's first form, with its second field from low to high.
func family(name string, first, low, high float64) pbox.Family {
	return pbox.Family{Dim: 1, At: func(point []float64) (dist.Distribution, error) {
		return dist.Forms(name)[0].New(first, low+point[0]*(high-low))
	}}
}

func envelope(t *testing.T, families ...pbox.Family) pbox.Box {
	t.Helper()
	box, err := pbox.Envelope(families...)
	if err != nil {
		t.Fatal(err)
	}
	return box
}

// A lognormal of mean 1 has the quantile exp(σz − σ²/2), which is greatest at σ = z.
func TestAnEnvelopeHasExtremesInsideItsIntervals(t *testing.T) {
	box := envelope(t, family("lognormal", 1, 0.2, 5))
	least, most := math.Sqrt(math.Log(1.04)), math.Sqrt(math.Log(26))
	for z := -20.0; z < 20; z += 0.137 {
		at := func(sigma float64) float64 { return sigma*z - sigma*sigma/2 }
		left, right := box.Edges(z)
		if math.Abs(math.Log(left)-min(at(least), at(most)))+math.Abs(math.Log(right)-at(min(most, max(least, z)))) > 1e-3 {
			t.Fatalf("at %g the edges are %g and %g", z, left, right)
		}
	}
}

// The references are SciPy's kstwo.
func TestKolmogorovDistance(t *testing.T) {
	for _, test := range [][3]float64{
		{1, 0.95, 0.975}, {2, 0.5, 0.5}, {5, 0.95, 0.5632752}, {12, 0.99, 0.44904533}, {100, 0.95, 0.13402792}, {140, 0.05, 0.042799383}, {1030, 0.95, 0.042151453}, {2000, 0.9, 0.027282114}, {2001, 0.9, 0.027275317}, {50000, 0.99, 0.0072755948},
	} {
		if got := pbox.KolmogorovDistance(int(test[0]), test[1]); math.Abs(got/test[2]-1) > 2e-5 {
			t.Errorf("%v: got %.8g", test, got)
		}
	}
}

func TestBandsHoldTheTruthAsOftenAsTheyClaim(t *testing.T) {
	const runs, confidence = 600, 0.8
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{4, 30} {
		var held [2]float64
		for range runs {
			data := make([]float64, n)
			for i := range data {
				data[i] = random.NormFloat64()
			}
			band, holds := pbox.Band(data, confidence, -50, 50), 1.0
			for _, z := range band.Cuts() {
				_, right := band.Edges(z)
				if left, _ := band.Edges(z + 1e-9); left > z || right < z {
					holds = 0
				}
			}
			held[0] += holds
			if testing.Short() {
				continue
			}
			fitted, err := pbox.NormalBand(data, confidence)
			if err != nil {
				t.Fatal(err)
			}
			if !slices.ContainsFunc([]float64{-30, -6, -3, -1.7, -1, -0.5, 0, 0.5, 1, 1.7, 3, 6, 30}, func(z float64) bool {
				left, right := fitted.Edges(z)
				return left > z || right < z
			}) {
				held[1]++
			}
		}
		for i, count := range held {
			if (i == 0 || !testing.Short()) && math.Abs(count/runs-confidence) > 3.5*math.Sqrt(confidence*(1-confidence)/runs) {
				t.Errorf("with %d values, band %d holds %g of the time", n, i, count/runs)
			}
		}
	}
}

func TestEvidenceKeepsATinyMass(t *testing.T) {
	box := pbox.Evidence([]pbox.Focal{{Lower: 5, Upper: 9, Mass: 1e-20}, {Lower: 0, Upper: 1, Mass: 0.75}, {Lower: 7, Upper: 8}, {Lower: -1, Upper: 1, Mass: 0.25}})
	cuts := box.Cuts()
	if left, right := box.Edges(10); len(cuts) != 2 || left != 5 || right != 9 || math.Abs(gauss.CDF(cuts[0])-0.25)+math.Abs(gauss.CDF(-cuts[1])*1e20-1) > 1e-9 {
		t.Errorf("the cuts are %v", cuts)
	}
}

func TestThePartsOfEvidenceAreTheWhole(t *testing.T) {
	random, focals, total, want := rand.New(rand.NewPCG(7, 8)), make([]pbox.Focal, 500), 0.0, 0.0
	for i := range focals {
		f := pbox.Focal{Lower: random.NormFloat64(), Mass: math.Exp(-10 * random.Float64())}
		f.Upper = f.Lower + max(0, random.NormFloat64())
		focals[i], total, want = f, total+f.Mass, want+f.Mass*f.Lower*f.Upper
	}
	got, parts := 0.0, pbox.Evidence(focals).Parts
	for _, part := range parts {
		ends := slices.Concat([]float64{-30}, part.Cuts(), []float64{30})
		for i := range len(ends) - 1 {
			left, right := part.Edges(ends[i+1])
			share := gauss.CDF(ends[i+1]) - gauss.CDF(ends[i])
			if got += part.Mass * share * left * right; share*16*float64(len(ends)) < 1 {
				t.Errorf("an interval has only %g of its part", share)
			}
		}
	}
	if math.Abs(got-want/total) > 1e-9 || len(parts) < 4 {
		t.Errorf("%d parts give the mean product %g, want %g", len(parts), got, want/total)
	}
}

// A random walk over neighbours, each through its slots.
func TestEveryShapeIsACDFInItsBox(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, box := range []pbox.Box{envelope(t, family("normal", 0, 0.5, 2), family("gumbel", 1, 1, 1)), pbox.Band([]float64{1, 2, 2, 5, 7}, 0.5, 0, 10)} {
		shape, slots := pbox.Shape{}, make([]float64, 2*pbox.Slots)
		for range 300 {
			neighbours := shape.Neighbours(box, []float64{-3, random.NormFloat64(), random.NormFloat64(), 2}, random.Float64())
			shape = neighbours[len(neighbours)-1-random.IntN(min(12, len(neighbours)))]
			shape.Write(slots[pbox.Slots:])
			p, x, left, right := pbox.Member{Box: box, Shape: pbox.Read(slots, 1)}.Trace(6)
			for i := range p {
				if x[i] < left[i] || x[i] > right[i] || !slices.IsSorted(x) || !slices.IsSorted(p) || !pbox.Read(slots, 1).Equal(shape) {
					t.Fatalf("%+v has %g at %g, between %g and %g", shape, x[i], p[i], left[i], right[i])
				}
			}
		}
	}
}

func TestTheBestMemberTakesTheBestValueAtEveryScore(t *testing.T) {
	random, box := rand.New(rand.NewPCG(5, 6)), envelope(t, family("normal", -0.3, 1, 1), family("normal", 0.4, 1, 1))
	for range 20 {
		merit := pbox.Merit{Values: pbox.Ladder(box, 20, 4)}
		for range merit.Values {
			merit.Worth = append(merit.Worth, random.Float64())
		}
		worth := func(x float64) float64 {
			i, _ := slices.BinarySearch(merit.Values, x)
			share := (x - merit.Values[i-1]) / (merit.Values[i] - merit.Values[i-1])
			return share*merit.Worth[i] + (1-share)*merit.Worth[i-1]
		}
		best := pbox.Member{Box: box, Shape: merit.Best(box, 0)}
		for z := -3.0; z < 3; z += 0.01 {
			left, right := box.Edges(z)
			for x := left; x < right; x += 0.02 {
				if worth(x) > worth(best.At(z))+1e-9 {
					t.Fatalf("at %g it takes %g, and %g is better", z, best.At(z), x)
				}
			}
		}
	}
}

func TestTranslationAgainstClosedForms(t *testing.T) {
	rhos := []float64{1, 0.99, 0.6, 0, -0.3}
	// Between two constants a plateau has no spread, and a jump at 0 has the most, with the arcsine law.
	got := pbox.Translate(pbox.Evidence([]pbox.Focal{{Lower: 1, Upper: 3, Mass: 1}}), 1, rhos)
	if math.Abs(got.Mean[0]-1)+math.Abs(got.Mean[1]-3)+got.Variance[0]+math.Abs(got.Variance[1]-1) > 1e-6 {
		t.Errorf("got %+v", got)
	}
	lognormal := pbox.Translate(envelope(t, family("lognormal", 1, 1, 1)), 1, rhos)
	for i, rho := range rhos {
		side := 1
		if rho < 0 {
			side = 0
		}
		if math.Abs(got.Correlations[i][side]-2*math.Asin(rho)/math.Pi) > 2e-3 || math.Abs(lognormal.Correlations[i][side]-(math.Pow(2, rho)-1)) > 1e-4 {
			t.Errorf("%g gives %v, and for a lognormal %v", rho, got.Correlations[i], lognormal.Correlations[i])
		}
	}
	if member := (pbox.Member{Box: envelope(t, family("normal", 1, 2, 2))}); math.Abs(math.Exp(member.Tails(2).Below)-distuv.UnitNormal.CDF(0.5)) > 1e-9 {
		t.Errorf("the tails are %v", member.Tails(2))
	}
}
