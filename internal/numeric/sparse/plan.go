package sparse

import (
	"context"
	"slices"
)

// Plan is all of a Cholesky factorisation that the places of the entries decide.
// It is safe for concurrent use.
type Plan struct {
	// Entries is how many numbers a factor holds, and Work about how many
	// multiplications make it.
	Entries int
	Work    float64

	order    []int32 // the matrix's row at each place
	fronts   []front // children before their parents
	place    []int   // in the factor, of each of the matrix's Values
	diagonal []int   // in those Values, by place; −1 where there is none

	tallest int // the most rows of a front
	deepest int // the most numbers that fronts have left for their parents at once
}

// front is a run of columns of the factor that reach the same rows. They are stored
// as a dense panel.
type front struct {
	first, width int
	reach        []int32 // the places below, ascending
	offset       int     // of the panel
	children     []int   // in the order in which they are factored
	inParent     []int32 // the row that each of reach is in the parent's panel
}

func (f *front) height() int { return f.width + len(f.reach) }

// row returns that of the panel for a place.
func (f *front) row(place int32) int {
	if int(place) < f.first+f.width {
		return int(place) - f.first
	}
	k, _ := slices.BinarySearch(f.reach, place)
	return f.width + k
}

// NewPlan orders a matrix. The error is that of ctx.
func NewPlan(ctx context.Context, a *Symmetric) (*Plan, error) {
	groups := eliminate(ctx, a)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p := &Plan{}
	p.lay(groups, amalgamate(groups, a.Size()))
	position, frontOf := make([]int32, a.Size()), make([]int32, a.Size())
	for place, row := range p.order {
		position[row], p.diagonal = int32(place), append(p.diagonal, a.Find(int(row), int(row)))
	}
	for i, stacked := 0, 0; i < len(p.fronts); i++ {
		f := &p.fronts[i]
		stacked += triangle(len(f.reach))
		p.tallest, p.deepest = max(p.tallest, f.height()), max(p.deepest, stacked)
		for k, row := range f.reach {
			f.reach[k] = position[row]
		}
		slices.Sort(f.reach)
		for place := range f.width {
			frontOf[f.first+place] = int32(i)
		}
		for _, child := range f.children {
			stacked -= triangle(len(p.fronts[child].reach))
			for _, place := range p.fronts[child].reach {
				p.fronts[child].inParent = append(p.fronts[child].inParent, int32(f.row(place)))
			}
		}
		f.offset, p.Entries = p.Entries, p.Entries+f.height()*f.width
		w, below := float64(f.width), float64(len(f.reach))
		p.Work += w*w*w/6 + w*below*(w+below)/2
	}
	p.place = make([]int, 0, len(a.Values))
	for e := range a.All {
		row, column := max(position[e.Row], position[e.Column]), min(position[e.Row], position[e.Column])
		f := &p.fronts[frontOf[column]]
		p.place = append(p.place, f.offset+(int(column)-f.first)*f.height()+f.row(row))
	}
	return p, nil
}

// amalgamate merges each group into its parent where that stores few zeros, since
// wide panels are faster. It returns the children of each group, and then the roots.
func amalgamate(groups []group, n int) [][]int {
	groupOf := make([]int, n)
	for i, g := range groups {
		for _, row := range g.rows {
			groupOf[row] = i
		}
	}
	children, zeros := make([][]int, len(groups)+1), make([]int, len(groups))
	for i, g := range groups {
		parent := len(groups)
		for _, row := range g.reach {
			parent = min(parent, groupOf[row])
		}
		if parent < len(groups) {
			p := &groups[parent]
			width, height := len(g.rows)+len(p.rows), len(g.rows)+len(p.rows)+len(p.reach)
			wasted := zeros[i] + zeros[parent] + len(g.rows)*(height-len(g.rows)-len(g.reach))
			if 16*wasted <= width*height || width <= 12 && 3*wasted <= width*height {
				p.rows, zeros[parent] = slices.Concat(g.rows, p.rows), wasted
				children[parent] = append(children[parent], children[i]...)
				continue
			}
		}
		children[parent] = append(children[parent], i)
	}
	return children
}

// lay lists the fronts so that each follows its descendants at once. What a front
// passes to its parent then lies on a stack.
func (p *Plan) lay(groups []group, children [][]int) {
	var downwards []int
	for open := slices.Clone(children[len(groups)]); len(open) > 0; {
		i := open[len(open)-1]
		downwards, open = append(downwards, i), append(open[:len(open)-1], children[i]...)
	}
	number := make([]int, len(groups))
	for _, i := range slices.Backward(downwards) {
		f := front{first: len(p.order), width: len(groups[i].rows), reach: groups[i].reach}
		for _, child := range children[i] {
			f.children = append(f.children, number[child])
		}
		number[i], p.order, p.fronts = len(p.fronts), append(p.order, groups[i].rows...), append(p.fronts, f)
	}
}
