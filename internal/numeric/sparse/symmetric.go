// Package sparse has the symmetric matrices of finite-element models and their
// Cholesky factors, which gonum lacks.
package sparse

import (
	"cmp"
	"slices"
)

// Entry is a number at a place in a matrix, counted from 0.
type Entry struct {
	Row, Column int32
	Value       float64
}

// Symmetric is a symmetric matrix. It holds the lower triangle, row by row.
type Symmetric struct {
	Values []float64

	starts  []int // of each row, and the end
	columns []int32
}

// New returns the n×n matrix that is the sum of some entries, each of which also
// stands for its mirror image.
func New(n int, entries []Entry) *Symmetric {
	starts := make([]int, n+2)
	for _, e := range entries {
		starts[max(e.Row, e.Column)+2]++
	}
	for i := range n {
		starts[i+2] += starts[i+1]
	}
	byRow := make([]Entry, len(entries))
	for _, e := range entries {
		row := max(e.Row, e.Column)
		byRow[starts[row+1]] = Entry{row, min(e.Row, e.Column), e.Value}
		starts[row+1]++
	}
	a := &Symmetric{Values: make([]float64, 0, len(entries)), starts: make([]int, n+1), columns: make([]int32, 0, len(entries))}
	for i := range n {
		row := byRow[starts[i]:starts[i+1]]
		slices.SortStableFunc(row, func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
		for k, e := range row {
			if k == 0 || e.Column != row[k-1].Column {
				a.columns, a.Values = append(a.columns, e.Column), append(a.Values, 0)
			}
			a.Values[len(a.Values)-1] += e.Value
		}
		a.starts[i+1] = len(a.Values)
	}
	return a
}

// Size returns the number of rows.
func (a *Symmetric) Size() int { return len(a.starts) - 1 }

// All yields the entries of the lower triangle, in the order of Values.
func (a *Symmetric) All(yield func(Entry) bool) {
	for i := range a.Size() {
		for k := a.starts[i]; k < a.starts[i+1]; k++ {
			if !yield(Entry{int32(i), a.columns[k], a.Values[k]}) {
				return
			}
		}
	}
}

// Find returns the place of an entry in Values, or −1 if it has none.
func (a *Symmetric) Find(i, j int) int {
	i, j = max(i, j), min(i, j)
	if k, found := slices.BinarySearch(a.columns[a.starts[i]:a.starts[i+1]], int32(j)); found {
		return a.starts[i] + k
	}
	return -1
}

// At returns an entry.
func (a *Symmetric) At(i, j int) float64 {
	if k := a.Find(i, j); k >= 0 {
		return a.Values[k]
	}
	return 0
}

// AddProduct adds scale·A·x to dst.
func (a *Symmetric) AddProduct(dst []float64, scale float64, x []float64) {
	for i := range a.Size() {
		values, sum, scaled := a.Values[a.starts[i]:a.starts[i+1]], 0.0, scale*x[i]
		for k, j := range a.columns[a.starts[i]:a.starts[i+1]] {
			if sum += values[k] * x[j]; int(j) != i {
				dst[j] += values[k] * scaled
			}
		}
		dst[i] += scale * sum
	}
}

// Sum returns the sum of matrices of one size, each times its factor.
func Sum(terms []*Symmetric, factors []float64) *Symmetric {
	if len(terms) == 1 && factors[0] == 1 {
		return terms[0]
	}
	var entries []Entry
	for t, term := range terms {
		entries = slices.Grow(entries, len(term.Values))
		for e := range term.All {
			entries = append(entries, Entry{e.Row, e.Column, factors[t] * e.Value})
		}
	}
	return New(terms[0].Size(), entries)
}

// Renumbered returns the n×n matrix in which row and column i have the number
// to[i], and those whose number is negative are left out.
func (a *Symmetric) Renumbered(n int, to []int32) *Symmetric {
	entries := make([]Entry, 0, len(a.Values))
	for e := range a.All {
		if to[e.Row] >= 0 && to[e.Column] >= 0 {
			entries = append(entries, Entry{to[e.Row], to[e.Column], e.Value})
		}
	}
	return New(n, entries)
}

// neighbours returns, for each row, the other rows that it has an entry with.
func (a *Symmetric) neighbours() [][]int32 {
	counts := make([]int, a.Size())
	for e := range a.All {
		counts[e.Row]++
		counts[e.Column]++
	}
	lists, memory := make([][]int32, a.Size()), make([]int32, 2*len(a.Values))
	for i, count := range counts {
		lists[i], memory = memory[:0:count], memory[count:]
	}
	for e := range a.All {
		if e.Row != e.Column {
			lists[e.Row], lists[e.Column] = append(lists[e.Row], e.Column), append(lists[e.Column], e.Row)
		}
	}
	return lists
}
