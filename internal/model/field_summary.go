package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// FieldSummary describes a field whose marginal is a p-box, at the centre of the parameters and the
// medians of the variables. The ranges of its moments and correlations hold at the field's middle point.
type FieldSummary struct {
	pbox.Translation
	Lags, Gaussian []float64 // distances from the middle point, and the Gaussian field's correlation at each

	Points [][2]float64   // some of the field's points; the second coordinate is 0 on a grid
	Paths  [][2][]float64 // the left and the right edge of a few samples, at the Points
}

// SummarizeField returns the summary of a p-box's process, which must be fitted. It returns nil if ctx ends.
func SummarizeField(ctx context.Context, p *problem.Problem, box problem.Box, seed random.Seed) *FieldSummary {
	const mostPoints, paths = 200, 3
	each, theta := &p.Processes[box.Process], p.Centre()
	field, grid := each.Field, each.GridOf(p.Model.Grid)
	medians := formula.Sample{Parameters: theta, Variables: p.Medians(theta)}
	length := formula.CompileSeries(field.Length).Trace(medians, nil).Scalar(field.Length)
	load, err := field.Load(ctx, grid, length)
	edges := box.At(theta).Box
	if err != nil || edges == nil {
		return nil
	}
	points := field.Points
	for k := 0; field.Points == nil && k < grid.Count; k++ {
		points = append(points, [2]float64{float64(k) / (1 / grid.Step)})
	}
	summary, stride := &FieldSummary{}, (len(points)+mostPoints-2)/mostPoints
	if field.Points != nil { // a mesh has no order in which to skip evenly, and few points
		stride = 1
	}
	summary.correlate(load, points, length, edges)
	stream := seed.Stream()
	z := make([]float64, load.Dim())
	eta := make([]float64, len(points))
	for k := 0; k < len(points); k += stride {
		summary.Points = append(summary.Points, points[k])
	}
	for range paths {
		stream.Normals(z)
		load.Sample(eta, z)
		var path [2][]float64
		for k := 0; k < len(points); k += stride {
			left, right := edges.Edges(eta[k])
			path = [2][]float64{append(path[0], left), append(path[1], right)}
		}
		summary.Paths = append(summary.Paths, path)
	}
	return summary
}

// correlate sets the lags, out to four correlation lengths, and the ranges of the moments and correlations.
func (p *FieldSummary) correlate(load process.Load, points [][2]float64, length float64, box pbox.Box) {
	const mostLags = 40
	middle, variance := len(points)/2, load.Variance()
	row, covariance := make([]float64, load.Dim()), make([]float64, len(points))
	covariance[middle] = 1
	load.Transpose(row, covariance)
	load.Sample(covariance, row)
	distance := func(k int) float64 { return math.Hypot(points[k][0]-points[middle][0], points[k][1]-points[middle][1]) }
	order := make([]int, len(points))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
	for _, k := range order {
		last := len(p.Lags) - 1
		if last > 0 && distance(k) > 4*length {
			break
		}
		if last < 0 || distance(k)-p.Lags[last] > min(4*length, distance(order[len(order)-1]))/mostLags {
			rho := covariance[k] / math.Sqrt(max(1e-300, variance[k]*variance[middle]))
			p.Lags = append(p.Lags, distance(k))
			p.Gaussian = append(p.Gaussian, max(-1, min(1, rho)))
		}
	}
	p.Translation = pbox.Translate(box, math.Sqrt(vec.Dot(row, row)), p.Gaussian)
}
