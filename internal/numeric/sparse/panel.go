package sparse

import "github.com/pfbound/pfbound/internal/numeric/parallel"

// panel is the columns of a front, stored row by row. Above the diagonal it is 0.
type panel struct {
	values        []float64
	width, height int
}

func (p panel) row(i int) []float64 { return p.values[i*p.width:][:p.width] }

// absorb adds a child's packed triangle, whose rows are the given ones here, to the
// panel and to the packed triangle that lies beside it.
func (p panel) absorb(rest, child []float64, rows []int32) {
	own := 0
	for own < len(rows) && int(rows[own]) < p.width {
		own++
	}
	for i, row := range rows {
		values, inPanel := child[triangle(i):][:i+1], p.row(int(row))
		for j, column := range rows[:min(own, i+1)] {
			inPanel[column] += values[j]
		}
		if i >= own {
			start := triangle(int(row)-p.width) - p.width
			for j, column := range rows[own : i+1] {
				rest[start+int(column)] += values[own+j]
			}
		}
	}
}

// subtract takes the product of the first depth entries of rows i and j from
// target(i)[j − left], for top ≤ i < bottom and left ≤ j < right with j ≤ i.
func (p panel) subtract(top, bottom, left, right, depth int, target func(i int) []float64) {
	const stripe = 32 // rows, which stay in the cache while the others pass
	if depth == 0 {
		return
	}
	work := func(number int) {
		from, to := top+number*stripe, min(bottom, top+(number+1)*stripe)
		for j := left; j < min(right, to); j += 4 {
			for i := max(from, from+(j-from)&^1); i < to; i += 2 {
				p.subtractTile(i, min(to, i+2), j, min(right, j+4), depth, left, target)
			}
		}
	}
	stripes := (bottom - top + stripe - 1) / stripe
	if (bottom-top)*(right-left)*depth > 1<<20 {
		parallel.For(stripes, work)
		return
	}
	for number := range stripes {
		work(number)
	}
}

// subtractTile is subtract for at most two rows and four columns, whose eight sums
// fit in the registers.
func (p panel) subtractTile(top, bottom, left, right, depth, origin int, target func(i int) []float64) {
	row := func(i, end int) []float64 { return p.values[min(i, end-1)*p.width:][:depth] }
	a, b := row(top, bottom), row(top+1, bottom)
	c0, c1, c2, c3 := row(left, right), row(left+1, right), row(left+2, right), row(left+3, right)
	b, c0, c1, c2, c3 = b[:len(a)], c0[:len(a)], c1[:len(a)], c2[:len(a)], c3[:len(a)]
	var a0, a1, a2, a3, b0, b1, b2, b3 float64
	for k, x := range a {
		y := b[k]
		a0, b0 = a0+x*c0[k], b0+y*c0[k]
		a1, b1 = a1+x*c1[k], b1+y*c1[k]
		a2, b2 = a2+x*c2[k], b2+y*c2[k]
		a3, b3 = a3+x*c3[k], b3+y*c3[k]
	}
	sums := [2][4]float64{{a0, a1, a2, a3}, {b0, b1, b2, b3}}
	for i := top; i < bottom; i++ {
		dst := target(i)
		for j := left; j < min(right, i+1); j++ {
			dst[j-origin] -= sums[i-top][j-left]
		}
	}
}
