package guarantee

import (
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
)

// outcome is what an enclosure shows of a box or a sample, for all values of the parameters in a cell.
type outcome uint8

const (
	safe outcome = iota
	open         // it may fail, or have no value, at some of them
	sure         // it fails at all of them
)

// worker is the memory of one goroutine.
type worker struct {
	*system
	u, x, spare []interval.Block // the first two by coordinate
	outcomes    []outcome
	undecided   []int
	widths      []float64

	ofConditions, ofTerms []*formula.SpanBlocks
	cutter                *cutter
	// spent and judged are what the worker has not yet added to the system's work and evaluations.
	spent, judged int64
}

func (s *system) newWorker() *worker {
	w := &worker{system: s, u: interval.NewBlocks(s.dim, s.lanes), x: interval.NewBlocks(s.dim, s.lanes), spare: interval.NewBlocks(2, s.lanes)}
	w.outcomes, w.ofTerms = make([]outcome, s.lanes), make([]*formula.SpanBlocks, len(s.terms))
	for _, c := range s.conditions {
		w.ofConditions = append(w.ofConditions, c.Blocks(s.lanes))
	}
	return w
}

// each does n tasks on every core, and adds up their work.
func (s *system) each(n int, task func(w *worker, i int)) {
	parallel.For(n, func(i int) {
		w, _ := s.workers.Get().(*worker)
		task(w, i)
		s.work.Add(w.spent)
		s.evaluations.Add(w.judged)
		w.spent, w.judged = 0, 0
		s.workers.Put(w)
	})
}

// alone does one task.
func (s *system) alone(task func(w *worker)) { s.each(1, func(w *worker, _ int) { task(w) }) }

// collect takes over the work that some blocks have counted.
func (w *worker) collect(blocks *formula.SpanBlocks) {
	w.spent += blocks.Work
	blocks.Work = 0
}

// resize sets the number of lanes, whose u the caller is then to set.
func (w *worker) resize(lanes int) {
	w.outcomes = w.outcomes[:lanes]
	interval.Resize(w.u, lanes)
	interval.Resize(w.x, lanes)
	interval.Resize(w.spare, lanes)
}

// transform encloses the variables x at u, for a cell.
func (w *worker) transform(c *cell, x, u []interval.Block) {
	const callWork, copyWork = 150, 2 // for a variable, and for its lanes
	for i, f := range w.factors {
		to := f.from + len(f.Variables)
		c.laws[i].Transform(x[f.from:to], u[f.from:to], w.spare)
		w.spent += c.laws[i].LaneWork * int64(len(w.outcomes))
	}
	w.spent += int64(w.dim * (callWork + copyWork*len(w.outcomes)))
}

// openLanes is the lanes that one condition leaves open, with what Tighten has found for them.
type openLanes struct {
	*condition
	blocks *formula.SpanBlocks
	lanes  []int          // of the worker, by lane of the blocks
	widths []float64      // of the plain enclosures of their margins
	least  interval.Block // a lane whose Low is positive is not open after all
}

// judge returns the outcome of each lane of u. If study is not nil, it is shown the slopes of the open lanes.
func (w *worker) judge(c *cell, study func(openLanes)) []outcome {
	w.transform(c, w.x, w.u)
	clear(w.outcomes)
	w.judged += int64(len(w.outcomes))
	for i := range w.conditions {
		condition, blocks := &w.conditions[i], w.ofConditions[i]
		w.load(c, condition, blocks, nil)
		margins := blocks.Run()
		w.undecided, w.widths = w.undecided[:0], w.widths[:0]
		for lane, low := range margins.Low {
			switch {
			case low > 0 || w.outcomes[lane] == sure:
			case margins.High[lane] <= 0:
				w.outcomes[lane] = sure
			case study == nil && (!condition.repeats || w.outcomes[lane] == open):
				w.outcomes[lane] = open
			default:
				w.undecided = append(w.undecided, lane)
				w.widths = append(w.widths, margins.High[lane]-low)
			}
		}
		if len(w.undecided) > 0 {
			w.tighten(c, condition, blocks, study)
		}
		w.spent += int64(len(w.outcomes))
		w.collect(blocks)
	}
	return w.outcomes
}

// tighten judges the undecided lanes again, with the slopes of a condition.
func (w *worker) tighten(c *cell, condition *condition, blocks *formula.SpanBlocks, study func(openLanes)) {
	w.load(c, condition, blocks, w.undecided)
	least := blocks.Tighten(false)
	if study == nil && condition.boxed {
		for _, lane := range w.dividePBoxes(condition, blocks, w.undecided, least) {
			w.outcomes[lane] = open
		}
		return
	}
	for k, lane := range w.undecided {
		if !(least.Low[k] > 0) {
			w.outcomes[lane] = open
		}
	}
	if study != nil {
		study(openLanes{condition, blocks, w.undecided, w.widths, least})
	}
}

// load sets the leaves of a condition from some lanes, or from all if that is nil.
func (w *worker) load(c *cell, condition *condition, blocks *formula.SpanBlocks, lanes []int) {
	if lanes == nil {
		blocks.Resize(len(w.outcomes))
	} else {
		blocks.Resize(len(lanes))
	}
	for _, l := range condition.leaves {
		switch to := blocks.Leaf(l.index); {
		case l.isTerm():
			to.Fill(c.terms[l.term])
		case lanes == nil:
			to.Copy(w.x[l.coordinate])
		default:
			for k, lane := range lanes {
				to.Set(k, w.x[l.coordinate].At(lane))
			}
		}
	}
}
