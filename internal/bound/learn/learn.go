// Package learn chooses the runs from which a surrogate gives both bounds of a failure probability, and then
// measures that surrogate's error with fresh runs of the real model.
//
// Each round fits the surrogate, and moves a site for each bound to the extreme of its mean. Two things are
// then in doubt: which samples fail at a site, and whether another value of the parameters is more extreme.
// The next runs are those that would remove the most of that doubt (after Echard, Gayton and Lemaire, "AK-MCS",
// 2011, and Bect et al., "Sequential design of computer experiments for the estimation of a probability of
// failure", 2012).
package learn

import (
	"errors"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

const (
	// Farthest is the most standard deviations that any run goes out, since solvers crash on absurd inputs.
	Farthest = 8.1
	// LogFloor is the log of the probability beyond Farthest. A smaller bound is only known to be below it.
	LogFloor = -35.83
	// deviations is how far from its mean an output is taken to be in doubt.
	deviations = 2
)

// ErrSlow is the error of a surrogate that is still in doubt after the most runs that it may have.
var ErrSlow = errors.New("the surrogate was still in doubt after many runs")

// Settings are what a Learner works with.
type Settings struct {
	Study      *model.Study
	Parameters []problem.Parameter
	Free       []int       // the parameters that have a width and matter
	Starts     [][]float64 // values of theta from which the sites start; they differ in the shapes of any p-boxes
	Cov        float64     // that is wanted of the bounds
	Batch      int         // runs that can be under way at once
	Seed       random.Seed
	// Work counts the evaluations of the surrogate, which cost no runs.
	Work *budget.Meter
}

// Learner is the state of the learning. It is not safe for concurrent use.
type Learner struct {
	Settings
	// Surrogate has seen the runs up to the last round.
	Surrogate *model.Surrogate
	// Unprobed is set if the budget left out most of a round of probes.
	Unprobed bool

	sites   []*site // the upper bound's, and the lower bound's if there is anything to search
	stream  random.Stream
	rounds  int
	checked bool  // some runs were made to check, and so may all give the same output
	failed  bool  // some run has failed, as far as the surrogate can tell
	enters  []int // the free parameters that are in an input

	surveys  []*survey
	tried    []probe // at the design points of suspects
	suspects []probe // that were far less safe than the surrogate said
}

// site is the value of the parameters at which one bound is thought to lie.
type site struct {
	towards search.Sense
	theta   []float64
	points  designpoint.Set
	anchors []designpoint.Point // design points from here and from rivals, for the scan of the parameters
	rivals  [][]float64         // values that may be more extreme
	logP    float64
	// surveyed is the value around which the last local probes were made.
	surveyed []float64
	// doubt is the share of the probability here that is in doubt, and promise what a rival may gain in logs.
	doubt, promise float64
}

// New returns a learner that has made no run.
func New(settings Settings) *Learner {
	l := &Learner{Settings: settings, stream: settings.Seed.For("choices").Stream()}
	l.sites = []*site{{towards: search.Highest, theta: settings.Starts[0]}}
	if len(settings.Free) > 0 || len(settings.Starts) > 1 {
		l.sites = append(l.sites, &site{towards: search.Lowest, theta: settings.Starts[len(settings.Starts)-1]})
	}
	l.surveys = l.newSurveys()
	return l
}

// Sites returns the values of theta at which the bounds are thought to lie.
func (l *Learner) Sites() (thetas [][]float64) {
	for _, s := range l.sites {
		thetas = append(thetas, s.theta)
	}
	return thetas
}

// Lead is a value of theta at which an extreme may lie, with the design points or the failures that are known there.
type Lead struct {
	Theta  []float64
	Points designpoint.Set
}

// Leads returns the upper bound's site, the runs that have failed against the surrogate's word, and any other site.
func (l *Learner) Leads() []Lead {
	leads := []Lead{{l.sites[0].theta, l.sites[0].points}}
	for _, suspect := range l.suspects {
		leads = append(leads, Lead{suspect.theta, designpoint.Leads([][]float64{suspect.u})})
	}
	for _, s := range l.sites[1:] {
		leads = append(leads, Lead{s.theta, s.points})
	}
	return leads
}

// MoveSites puts the sites where a search of the surrogate has found the bounds.
func (l *Learner) MoveSites(lower, upper []float64) {
	for i, theta := range [][]float64{upper, lower}[:len(l.sites)] {
		l.sites[i].rivals, l.sites[i].theta = append(l.sites[i].rivals, l.sites[i].theta), theta
	}
}

// Promise returns by how much, in logs, the true bound may lie further out than its site.
func (l *Learner) Promise(towards search.Sense) float64 {
	for _, s := range l.sites {
		if s.towards == towards {
			return s.promise
		}
	}
	return 0
}

// Learn makes runs until the doubt is below a share of what the Cov allows, or the study has the most runs.
// Whatever the error is, the Surrogate is then that of all runs, or nil.
func (l *Learner) Learn(m *budget.Meter, share float64, most int) error {
	// The doubt must be low enough twice running, unless it is well below that.
	const wellBelow = 0.5
	if l.Surrogate == nil {
		if err := l.start(m); err != nil {
			return err
		}
	}
	for wasCalm := false; ; {
		wishes, need, err := l.round(share)
		if err != nil {
			return err
		}
		if m.Stopped() {
			return model.ErrNoBudget
		}
		surveyed, err := l.runSurveys(m, need)
		switch {
		case err != nil:
			return err
		case surveyed:
			wasCalm = false
			continue
		case need < 1 && (wasCalm || need < wellBelow || m.Left() == 0 || len(wishes) == 0):
			return nil
		case l.Study.Runs() >= most || l.rounds > most: // a round whose wishes are all known makes no run
			return ErrSlow
		}
		wasCalm = need < 1
		if err := l.grant(m, wishes); err != nil {
			return err
		}
	}
}

// grant makes the runs that serve some wishes best.
func (l *Learner) grant(m *budget.Meter, wishes []wish) error {
	const runsForOneMore = 14 // a larger study takes several runs in a round, which saves fits
	if m.Left() == 0 {
		return model.ErrNoBudget
	}
	count := max(l.Batch, 1+l.Study.Runs()/runsForOneMore)
	_, err := l.Study.Run(m, l.choose(wishes, m.Afford(count-count%l.Batch, 1)))
	return err
}

// Adopt fits the surrogate to the runs that the study has, and makes no other.
func (l *Learner) Adopt() error {
	const rounds = 4 // in which the sites find their places
	for range rounds {
		if _, _, err := l.round(1); err != nil {
			return err
		}
	}
	return nil
}

// round fits the surrogate and moves the sites. It returns the runs that would be of use, and the greatest
// doubt in units of what is allowed.
func (l *Learner) round(share float64) (wishes []wish, need float64, err error) {
	const promiseInCovs = 2.5 // at two deviations, a rival may seem so much better
	// A function that needs many runs is rough. Its errors then change sign within short distances and mostly cancel.
	const smoothRuns, mostSlack = 60, 2.4
	slack := min(mostSlack, max(1, float64(l.Study.Runs())/smoothRuns))
	l.rounds++
	if !l.checked && l.Study.HasPlateau() {
		return nil, 0, model.ErrFlat
	}
	surrogate, err := l.Study.Fit(l.failed)
	if err != nil {
		return nil, 0, err
	}
	l.Surrogate = surrogate
	for _, s := range l.sites {
		ofRivals, err := l.explore(s)
		if err != nil {
			return nil, 0, err
		}
		p, err := l.newPool(s.theta, s.points)
		if err != nil {
			return nil, 0, err
		}
		s.logP, s.doubt = p.logP, p.doubt
		l.failed = l.failed || s.towards == search.Highest && p.logP > LogFloor && p.doubt < 1
		here, elsewhere := s.doubt/(slack*share*l.Cov), s.promise/(promiseInCovs*math.Sqrt(slack)*share*l.Cov)
		if s.towards == search.Lowest && p.logP < LogFloor { // a lower bound that is too low harms no one, and says so
			continue
		}
		wishes = slices.Concat(wishes, weighted(p.wishes(&l.stream), here), weighted(ofRivals, elsewhere))
		need = max(need, here, elsewhere)
	}
	if denied := l.denied(); denied != nil {
		const urgent = 3
		wishes, need = append(wishes, weighted(denied, urgent)...), max(need, urgent)
	}
	return wishes, need, nil
}
