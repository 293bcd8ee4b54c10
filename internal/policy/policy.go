// Package policy says how freely a job spends runs of its model.
//
// It holds every number in which the thorough and the frugal plan differ, and the split of a job's
// budget among its steps. A number that is the same for both plans is a named constant beside the one
// method that uses it.
package policy

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// UsualCov is the target for which the sizes of a policy are made.
const UsualCov = 0.05

// Policy is a plan for spending runs. Thorough and Frugal return its two values.
type Policy struct {
	// RemembersRuns makes a point cost one run, however many of its component limit states are read.
	// Work that shares runs must then be done in order, or chance would decide which part pays.
	RemembersRuns bool
	DesignPoints  DesignPoints
	Sampling      Sampling
	Lines         Lines
	Search        Search
	Shares        Shares
}

// DesignPoints says how the design points at one value of the parameters are looked for.
type DesignPoints struct {
	// Coarse finds a design point only as exactly as a direction for line sampling needs.
	Coarse bool
	// Probes is the number of runs in one full look of the coarse search for further design points.
	Probes int
	// FewestProbes is the number below which a study finds little but what the slope leads to. With
	// fewer probes, or with none left, its estimate counts as unprobed. 0 turns that check off.
	FewestProbes int
}

// Sampling sizes the pilot runs and the steps of the samplers.
type Sampling struct {
	// Pilot is the size of one look at an event for a bound, and RoughPilot for a step of a search.
	Pilot, RoughPilot int
	// PlainPilot is the size of the first plain sample, which shows whether failure is common.
	// It takes at most the share PlainPilotShare of the study's budget.
	PlainPilot      int
	PlainPilotShare float64
	// LongSubsetPilots lets subset simulation choose its levels from more samples than Pilot.
	LongSubsetPilots bool
	// Grain is the most single runs that are added at a time without a look at the error.
	Grain int
	// Patience and RoughPatience scale the number of samples that a sampler draws in vain before it
	// gives up. A step of a search never draws more than MostRoughPatience in vain.
	Patience, RoughPatience, MostRoughPatience float64
}

// Lines sizes line sampling.
type Lines struct {
	// Few lines understate their own variance. These are the fewest for a bound and for a step of a
	// search, by the number of important directions, and the fewest after so many refits of the density.
	Fewest, FewestRough, FewestRefitted Count
	// CurvatureRuns is the most runs that are spent on curvatures before any line has shown a need.
	CurvatureRuns int64
}

// Count is a number that grows in step with another.
type Count struct{ Base, Each int }

// For returns the count for n things.
func (c Count) For(n int) int { return c.Base + c.Each*n }

// Search sizes the search over the parameters.
type Search struct {
	// Linearised makes the search shift the tangent planes of the centre, for one run each, rather
	// than find the design points at every point of its scan. The curves then reuse the lines of their
	// neighbours. The next four fields size that search.
	Linearised bool
	// ScanPoints is the size of the scan, by the number of parameters.
	ScanPoints Count
	// ScanProbes is the number of probes for further design points at each point of the scan.
	ScanProbes int
	// Components is how many inactive component limit states are followed to where they come nearest.
	Components int
	// Optima is how many local optima of the scan are refined.
	Optima int

	// SampledRuns is about the fewest runs with which sampling tells more than the first order.
	SampledRuns int64
	// Steps are the lengths that a pattern search tries, as shares of its region, and CostlySteps the
	// lengths for a structure. A later turn of lengths is tried only if the turn before gains nothing.
	Steps, CostlySteps [][]float64
	// FewDiagonals limits the diagonal steps of a pattern search as for a structure.
	FewDiagonals bool
	// ChecksLines holds each bound by line sampling against the automatic estimator. That is of no use
	// where the automatic estimator samples lines too.
	ChecksLines bool
}

