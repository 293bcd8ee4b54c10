package guarantee

import (
	"math"
	"sort"

	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// sample fixes the number of samples of each part from what the pilot runs showed, and then draws them.
func (p *prover) sample(parts []*part) {
	const share, spare = 0.6, 0.8 // of the work that is left; of the memory, since the pilots are small
	work, kept := 0.0, 0.0
	for _, pt := range parts {
		work += p.samplingWork(pt, p.failures(pt))
		kept += p.wanted(pt, p.failures(pt)) * pt.kept * float64(1+p.dim)
	}
	left := max(share*float64(p.Effort.Most-p.work.Load()), float64(p.Effort.Most)/10)
	scale := min(1, left/work, spare*mostKept/kept)
	for _, pt := range parts {
		if wanted := p.wanted(pt, p.failures(pt)); wanted > 0 {
			pt.drawn = int64(math.Ceil(wanted * scale))
		}
	}
	room := mostKept
	for i, pt := range parts {
		p.fill(pt, p.Seed.For("samples").At(i), room)
		room -= len(pt.samples)
	}
}

// fill draws the samples of a part, and keeps those that are open. A sample for which there is no time or no
// room counts as failed.
func (p *prover) fill(pt *part, seed random.Seed, room int) {
	const blocksInARound = 128
	type batch struct {
		samples []float64
		failed  int64
	}
	cumulative, lanes, done := pt.cumulative(), int64(p.lanes), int64(0)
	for done < pt.drawn && p.goesOn() {
		round := min(pt.drawn-done, blocksInARound*lanes)
		batches := make([]batch, (round+lanes-1)/lanes)
		p.each(len(batches), func(w *worker, i int) {
			first := done + int64(i)*lanes
			stream := seed.At(int(first / lanes)).Stream()
			w.draw(pt.paving, cumulative, &stream, int(min(lanes, pt.drawn-first)))
			for lane, outcome := range w.judge(pt.cell, nil) {
				switch outcome {
				case sure:
					batches[i].failed++
				case open:
					batches[i].samples = w.appendSample(batches[i].samples, lane)
				}
			}
		})
		for _, b := range batches {
			pt.failed += b.failed
			if len(pt.samples)+len(b.samples) > room {
				pt.failed += int64(len(b.samples) / p.stride())
			} else {
				pt.samples = append(pt.samples, b.samples...)
			}
		}
		done += round
	}
	pt.failed += pt.drawn - done
}

// stride returns how many numbers a kept sample takes. It is never 0, so that samples can be counted.
func (s *system) stride() int { return max(1, s.dim) }

func (w *worker) appendSample(samples []float64, lane int) []float64 {
	for _, u := range w.u {
		samples = append(samples, u.Low[lane])
	}
	if w.dim == 0 {
		return append(samples, 0)
	}
	return samples
}

// loadSamples sets u to some of the samples that a part has kept.
func (w *worker) loadSamples(pt *part, which []int32) {
	w.resize(len(which))
	for lane, i := range which {
		for j, x := range pt.samples[int(i)*w.stride():][:w.dim] {
			w.u[j].Set(lane, interval.Point(x))
		}
	}
}

// cumulative returns the running sums of the boxes' masses.
func (p *paving) cumulative() []float64 {
	sums, sum := make([]float64, len(p.boxes)), 0.0
	for i, b := range p.boxes {
		sum += b.mass
		sums[i] = sum
	}
	return sums
}

// draw sets u to n independent samples of the normal law within the open boxes of a paving.
func (w *worker) draw(p *paving, cumulative []float64, stream *random.Stream, n int) {
	const boxWork, normalWork, inverseWork = 60, 5, 60
	w.resize(n)
	for _, u := range w.u {
		stream.Normals(u.Low)
	}
	for lane := range n {
		b := &p.boxes[min(len(p.boxes)-1, sort.SearchFloat64s(cumulative, stream.Uniform()*p.open))]
		for j, side := range b.sides {
			// A normal number that falls inside a side has the law of that side already.
			if !side.Holds(w.u[j].Low[lane]) {
				w.u[j].Low[lane] = inverse(side, stream.Uniform())
				w.spent += inverseWork
			}
		}
	}
	for _, u := range w.u {
		copy(u.High, u.Low)
	}
	w.spent += int64(n * (boxWork + normalWork*w.dim))
}

// probability returns what a share of failed samples makes of the paving.
func (p *paving) probability(share float64) float64 {
	return min(1, (p.outside+p.sure+p.open*share)*(1+sumError))
}

// limit returns the guarantee for a part.
func (pt *part) limit(confidence float64) float64 {
	return pt.probability(clopperPearson(pt.mostFail, pt.drawn, confidence))
}

// clopperPearson returns the share at which so few failures among n samples have the chance 1 − confidence
// (Clopper and Pearson, "The use of confidence or fiducial limits illustrated in the case of the binomial",
// 1934). It sums the terms itself, since gonum's incomplete beta function does not converge for large counts.
func clopperPearson(failed, n int64, confidence float64) float64 {
	const precision = 1e-6
	if failed >= n {
		return 1
	}
	k, all := float64(failed), float64(n)
	logChoose := 0.0
	for i := range min(failed, n-failed) {
		logChoose += math.Log((all - float64(i)) / float64(i+1))
	}
	// The terms fall from the count downwards, since the share is above k/n.
	atMost := func(share float64) float64 {
		sum, term := 0.0, 1.0
		for i := k; i >= 0 && term > 1e-18*sum; i-- {
			sum += term
			term *= i / (all - i + 1) * (1 - share) / share
		}
		return sum * math.Exp(logChoose+k*math.Log(share)+(all-k)*math.Log1p(-share))
	}
	low, high := k/all, 1.0
	for high-low > precision*high {
		if middle := (low + high) / 2; atMost(middle) > 1-confidence {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
