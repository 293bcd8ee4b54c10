package csvfile

import (
	"math"
	"slices"
	"strings"
)

const (
	// batchedShare of the rows must repeat the label above for labels to name batches. Batches of two
	// tests with a mean and a deviation each have this share.
	batchedShare = 0.25
	// fewestRepeats is how many groups must end alike for that to be the table's layout and no accident.
	fewestRepeats = 2
	// chanceMargin is how many times more matches than chance gives are worth a warning, if most unlike rows
	// match nothing. It is wide because each row is compared with many statistics.
	chanceMargin = 10
	// mostJointChance is the greatest probability of a coincidence at which the last values of the batches
	// alone raise a doubt. It keeps false doubts to about one table in a thousand.
	mostJointChance = 0.001
	// mostPasses bounds how often the table's values are gone through for the statistics of groups. Real
	// subtotals take two passes for each row below a group.
	mostPasses = 2 * footerRows
)

// unlikeness is how much a row within a table differs from the tests.
type unlikeness int

const (
	likeTests unlikeness = iota
	// slightlyUnlike is a row with a remark or a label of its own, as a test may well have.
	slightlyUnlike
	// plainlyUnlike is a row that adds to the label of its batch, or lacks what names a specimen.
	plainlyUnlike
)

// suspect is a row that looks unlike the group of tests above it.
type suspect struct {
	row        int
	unlikeness unlikeness
	match      statistic
	found      bool
	chance     float64 // that a test in this place would match
	batch      string  // the label of the tests above
	follows    bool    // the row above is a subtotal
	closes     bool    // no test of the same batch comes next
}

// findSubtotals examines the rows within the table that may summarise a group, although their labels
// have the pattern of the tests. It returns the rows that are not left out.
func (t *table) findSubtotals(findings map[int]finding, rows []int) []int {
	if len(rows) <= fewestTests {
		return rows
	}
	batches := t.batches(rows)
	t.judge(findings, t.suspects(rows, len(batches) > 0), batches)
	t.findClosingMeans(findings, batches)
	return slices.DeleteFunc(rows, func(i int) bool { return findings[i].leftOut })
}

// batches returns the runs of rows that share a label, or nil if the labels do not name batches.
func (t *table) batches(rows []int) (batches [][]int) {
	start, repeats := 0, 0
	for k := 1; k <= len(rows); k++ {
		if k < len(rows) && t.shapes[rows[k]].label == t.shapes[rows[start]].label {
			repeats++
			continue
		}
		if k-start > 1 {
			batches = append(batches, rows[start:k])
		}
		start = k
	}
	if float64(repeats) < batchedShare*float64(len(rows)) {
		return nil
	}
	return batches
}

// usualShape returns the shape that most tests have. Where none prevails, the first test sets it.
func (t *table) usualShape(first shape) shape {
	if pattern, found := t.usual(func(s shape) string { return s.pattern }); found {
		first.pattern = pattern
	}
	if naming, found := t.usual(func(s shape) string { return s.naming }); found {
		first.naming = naming
	}
	if kinds, found := t.usual(func(s shape) string { return s.kinds }); found {
		first.kinds = kinds
	}
	return first
}

// unlike compares a row with the usual shape. If the row alone has its label among batches, batch is the label above.
func (s shape) unlike(usual shape, batched, alone bool, batch string) unlikeness {
	switch {
	case alone && batch != "" && extends(s.label, batch), batched && s.naming != usual.naming:
		return plainlyUnlike
	case alone, s.pattern != usual.pattern && usual.pattern != "", s.naming != usual.naming, s.kinds != usual.kinds:
		return slightlyUnlike
	}
	return likeTests
}

// extends reports whether a label is that of a batch with a word before or after it.
func extends(label, batch string) bool {
	return strings.HasPrefix(label, batch+" ") || strings.HasSuffix(label, " "+batch)
}

// suspects compares each unlike row with the group just above it, with the rows since the last subtotal,
// and, at the end of the table, with all tests.
func (t *table) suspects(rows []int, batched bool) (suspects []suspect) {
	var group, since, tests []int
	usual, work := t.usualShape(t.shapes[rows[0]]), mostPasses*len(rows)
	batch, follows, interrupted := "", false, false
	for k, i := range rows {
		s, last, next := t.shapes[i], k == len(rows)-1, t.shapes[rows[min(k+1, len(rows)-1)]].label
		// A label above empty ones heads a batch.
		alone := batched && s.label != batch && (last || next != s.label && next != "")
		unlikeness := s.unlike(usual, batched, alone, batch)
		if unlikeness != likeTests && len(tests) > 1 && work > 0 {
			candidates := [][]int{group, since}
			if work -= len(group) + len(since); len(rows)-k <= footerRows {
				candidates = append(candidates, tests)
			}
			each := t.compare(i, candidates)
			each.unlikeness, each.batch, each.follows, each.closes = unlikeness, batch, follows, last || next != batch
			suspects, interrupted = append(suspects, each), true
			if each.isSubtotal() {
				follows = true
				continue
			}
			if tests = append(tests, i); !follows {
				since = append(since, i)
			}
			continue
		}
		if follows {
			since = nil
		}
		if interrupted || s.afterGap || k > 0 && rows[k-1] != i-1 || batched && s.label != batch && s.label != "" {
			group = nil
		}
		group, since, tests = append(group, i), append(since, i), append(tests, i)
		batch, follows, interrupted = s.label, false, false
	}
	return suspects
}

