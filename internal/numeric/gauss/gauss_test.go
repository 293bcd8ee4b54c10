package gauss_test

import (
	"math"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

func TestLogCDF(t *testing.T) {
	for z, want := range map[float64]float64{ // from mpmath
		-200:  -20006.21728089819,
		-37.5: -707.6689893175072,
		-36.5: -670.6420000003137,
		-9:    -43.628149113332114,
		0:     -0.6931471805599453,
		3:     -0.0013508099647481938,
		9:     -1.1285884059538405e-19,
	} {
		if got := gauss.LogCDF(z); math.Abs(got/want-1) > 1e-13 {
			t.Errorf("LogCDF(%g) = %.17g, want %.17g", z, got, want)
		}
	}
}

func TestQuantileInvertsLogCDF(t *testing.T) {
	for z := -300.0; z < 37; z += 0.37 {
		if back := gauss.Quantile(gauss.LogCDF(z)); math.Abs(back-z) > 1e-13*max(1, math.Abs(z)) {
			t.Errorf("%.17g comes back as %.17g", z, back)
		}
	}
	if low, high := gauss.Quantile(math.Inf(-1)), gauss.Quantile(0); !math.IsInf(low, -1) || !math.IsInf(high, 1) {
		t.Errorf("the ends are %g and %g", low, high)
	}
}
