package sparse

import (
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// panel is the columns of a front, one after another. Above the diagonal it is 0.
type panel struct {
	values        []float64
	width, height int
}

func (p panel) column(j int) []float64 { return p.values[j*p.height:][:p.height] }

// absorb adds a child's packed triangle, whose rows are the given ones here, to the
// panel and to the packed triangle that lies beside it.
func (p panel) absorb(rest, child []float64, rows []int32) {
	own := 0
	for own < len(rows) && int(rows[own]) < p.width {
		own++
	}
	for i, row := range rows {
		values := child[triangle(i):][:i+1]
		for j, column := range rows[:min(own, i+1)] {
			p.values[int(column)*p.height+int(row)] += values[j]
		}
		if i >= own {
			start := triangle(int(row)-p.width) - p.width
			for j, column := range rows[own : i+1] {
				rest[start+int(column)] += values[own+j]
			}
		}
	}
}

// subtract takes from dst the products of one row with those from top on, over the
// columns from left to right.
func (p panel) subtract(dst []float64, top, row, left, right int) {
	columns := p.values[left*p.height:]
	vec.SubtractColumns(dst, columns[top:], columns[row:], p.height, right-left)
}

// update takes the products of the factored columns from the packed triangle beside them.
func (p panel) update(rest []float64) {
	below := p.height - p.width
	inStripes(0, below, (below+1)*p.width/2, func(left, right int) {
		for i := left; i < below; i++ {
			p.subtract(rest[triangle(i):][left:min(right, i+1)], p.width+left, p.width+i, 0, p.width)
		}
	})
}

// inStripes cuts rows into stripes that stay in the cache while they are used again
// and again. They run side by side if the multiplications for each row are worth it.
func inStripes(from, to, cost int, work func(from, to int)) {
	const stripe = 64
	count, each := (to-from+stripe-1)/stripe, func(i int) { work(from+i*stripe, min(to, from+(i+1)*stripe)) }
	switch {
	case cost == 0:
	case (to-from)*cost > 1<<21:
		parallel.For(count, each)
	default:
		for i := range count {
			each(i)
		}
	}
}
