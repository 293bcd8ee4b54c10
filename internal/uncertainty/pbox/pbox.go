// Package pbox has variables whose distribution is not known: probability boxes, and
// bodies of evidence.
//
// All of them live on the Gaussian scale. A variable is q(z) for a standard normal z,
// and a Box gives the least and the greatest value that q may have at each z. Its
// members are the q that rise with z, which are the quantile functions of its CDFs.
package pbox

import (
	"math"
	"slices"
	"sort"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// Reach is the score past which a probability is too small for a number.
const Reach = 38.5

// Box is safe for concurrent use.
type Box interface {
	// Edges returns the range of q at z. The left one is that of the upper CDF.
	Edges(z float64) (left, right float64)
	// Hull returns a range that holds the ranges at all scores from low to high.
	Hull(low, high float64) (left, right float64)
}

// Steps is a Box whose edges are constant between some scores.
type Steps struct {
	cuts        []float64 // ascending; a range holds up to its cut, and the last has none
	left, right []float64
}

// Edges implements Box.
func (s *Steps) Edges(z float64) (left, right float64) {
	i := sort.SearchFloat64s(s.cuts, z)
	return s.left[i], s.right[i]
}

// Hull implements Box.
func (s *Steps) Hull(low, high float64) (left, right float64) {
	from, to := sort.SearchFloat64s(s.cuts, low), sort.SearchFloat64s(s.cuts, high)
	return slices.Min(s.left[from : to+1]), slices.Max(s.right[from : to+1])
}

// Cuts returns the scores at which the edges change, in ascending order.
func (s *Steps) Cuts() []float64 { return s.cuts }

// score returns the z below which a probability lies.
func score(p float64) float64 { return gauss.Quantile(math.Log(p)) }

// Within returns a Box whose values are moved into a range where they lie outside it.
func Within(b Box, lower, upper float64) Box { return within{b, lower, upper} }

type within struct {
	Box
	lower, upper float64
}

func (w within) Edges(z float64) (left, right float64) {
	return w.moved(w.Box.Edges(z))
}

func (w within) Hull(low, high float64) (left, right float64) { return w.moved(w.Box.Hull(low, high)) }

func (w within) moved(left, right float64) (float64, float64) {
	return min(w.upper, max(w.lower, left)), min(w.upper, max(w.lower, right))
}
