package joint

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// marginal encloses the quantiles of one variable. With neither a cover nor a box, they may be anything.
type marginal struct {
	cover dist.Cover
	box   pbox.Box // if it is set, it takes the place of the cover's transforms

	steps []float64 // the scores at which the box steps, if it has steps

	work, laneWork int64
}

// stepError is far more than the error of the score of a step, whose probability is a sum of masses.
const stepError = 1e-10

// These are about the nanoseconds that a transform takes: to be made, to fill its table, and for a lane.
const transformWork, tableWork, quantileWork = 300, 100_000, 3

// pieceWork is about the nanoseconds for a piece of an envelope, whose four transforms each fill a long table.
const pieceWork = 2_000_000

// enclose returns the marginal for ranges of the Fields and then of the cuts.
func (v *Variable) enclose(ranges []interval.Interval, envelopeWork int64) marginal {
	const mostTransforms = 16 // with more, one table of their envelope is quicker
	if v.Box != nil && v.Envelope == nil {
		box, _ := v.Box(nil)
		m := marginal{box: box, laneWork: 10 * quantileWork}
		if stepped, ok := box.(interface{ Cuts() []float64 }); ok {
			m.steps = stepped.Cuts()
		}
		return m
	}
	var (
		cover dist.Cover
		ok    bool
	)
	if v.Envelope != nil {
		cover, ok = v.coverOfEnvelope(ranges, int(envelopeWork/pieceWork))
	} else {
		cover, ok = v.cover(ranges)
	}
	if !ok {
		return marginal{}
	}
	transforms := slices.Concat(cover.Least, cover.Greatest)
	count := int64(len(transforms))
	m := marginal{cover: cover, work: transformWork * count, laneWork: quantileWork * count}
	if cover.Tabulated() {
		m.work, m.laneWork = tableWork*count, 3*m.laneWork
	}
	if count > mostTransforms {
		families := make([]pbox.Family, count)
		for i, t := range transforms {
			families[i].At = func([]float64) (dist.Distribution, error) { return t.Distribution, nil }
		}
		m.box, _ = pbox.Envelope(families...)
		m.work, m.laneWork = m.work+tableWork/10*count, 5*quantileWork
	}
	return m
}

func (v *Variable) cover(ranges []interval.Interval) (cover dist.Cover, ok bool) {
	cover, ok = v.Form.Cover(ranges[:len(v.Fields)])
	if cuts := ranges[len(v.Fields):]; ok && len(cuts) > 0 {
		return cover.Truncated(cuts[0], cuts[1])
	}
	return cover, ok
}

// coverOfEnvelope joins the covers of the members. The intervals of a member whose cover is not attained are
// divided first, into at most so many pieces, since no later step can narrow them.
func (v *Variable) coverOfEnvelope(ends []interval.Interval, affordable int) (all dist.Cover, ok bool) {
	const ample = 256
	mostPieces := min(ample, affordable)
	all.Values = interval.Interval{Low: math.Inf(1), High: math.Inf(-1)}
	for _, member := range v.Envelope {
		whole := make([]interval.Interval, len(member.Fields)+len(member.Truncate))
		for i := range whole {
			whole[i] = ends[2*i].Hull(ends[2*i+1])
		}
		ends = ends[2*len(whole):]
		pieces := [][]interval.Interval{whole}
		for axis := 0; (!member.Form.Attained() || member.Truncate != nil) && 2*len(pieces)*len(v.Envelope) <= mostPieces && axis < ample; axis++ {
			if field := axis % len(whole); member.Truncate != nil || !member.Form.Scales(field) {
				pieces = halved(pieces, field)
			}
		}
		for _, piece := range pieces {
			cover, ok := member.cover(piece)
			if !ok {
				return dist.Cover{}, false
			}
			all.Least, all.Greatest = append(all.Least, cover.Least...), append(all.Greatest, cover.Greatest...)
			all.Values = all.Values.Hull(cover.Values)
		}
	}
	return all, true
}

// halved cuts boxes in two along an axis, if they have a width there.
func halved(boxes [][]interval.Interval, axis int) (halves [][]interval.Interval) {
	if !(boxes[0][axis].Width() > 0) {
		return boxes
	}
	for _, box := range boxes {
		lower, upper := slices.Clone(box), slices.Clone(box)
		lower[axis].High, upper[axis].Low = box[axis].Middle(), box[axis].Middle()
		halves = append(halves, lower, upper)
	}
	return halves
}

func (m *marginal) apply(x, z, spare interval.Block) {
	switch {
	case m.box != nil:
		slack := dist.ScoreError
		if m.steps != nil {
			slack = stepError
		}
		for lane := range x.Low {
			x.Low[lane], x.High[lane] = m.box.Hull(z.Low[lane]-slack, z.High[lane]+slack)
		}
		if m.cover.Least != nil { // the values of evidence and of data are exact
			m.cover.Round(x, spare)
		}
	case m.cover.Least != nil:
		m.cover.Apply(x, z, spare)
	default:
		x.Fill(interval.Anything())
	}
}
