package vec

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
)

// LogTails sets small to log Φ(−|z|) and large to log Φ(|z|). Only small may be z.
func LogTails(small, large, z []float64) {
	if z, large = z[:len(small)], large[:len(small)]; hasAVX2 {
		logTailAVX2(small, z)
		logRestAVX2(large, small)
		return
	}
	for i := range small {
		small[i] = gauss.LogCDF(-math.Abs(z[i]))
		large[i] = logspace.Complement(small[i])
	}
}