// Shares is the split of a job's evaluations. Each is a share of what is left when its step begins, and
// what a step does not use stays for the later steps. The steps are listed in their order.
type Shares struct {
	// Moments is set aside for moments, if any are asked for.
	Moments float64
	// Search is for finding both extremes. Within it, Scan is for the first look at the box, and then
	// UpperSearch and LowerSearch are for each extreme.
	Search, Scan, UpperSearch, LowerSearch float64
	// Bounds is for estimating both bounds from fresh samples, if curves are to follow. Within it,
	// UpperBound is for the upper bound, and the lower bound has the rest.
	Bounds, UpperBound float64
	// Study is the part of any one estimate that may go to design points and pilot runs.
	Study float64
	// The curves have what the bounds leave. Repair is for searching again from a point of a curve that
	// lies outside a bound, and Extras for each of the what-if samples and the ranking of the parameters.
	Repair, Extras float64
}

// Thorough returns the policy for a model whose runs are cheap. It probes and checks generously.
func Thorough() *Policy {
	return &Policy{
		Sampling: Sampling{
			Pilot: 1024, RoughPilot: 512, PlainPilot: 256, PlainPilotShare: 0.1, LongSubsetPilots: true, Grain: vec.BlockSize,
			Patience: 1, RoughPatience: 1.0 / 256, MostRoughPatience: math.Inf(1),
		},
		Lines: Lines{Fewest: Count{Base: 128}, FewestRough: Count{Base: 128}, FewestRefitted: Count{Base: 128}, CurvatureRuns: 10_000},
		Search: Search{
			SampledRuns: 5000, ChecksLines: true,
			Steps:       [][]float64{{1, 0.75, 0.5, 0.375, 0.25, 1.0 / 8, 1.0 / 16, 1.0 / 32, 1.0 / 128}},
			CostlySteps: [][]float64{{1, 1.0 / 4, 1.0 / 16}, {1.0 / 64, 1.0 / 256}},
		},
		Shares: Shares{
			Moments: 0.3, Search: 0.5, Scan: 0.5, UpperSearch: 0.45, LowerSearch: 0.9,
			Bounds: 0.85, UpperBound: 0.45, Study: 0.4, Repair: 0.5, Extras: 0.5,
		},
	}
}

// Frugal returns the policy for a model whose runs are costly. A finer target makes less likely design
// points matter, so the probes grow as targetCov falls. They also grow with spareRuns, which is a
// budget that may be spent on safety, or 0.
func Frugal(targetCov float64, spareRuns int64) *Policy {
	const (
		// A widened probe passes a plane at the distance β one time in six, so 40 probes miss such a
		// plane less than one time in a thousand. That suits the usual target.
		fewestProbes   = 40
		mostProbes     = 640
		looksInABudget = 60 // a job makes about ten looks, so probes take about a sixth of the budget
	)
	probes := int(min(mostProbes, max(fewestProbes, fewestProbes*UsualCov/targetCov, float64(spareRuns)/looksInABudget)))
	steps := [][]float64{{1, 1.0 / 3}, {1.0 / 10}}
	shares := Thorough().Shares
	shares.Search = 0.7 // lines take fewer runs than their design points
	return &Policy{
		RemembersRuns: true,
		DesignPoints:  DesignPoints{Coarse: true, Probes: probes, FewestProbes: 24},
		Sampling: Sampling{
			Pilot: 256, RoughPilot: 256, PlainPilot: 64, PlainPilotShare: 0.4, Grain: 16,
			Patience: 1.0 / 1024, RoughPatience: 1, MostRoughPatience: 128,
		},
		Lines: Lines{Fewest: Count{28, 4}, FewestRough: Count{8, 4}, FewestRefitted: Count{32, 16}, CurvatureRuns: 80},
		Search: Search{
			Linearised: true, ScanPoints: Count{probes / 5, 4}, ScanProbes: probes / 10, Components: 2 + probes/20, Optima: 2 + probes/40,
			SampledRuns: 500, Steps: steps, CostlySteps: steps, FewDiagonals: true,
		},
		Shares: shares,
	}
}
