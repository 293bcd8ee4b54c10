package digits_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/pfbound/pfbound/internal/report/digits"
)

func TestAMomentHasTheDigitsOfItsRangeAndItsError(t *testing.T) {
	none := math.NaN()
	for _, c := range []struct {
		ends, stdErrors [2]float64
		want            string
	}{
		{[2]float64{102.3100021, 102.3399987}, [2]float64{9.8e-6, 9.8e-6}, "102.310002 102.339999"},
		{[2]float64{102.3112, 102.3456}, [2]float64{none, none}, "102.311 102.346"},
		{[2]float64{-102.3456, -102.3112}, [2]float64{0, 0}, "-102.346 -102.311"},
		{[2]float64{1.00001234, 1.00002345}, [2]float64{0.01, 0.01}, "1 1"},
		{[2]float64{1234567.89, 1234567.89}, [2]float64{0.3, 0.3}, "1234567.9 1234567.9"},
		{[2]float64{2.1000001e11, 2.1000004e11}, [2]float64{none, none}, "2.1000001e+11 2.1000004e+11"},
		{[2]float64{0, 3.14159}, [2]float64{0, 0.2}, "0 3.142"},
		{[2]float64{0.30000000000000004, none}, [2]float64{1e-30, none}, "0.3 NaN"},
	} {
		counts := digits.Moment(c.ends, c.stdErrors)
		if got := fmt.Sprintf("%.*g %.*g", counts[0], c.ends[0], counts[1], c.ends[1]); got != c.want {
			t.Errorf("%v ± %v is %s, want %s", c.ends, c.stdErrors, got, c.want)
		}
	}
}

func TestAProbabilityBelowOneIsNotRoundedToIt(t *testing.T) {
	for p, want := range map[float64]string{0.9995: "0.999500", 0.999989: "0.999989", 1 - 3.7e-7: "0.99999963", 1 - 0x1p-53: "0.9999999999999999"} {
		if got := fmt.Sprintf("%.*f", digits.NearOne(p), p); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
