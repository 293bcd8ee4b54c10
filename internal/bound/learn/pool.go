package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// pool is importance samples at one value of the parameters, with what the surrogate says of each.
type pool struct {
	prediction model.Prediction
	points     [][]float64
	// These are each sample's part in the probability that fails, and in the probability whose outcome the
	// surrogate is expected to have wrong.
	failing, mistaken []float64
	output            int // the needed output that is most in doubt

	logP  float64
	doubt float64 // the probability that is mistaken, over the greater of exp(logP) and the floor
}

// event returns the failure on the surrogate's mean at theta.
func (l *Learner) event(theta []float64) (limitstate.Event, error) {
	state, err := l.Surrogate.At(theta)
	return limitstate.Event{LimitState: state, UndefinedFails: true}, err
}

// locate returns the design points of the surrogate's mean at theta.
func (l *Learner) locate(theta []float64, hints designpoint.Set) (designpoint.Set, error) {
	const probes, evaluations = 96, 6000
	e, err := l.event(theta)
	if err != nil {
		return designpoint.Set{}, err
	}
	return designpoint.Find(e, l.Work.Optional(1).Capped(evaluations), l.Seed.For("locate").At(l.rounds), hints, probes), nil
}

// feared returns the design points that there would be if the outputs were as bad as they may be.
func (l *Learner) feared(p model.Prediction, e limitstate.Event) designpoint.Set {
	const probes, evaluations = 64, 1200
	fall, rise := make([]float64, vec.BlockSize), make([]float64, vec.BlockSize)
	e.Rounded = true // the doubt has a kink at each run
	e.Margins = func(component int, dst []float64, u vec.Block) {
		p.Band(component, dst, fall, rise, u, deviations, nil)
		vec.Sub(dst[:u.Len], dst, fall)
	}
	return designpoint.Find(e, l.Work.Optional(1).Capped(evaluations), l.Seed.For("feared").At(l.rounds), designpoint.Set{}, probes)
}

// newPool samples around the design points of the mean, around those that are feared, and widely.
func (l *Learner) newPool(theta []float64, points designpoint.Set) (*pool, error) {
	const samples = 1024
	prediction, err := l.Surrogate.Predict(theta)
	if err != nil {
		return nil, err
	}
	e, _ := l.event(theta)
	p, mix := &pool{prediction: prediction}, newMixture(e.Dim, points, l.feared(prediction, e))
	block, blame := vec.NewBlock(e.Dim), make([]float64, len(l.Study.Needed()))
	var margin, fall, rise, weights [vec.BlockSize]float64
	for range samples / vec.BlockSize {
		for i := range weights {
			var u []float64
			u, weights[i] = mix.draw(&l.stream)
			block.SetPoint(i, u)
			p.points = append(p.points, u)
		}
		prediction.Band(limitstate.System, margin[:], fall[:], rise[:], block, deviations, blame)
		for i, g := range margin {
			failing, reach := 0.0, fall[i]
			if !(g > 0) {
				failing, reach = weights[i]/samples, rise[i]
			}
			mistaken := weights[i] / samples * gauss.CDF(-deviations*math.Abs(g)/reach)
			if math.IsNaN(mistaken) {
				mistaken = 0
			}
			p.failing, p.mistaken = append(p.failing, failing), append(p.mistaken, mistaken)
		}
	}
	p.output, p.logP = floats.MaxIdx(blame), math.Log(floats.Sum(p.failing))
	p.doubt = floats.Sum(p.mistaken) / math.Exp(max(p.logP, LogFloor))
	return p, nil
}

// drawn returns so many of the samples, each by its share of some weights.
func (p *pool) drawn(weights []float64, count int, stream *random.Stream) (points [][]float64) {
	sums := floats.CumSum(make([]float64, len(weights)), weights)
	for total := sums[len(sums)-1]; len(points) < count && total > 0; {
		i, _ := slices.BinarySearch(sums, total*stream.Uniform())
		points = append(points, p.points[i])
	}
	return points
}

// wishes returns samples that stand for the probability that is mistaken.
func (p *pool) wishes(stream *random.Stream) (wishes []wish) {
	const count = 48
	for _, u := range p.drawn(p.mistaken, count, stream) {
		wishes = append(wishes, wish{p.prediction.Input(within(u)), 1, p.output})
	}
	return wishes
}

// within returns a point with no coordinate beyond Farthest.
func within(u []float64) []float64 {
	u = slices.Clone(u)
	for j, x := range u {
		u[j] = min(Farthest, max(-Farthest, x))
	}
	return u
}

// mixture is a sum of normal densities.
type mixture struct {
	centres         [][]float64
	spreads, shares []float64
}

func newMixture(dim int, known, feared designpoint.Set) mixture {
	const (
		mostOfEach, share                             = 12, 1e-3
		ofOrigin, ofWide, ofKnown, ofFeared, widening = 0.08, 0.22, 0.5, 0.2, 1.15
	)
	beta, origin := min(Farthest, max(0, known.Index())), make([]float64, dim)
	if math.IsNaN(beta) {
		beta = 0
	}
	m := mixture{[][]float64{origin, origin}, []float64{1, widening * math.Sqrt(1+beta*beta/float64(max(1, dim)))}, []float64{ofOrigin, ofWide}}
	for k, set := range []designpoint.Set{known, feared} {
		points := set.Within(share)
		points = points[:min(mostOfEach, len(points))]
		for _, point := range points {
			m.centres = append(m.centres, vec.Scaled(min(1, (Farthest+1)/point.Beta), point.U))
			m.spreads, m.shares = append(m.spreads, 1), append(m.shares, []float64{ofKnown, ofFeared}[k]/float64(len(points)))
		}
	}
	floats.Scale(1/floats.Sum(m.shares), m.shares)
	return m
}

// draw returns a point, with the standard normal density over the mixture's.
func (m mixture) draw(stream *random.Stream) (u []float64, weight float64) {
	k, lot := 0, stream.Uniform()
	for ; k < len(m.shares)-1 && lot > m.shares[k]; k++ {
		lot -= m.shares[k]
	}
	u = make([]float64, len(m.centres[k]))
	stream.Normals(u)
	floats.AddScaledTo(u, m.centres[k], m.spreads[k], u)
	own, ratio := floats.Dot(u, u), 0.0
	for k, centre := range m.centres {
		squared := own - 2*floats.Dot(u, centre) + floats.Dot(centre, centre)
		ratio += m.shares[k] * math.Exp((own-squared/(m.spreads[k]*m.spreads[k]))/2-float64(len(u))*math.Log(m.spreads[k]))
	}
	return u, 1 / ratio
}

// Doubt returns the share of the probability at theta whose outcome the surrogate is expected to have wrong.
func (l *Learner) Doubt(theta []float64) (float64, error) {
	p, err := l.poolAt(theta)
	if err != nil {
		return 0, err
	}
	return p.doubt, nil
}

func (l *Learner) poolAt(theta []float64) (*pool, error) {
	var hints designpoint.Set
	for _, s := range l.sites {
		hints = hints.WithHints(s.points)
	}
	points, err := l.locate(theta, hints)
	if err != nil {
		return nil, err
	}
	return l.newPool(theta, points)
}
