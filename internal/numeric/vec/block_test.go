package vec_test

import (
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

func TestBlockLayout(t *testing.T) {
	block := vec.NewBlock(3).Resized(2)
	block.SetPoint(0, []float64{1, 2, 3})
	block.SetPoint(1, []float64{4, 5, 6})
	if got := block.Column(1); !slices.Equal(got, []float64{2, 5}) {
		t.Errorf("column 1 is %v", got)
	}
	if got := block.Columns(1, 3).AppendPoint(nil, 1); !slices.Equal(got, []float64{5, 6}) {
		t.Errorf("the end of point 1 is %v", got)
	}
}
