package guarantee

import (
	"container/heap"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// node is a cell of the branch and bound, with the samples that may fail in it.
type node struct {
	*cell
	part   *part
	failed int64   // the samples that fail all over the cell
	open   []int32 // the samples that may fail in it
	limit  float64 // about the guarantee that it would give
	depth  int
}

func (n *node) mostFail() int64 { return n.failed + int64(len(n.open)) }

// nodes is a heap with the greatest limit first. Of equal limits the deepest is first, which leads to a witness soonest.
type nodes []*node

func (h nodes) Len() int      { return len(h) }
func (h nodes) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *nodes) Push(x any)   { *h = append(*h, x.(*node)) }

func (h nodes) Less(i, j int) bool {
	return h[i].limit > h[j].limit || h[i].limit == h[j].limit && h[i].depth > h[j].depth
}

func (h *nodes) Pop() any {
	last := (*h)[len(*h)-1]
	*h = slices.Delete(*h, len(*h)-1, len(*h))
	return last
}

// branching is the search for the value of the parameters at which the most samples fail.
type branching struct {
	*prover
	heap   nodes
	memory int   // the numbers that the nodes of the heap hold
	worst  *node // the point with the most failures so far
	begun  int64
}

// branch sets mostFail for each part, and returns the worst point that it met.
func (p *prover) branch(parts []*part) Witness {
	const mostInARound, mostMemory = 16, 12 << 20
	b := branching{prover: p, begun: p.work.Load()}
	var expected *node
	for _, pt := range parts {
		root := p.root(pt)
		b.push(p.rated(root))
		if pt.holds(p.At) && p.goesOn() {
			p.alone(func(w *worker) { expected = p.judged(w, root, w.pointCell(p.At, root.cell)) })
			b.meet(expected)
		}
	}
	for round := 0; b.work.Load() < p.Effort.Most && b.memory < mostMemory && p.goesOn(); round++ {
		var taken []*node
		for len(b.heap) > 0 && len(taken) < min(mostInARound, 1+round/2) && b.matters(b.heap[0]) {
			taken = append(taken, b.pop())
		}
		if taken == nil {
			break
		}
		b.split(taken)
	}
	for len(b.heap) > 0 {
		b.pop().settle()
	}
	return p.witness(b.worst, expected)
}

// root returns the node of a whole part.
func (p *prover) root(pt *part) *node {
	n := &node{cell: pt.cell, part: pt, failed: pt.failed, open: make([]int32, len(pt.samples)/p.stride())}
	for i := range n.open {
		n.open[i] = int32(i)
	}
	return n
}

// matters reports whether a node's limit is further above the worst point than the work so far lets it be.
func (b *branching) matters(n *node) bool {
	if b.worst == nil {
		return true
	}
	effort := b.Effort
	tolerance := min(effort.LooseTolerance, effort.Tolerance*max(1, float64(b.work.Load()-b.begun)/float64(effort.Easy)))
	return n.limit > (1+tolerance)*max(b.worst.limit, b.Expected)
}

// split halves each of some nodes, and tries a point in each.
func (b *branching) split(taken []*node) {
	const studied = 96 // samples, which show every pull that matters
	advice, results := make([]advice, len(taken)), make([]*node, 3*len(taken))
	b.each(len(taken), func(w *worker, i int) {
		n := taken[i]
		w.loadSamples(n.part, n.open[:min(len(n.open), studied, w.lanes)])
		advice[i] = w.advise(n.cell)
	})
	b.each(len(results), func(w *worker, k int) {
		n, a := taken[k/3], advice[k/3]
		switch {
		case k%3 == 2:
			results[k] = b.judged(w, n, w.pointCell(a.theta, n.cell))
		case a.axis >= 0:
			results[k] = b.judged(w, n, w.newCell(halves(n.theta, a.axis)[k%3], n.cell, 1))
		}
	})
	for i, n := range taken {
		b.meet(results[3*i+2])
		if advice[i].axis < 0 {
			n.settle()
			continue
		}
		b.push(results[3*i])
		b.push(results[3*i+1])
	}
}

// judged returns the node of a cell that lies within a parent.
func (p *prover) judged(w *worker, parent *node, c *cell) *node {
	n := &node{cell: c, part: parent.part, failed: parent.failed, depth: parent.depth + 1}
	for which := range slices.Chunk(parent.open, w.lanes) {
		w.loadSamples(n.part, which)
		outcomes := slices.Repeat([]outcome{open}, len(which))
		if !p.meter.Stopped() {
			outcomes = w.judge(c, nil)
		}
		for lane, outcome := range outcomes {
			switch outcome {
			case sure:
				n.failed++
			case open:
				n.open = append(n.open, which[lane])
			}
		}
	}
	return p.rated(n)
}

// rated sets the limit of a node by Wilson's score, which is near the limit of Clopper and Pearson and far quicker.
func (p *prover) rated(n *node) *node {
	share := 1.0
	if k, all := float64(n.mostFail()), float64(n.part.drawn); k < all {
		z := gauss.Inverse(p.Confidence)
		share = min(1, (k+z*z/2+z*math.Sqrt(k*(all-k)/all+z*z/4))/(all+z*z))
	}
	n.limit = n.part.probability(share)
	return n
}

func (b *branching) meet(point *node) {
	if b.worst == nil || point.estimate() > b.worst.estimate() {
		b.worst = point
	}
}

func (b *branching) push(n *node) {
	heap.Push(&b.heap, n)
	b.memory += b.sizeOf(n)
}

func (b *branching) pop() *node {
	n, _ := heap.Pop(&b.heap).(*node)
	b.memory -= b.sizeOf(n)
	return n
}

func (b *branching) sizeOf(n *node) int {
	const overhead, ofALaw = 40, 20
	return overhead + cap(n.open)/2 + 2*len(n.theta) + 2*len(n.terms) + ofALaw*len(n.laws)
}

// settle lets a node that is cut no further count for its part.
func (n *node) settle() { n.part.mostFail = max(n.part.mostFail, n.mostFail()) }
