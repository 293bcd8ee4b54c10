package solve

import (
	"math"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// DesignPoint is a way to fail that is likelier than any close to it.
type DesignPoint struct {
	Beta        float64             `json:"beta"`
	Values      map[string]*float64 `json:"values"`
	Importance  map[string]float64  `json:"importance"`
	Approximate bool                `json:"approximate"`
}

// interpreter is a model that can say what a point of standard normal space stands for.
type interpreter interface {
	Dim() int
	Interpret(theta []float64, point designpoint.Point) (values, importance map[string]float64)
}

// designPoints returns the design points that were found at a bound, the nearest first.
func (t *Task) designPoints(b bound.Bound, model bound.Model) (points []DesignPoint) {
	const most = 20
	m, ok := model.(interpreter)
	if !ok || t.RandomSet() || m.Dim() == 0 || b.Zero() || !b.Estimated() {
		return nil
	}
	for _, found := range b.DesignPoints.Notable(m.Dim()) {
		values, importance := m.Interpret(b.At, found)
		if len(points) == most || values == nil || math.IsNaN(found.Beta-found.Beta) {
			break
		}
		point := DesignPoint{Beta: found.Beta, Values: map[string]*float64{}, Importance: importance, Approximate: found.Approximate()}
		for name, x := range values {
			point.Values[name] = number(x)
		}
		points = append(points, point)
	}
	return points
}