// compare looks for a row's value among the statistics of some groups. A statistic that is no test itself comes first.
func (t *table) compare(i int, groups [][]int) suspect {
	each := suspect{row: i}
	for _, group := range groups {
		s := t.sampleOf(group)
		if s.std == 0 {
			continue
		}
		each.chance = max(each.chance, s.chance(t.steps[i]))
		if s.hasMean(t.values[i], t.steps[i]) {
			each.match, each.found = statistic{name: "mean", value: s.mean}, true
		} else if match, found := s.match(t.values[i], t.steps[i]); found {
			each.match, each.found = match, true
		}
		if each.found && !each.match.ofOrder {
			break
		}
	}
	return each
}

// isSubtotal reports whether the value is a statistic that no tie with a test explains.
func (s suspect) isSubtotal() bool { return s.found && (s.follows || !s.match.ofOrder) }

// layout is what the suspects of a table show together.
type layout struct {
	mostMatch    bool // at least half of the suspects are subtotals
	repeated     bool // and there are several
	beyondChance bool // chance would give far fewer subtotals
	closed       bool // a suspect ends every batch
}

func (t *table) layoutOf(suspects []suspect, batches [][]int) layout {
	matches, byChance, labels := 0, 0.0, map[string]int{}
	for _, each := range suspects {
		byChance += each.chance
		labels[t.shapes[each.row].label]++
		if each.isSubtotal() {
			matches++
		}
	}
	// A batch of one test has a label of its own too, but that label does not come again.
	closing := map[int]bool{}
	for _, each := range suspects {
		closing[each.row] = each.closes && (each.unlikeness == plainlyUnlike || labels[t.shapes[each.row].label] >= len(batches))
	}
	open := slices.ContainsFunc(batches, func(batch []int) bool {
		last := batch[len(batch)-1]
		return !closing[last] && !closing[last+1]
	})
	mostMatch := 2*matches >= len(suspects)
	return layout{
		mostMatch:    mostMatch,
		repeated:     mostMatch && matches >= fewestRepeats,
		beyondChance: float64(matches) > chanceMargin*byChance,
		closed:       len(batches) >= fewestRepeats && !open,
	}
}

// leavesOut reports whether a suspect shows both signs: it is a subtotal, and its shape is no accident.
func (l layout) leavesOut(s suspect) bool {
	if s.unlikeness == plainlyUnlike {
		return s.isSubtotal() && (l.repeated || l.closed || s.closes && l.mostMatch)
	}
	return s.isSubtotal() && l.repeated && (l.beyondChance || l.closed)
}

// judge leaves out the suspects that show two signs, and names the suspects that show one.
func (t *table) judge(findings map[int]finding, suspects []suspect, batches [][]int) {
	l := t.layoutOf(suspects, batches)
	for _, each := range suspects {
		plainEnd := each.unlikeness == plainlyUnlike && each.closes
		switch {
		case each.isSubtotal() && (l.mostMatch || l.beyondChance), each.found && (plainEnd || l.closed):
			findings[each.row] = finding{"is the " + each.match.name + " of a group of rows above it, and does not look like them", l.leavesOut(each)}
		case each.closes && l.closed, l.repeated && l.beyondChance, plainEnd && extends(t.shapes[each.row].label, each.batch):
			findings[each.row] = finding{"is below a group of rows and does not look like them, so it may be a summary or a limit", false}
		}
	}
}

// findClosingMeans doubts the last rows of the batches, if they look like tests but most are the mean of their batch.
func (t *table) findClosingMeans(findings map[int]finding, batches [][]int) {
	var means []int
	chance := 1.0
	for _, batch := range batches {
		i, s := batch[len(batch)-1], t.sampleOf(batch[:len(batch)-1])
		if _, known := findings[i]; !known && s.std > 0 && s.hasMean(t.values[i], t.steps[i]) {
			means, chance = append(means, i), chance*math.Min(1, s.chance(t.steps[i]))
		}
	}
	if len(means) < fewestRepeats || float64(len(means)) < usualShare*float64(len(batches)) || chance > mostJointChance {
		return
	}
	for _, i := range means {
		findings[i] = finding{"is the mean of the rows above it in its batch, as the last rows of other batches are", false}
	}
}
