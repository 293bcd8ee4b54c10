package fe

import (
	"math"

	"github.com/pfbound/pfbound/internal/mechanics/mesh"
)

// An element's own coordinates (r, s) run from −1 to 1 in a quadrilateral, and from
// 0 to 1 with r + s ≤ 1 in a triangle.

var quadNodes = [8]mesh.Point{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}, {0, -1}, {1, 0}, {0, 1}, {-1, 0}}

// shapes returns each node's shape function with its slopes along r and s, for an
// element of 4, 6 or 8 nodes.
func shapes(nodes int, r, s float64) [][3]float64 {
	if t := 1 - r - s; nodes == 6 {
		return [][3]float64{
			{t * (2*t - 1), 1 - 4*t, 1 - 4*t},
			{r * (2*r - 1), 4*r - 1, 0},
			{s * (2*s - 1), 0, 4*s - 1},
			{4 * t * r, 4 * (t - r), -4 * r},
			{4 * r * s, 4 * s, 4 * r},
			{4 * s * t, -4 * s, 4 * (t - s)},
		}
	}
	n := make([][3]float64, nodes)
	for i, node := range quadNodes[:nodes] {
		a, b := node[0], node[1]
		switch p, q := 1+a*r, 1+b*s; {
		case nodes == 4:
			n[i] = [3]float64{p * q / 4, a * q / 4, b * p / 4}
		case i < 4:
			n[i] = [3]float64{p * q * (p + q - 3) / 4, a * q * (2*p + q - 3) / 4, b * p * (p + 2*q - 3) / 4}
		case a == 0:
			n[i] = [3]float64{(1 - r*r) * q / 2, -r * q, b * (1 - r*r) / 2}
		default:
			n[i] = [3]float64{p * (1 - s*s) / 2, a * (1 - s*s) / 2, -s * p}
		}
	}
	return n
}

// quadrature returns r, s and the weight of points that integrate an element's
// stiffness in full.
func quadrature(nodes int) (points [][3]float64) {
	if nodes == 6 {
		return [][3]float64{{1.0 / 6, 1.0 / 6, 1.0 / 6}, {2.0 / 3, 1.0 / 6, 1.0 / 6}, {1.0 / 6, 2.0 / 3, 1.0 / 6}}
	}
	line := [][2]float64{{-1 / math.Sqrt(3), 1}, {1 / math.Sqrt(3), 1}}
	if nodes == 8 {
		line = [][2]float64{{-math.Sqrt(0.6), 5.0 / 9}, {0, 8.0 / 9}, {math.Sqrt(0.6), 5.0 / 9}}
	}
	for _, r := range line {
		for _, s := range line {
			points = append(points, [3]float64{r[0], s[0], r[1] * s[1]})
		}
	}
	return points
}

// spot is an element at one point.
type spot struct {
	shapes         [][3]float64
	at             mesh.Point
	alongR, alongS mesh.Point // how the point moves with r, and with s
}

func spotAt(nodes []mesh.Point, r, s float64) spot {
	p := spot{shapes: shapes(len(nodes), r, s)}
	for i, node := range nodes {
		for axis, x := range node {
			// The slopes sum to 0, so a distant origin can be left out of them.
			p.at[axis] += p.shapes[i][0] * x
			p.alongR[axis] += p.shapes[i][1] * (x - nodes[0][axis])
			p.alongS[axis] += p.shapes[i][2] * (x - nodes[0][axis])
		}
	}
	return p
}

// area returns that of a unit of r and s.
func (p spot) area() float64 { return p.alongR[0]*p.alongS[1] - p.alongR[1]*p.alongS[0] }

// gradient turns slopes along r and s into those along x and y.
func (p spot) gradient(r, s float64) (x, y float64) {
	return (p.alongS[1]*r - p.alongR[1]*s) / p.area(), (p.alongR[0]*s - p.alongS[0]*r) / p.area()
}

// locate returns the shape functions at a point, and by how much of the element's
// size the point is outside it.
func locate(nodes []mesh.Point, point mesh.Point) (weights [][3]float64, outside float64) {
	r, s := 0.25, 0.25
	for range 20 {
		p := spotAt(nodes, r, s)
		dx, dy := point[0]-p.at[0], point[1]-p.at[1]
		dr, ds := (p.alongS[1]*dx-p.alongS[0]*dy)/p.area(), (p.alongR[0]*dy-p.alongR[1]*dx)/p.area()
		if r, s = r+dr, s+ds; !(max(math.Abs(r), math.Abs(s)) < 4) {
			break
		}
		if math.Abs(dr)+math.Abs(ds) > 1e-7 {
			continue
		}
		if outside = (max(math.Abs(r), math.Abs(s)) - 1) / 2; len(nodes) == 6 {
			outside = max(-r, -s, r+s-1)
		}
		return shapes(len(nodes), r, s), outside
	}
	return nil, math.Inf(1)
}
