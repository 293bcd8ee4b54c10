package logspace_test

import (
	"math"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/logspace"
)

func TestArithmetic(t *testing.T) {
	never := math.Inf(-1)
	for name, test := range map[string]struct{ got, want float64 }{
		"sum far below underflow":        {logspace.Add(-2000, -2000+math.Log(3)), -2000 + math.Log(4)},
		"difference far below underflow": {logspace.Sub(-2000+math.Log(3), -2000), -2000 + math.Ln2},
		"sum of zeros":                   {logspace.Add(never, never), never},
		"difference of equals":           {logspace.Sub(-1, -1), never},
		"complement of nearly 1":         {logspace.Complement(-1e-30), math.Log(1e-30)},
		"complement of nearly 0":         {logspace.Complement(math.Log(1e-30)), -1e-30},
	} {
		if test.got != test.want && !(math.Abs(test.got/test.want-1) < 1e-13) {
			t.Errorf("%s: got %g, want %g", name, test.got, test.want)
		}
	}
}
