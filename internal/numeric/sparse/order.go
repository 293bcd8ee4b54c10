package sparse

import (
	"cmp"
	"context"
	"slices"
)

// group is rows that are eliminated together, with the later rows that their
// columns of the factor reach.
type group struct{ rows, reach []int32 }

// eliminate returns the groups in an order that keeps the factor sparse, by
// approximate minimum degree (Amestoy, Davis and Duff, "An approximate minimum
// degree ordering algorithm", 1996). It returns nil if ctx ends.
//
// An eliminated row stays in the graph as a clique of its neighbours. Rows with the
// same neighbours, such as those of one node, are merged into one.
func eliminate(ctx context.Context, a *Symmetric) (groups []group) {
	n := a.Size()
	g := graph{
		neighbours: a.neighbours(), cliques: make([][]int32, n), members: make([][]int32, n), rows: make([][]int32, n),
		size: make([]int, n), degree: make([]int, n), outside: make([]int, n), seen: make([]int, n), buckets: make([][]int32, n+1),
	}
	all := make([]int32, n)
	for i := range all {
		all[i], g.rows[i] = int32(i), []int32{int32(i)}
		g.neighbours[i] = append(g.neighbours[i], int32(i)) // so that adjacent twins look alike
	}
	g.mergeTwins(all)
	for _, i := range slices.Backward(all) {
		if g.alive(i) {
			g.neighbours[i] = slices.DeleteFunc(g.neighbours[i], func(j int32) bool { return j == i || !g.alive(j) })
			g.enqueue(i, g.weight(g.neighbours[i]))
		}
	}
	for left := n; left > 0; {
		if len(groups)%256 == 0 && ctx.Err() != nil {
			return nil
		}
		pivot := g.dequeue()
		next := group{rows: g.rows[pivot]}
		left -= len(next.rows)
		reach := g.eliminate(pivot, left)
		next.reach = make([]int32, 0, g.size[pivot])
		for _, i := range reach {
			next.reach = append(next.reach, g.rows[i]...)
		}
		groups = append(groups, next)
	}
	return groups
}

type graph struct {
	// These are of a row that is alive: neither eliminated nor merged into another.
	rows       [][]int32 // that it stands for
	neighbours [][]int32 // that no clique joins it to
	cliques    [][]int32
	degree     []int

	// These are of a clique, which has the number of its pivot.
	members [][]int32 // nil once a later clique holds them all
	size    []int
	outside []int // how many of its rows are not in the newest clique

	seen    []int // by the stamp
	stamp   int
	buckets [][]int32 // by degree; an entry is stale if that has changed
	lowest  int
}

func (g *graph) alive(i int32) bool { return g.rows[i] != nil }

func (g *graph) weight(list []int32) (sum int) {
	for _, i := range list {
		sum += len(g.rows[i])
	}
	return sum
}

func (g *graph) enqueue(i int32, degree int) {
	g.degree[i], g.buckets[degree], g.lowest = degree, append(g.buckets[degree], i), min(g.lowest, degree)
}

func (g *graph) dequeue() int32 {
	for ; ; g.lowest++ {
		for bucket := &g.buckets[g.lowest]; len(*bucket) > 0; {
			i := (*bucket)[len(*bucket)-1]
			if *bucket = (*bucket)[:len(*bucket)-1]; g.alive(i) && g.degree[i] == g.lowest {
				return i
			}
		}
	}
}

// eliminate turns the pivot into a clique, and returns its members.
func (g *graph) eliminate(pivot int32, left int) []int32 {
	g.stamp++
	g.rows[pivot] = nil
	var reach []int32
	gather := func(list []int32) {
		for _, i := range list {
			if g.alive(i) && g.seen[i] != g.stamp {
				reach, g.seen[i] = append(reach, i), g.stamp
			}
		}
	}
	gather(g.neighbours[pivot])
	for _, clique := range g.cliques[pivot] {
		gather(g.members[clique])
		g.members[clique] = nil
	}
	g.neighbours[pivot], g.cliques[pivot], g.size[pivot] = nil, nil, g.weight(reach)
	for _, i := range reach {
		for _, clique := range g.cliques[i] {
			if g.seen[clique] != g.stamp {
				g.outside[clique], g.seen[clique] = g.size[clique], g.stamp
			}
			g.outside[clique] -= len(g.rows[i])
		}
	}
	for _, i := range reach {
		g.neighbours[i] = slices.DeleteFunc(g.neighbours[i], func(j int32) bool { return !g.alive(j) || g.seen[j] == g.stamp })
		g.cliques[i] = append(slices.DeleteFunc(g.cliques[i], func(c int32) bool { return g.members[c] == nil || g.outside[c] == 0 }), pivot)
	}
	g.mergeTwins(slices.Clone(reach))
	reach = slices.DeleteFunc(reach, func(i int32) bool { return !g.alive(i) })
	g.members[pivot], g.outside[pivot] = reach, g.size[pivot]
	for _, i := range reach {
		degree := g.weight(g.neighbours[i])
		for _, clique := range g.cliques[i] {
			degree += g.outside[clique]
		}
		g.enqueue(i, min(degree, left)-len(g.rows[i]))
	}
	return reach
}

// mergeTwins merges those of the rows that have the same neighbours and cliques.
func (g *graph) mergeTwins(rows []int32) {
	type hashed struct {
		row  int32
		hash uint64
	}
	order := make([]hashed, len(rows))
	for k, i := range rows {
		order[k].row = i
		for _, list := range [][]int32{g.neighbours[i], g.cliques[i]} {
			for _, j := range list {
				order[k].hash += (uint64(j) + 1) * (uint64(j)*0x9e3779b97f4a7c15 | 1)
			}
		}
	}
	slices.SortFunc(order, func(a, b hashed) int { return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.row, b.row)) })
	same := func(a, b []int32) bool {
		slices.Sort(a)
		slices.Sort(b)
		return slices.Equal(a, b)
	}
	for first, k := 0, 1; k < len(order); k++ {
		i, j := order[first].row, order[k].row
		if order[first].hash == order[k].hash && same(g.neighbours[i], g.neighbours[j]) && same(g.cliques[i], g.cliques[j]) {
			g.rows[i], g.rows[j], g.neighbours[j], g.cliques[j] = append(g.rows[i], g.rows[j]...), nil, nil, nil
		} else {
			first = k
		}
	}
}
