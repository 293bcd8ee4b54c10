package csvfile

import (
	"math"
	"slices"
	"strings"
)

const (
	// footerRows is the most rows that summaries take at an end of a table.
	footerRows = 12
	// mostExamined bounds the rows with odd labels whose statistics are worked out, each from all tests.
	mostExamined = 100
	// mostChance is the greatest probability of a coincidence at which a value alone raises a doubt.
	mostChance = 0.02
	// leastDigits is the ratio of a value to its last digit from which it is no small whole number, which
	// could well equal a count or a sum.
	leastDigits = 100
)

// summaries finds the rows that were worked out from the others, by their place in the table. Two
// things must agree for a row to be left out: it looks unlike the tests, and its value is a statistic of them.
// One of the two may raise a doubt.
func (t *table) summaries() map[int]finding {
	findings := map[int]finding{}
	pattern, hasPattern := t.usual(func(s shape) string { return s.pattern })
	stems := t.stems(pattern)
	var alike, odd []int
	for i, s := range t.shapes {
		// C7b is like C7, but m-2s is not. An empty pattern is the start of all, so a remark beside a value is not odd.
		foreign := s.pattern != pattern && strings.ContainsRune(pattern, numberCell) && !stems[stemOf(s.label)]
		if hasPattern && (foreign || !strings.HasPrefix(s.pattern, pattern)) {
			odd = append(odd, i)
		} else {
			alike = append(alike, i)
		}
	}
	// A label such as 7 or C7 is a specimen's. One such as 7.5 may be the same statistic of another column.
	numbered := func(s shape) bool {
		return strings.ContainsRune(pattern, numberCell) && !strings.ContainsAny(s.label, ".,")
	}
	alike = t.findSubtotals(findings, alike)
	alike = t.findFooter(findings, alike, numbered)
	t.findApart(findings, alike, numbered)
	t.findRoundLimit(findings, alike, numbered)
	t.findOddRows(findings, alike, odd)
	return findings
}

// stems returns how the labels of a pattern start.
func (t *table) stems(pattern string) map[string]bool {
	stems := map[string]bool{}
	for _, s := range t.shapes {
		if s.pattern == pattern {
			stems[stemOf(s.label)] = true
		}
	}
	return stems
}

func (t *table) sampleOf(rows []int) sample {
	tests := make([]float64, len(rows))
	for k, i := range rows {
		tests[k] = t.values[i]
	}
	return newSample(tests)
}

// findOddRows examines the rows whose label is unlike those of the tests. Each may summarise the group
// above it, all tests above it, or the whole table.
func (t *table) findOddRows(findings map[int]finding, tests, odd []int) {
	if len(odd) == 0 || len(tests) == 0 {
		return
	}
	if len(odd) > mostExamined {
		odd = slices.Concat(odd[:mostExamined/2], odd[len(odd)-mostExamined/2:])
	}
	whole, matches := t.sampleOf(tests), map[int]statistic{}
	for _, i := range odd {
		if match, found := t.matchOdd(i, tests, whole); found {
			matches[i] = match
		}
	}
	first, last := tests[0], tests[len(tests)-1]
	for _, i := range odd {
		atEnd := i < first && first <= footerRows || i > last && len(t.shapes)-1-last <= footerRows
		match, found := matches[i]
		switch {
		case found && (atEnd || 2*len(matches) >= len(odd)): // among many odd labels, a few match by chance
			// A test that has lost its label, or has another, may tie with the lowest. That one must not be lost.
			mayBeTest := match.ofOrder && (t.shapes[i].label == "" || !atEnd) || !whole.far(t.values[i]) && strings.HasSuffix(t.shapes[i].pattern, string(numberCell))
			findings[i] = finding{"is the " + match.name + " of other rows, and is not labelled like them", !mayBeTest}
		case atEnd:
			findings[i] = finding{"is at an end of the table and is not labelled like the other rows, so it may be a summary or a limit", false}
		}
	}
}

// matchOdd returns the statistic that an odd row's value is: of all tests, of the group above, or of all tests above.
func (t *table) matchOdd(i int, tests []int, whole sample) (statistic, bool) {
	above, _ := slices.BinarySearch(tests, i)
	start := max(0, above-1)
	for start > 0 && tests[start-1] == tests[start]-1 && !t.shapes[tests[start]].afterGap {
		start--
	}
	for _, s := range []sample{whole, t.sampleOf(tests[start:above]), t.sampleOf(tests[:above])} {
		if match, found := s.match(t.values[i], t.steps[i]); found {
			return match, true
		}
	}
	return whole.matchLimit(t.values[i], t.steps[i])
}

// findFooter examines the last of the rows whose labels look alike, and returns the rows above its footer.
func (t *table) findFooter(findings map[int]finding, rows []int, numbered func(shape) bool) []int {
	start, tests := t.footerStart(rows)
	if start == len(rows) {
		return rows
	}
	kinds, hasKinds := t.usual(func(s shape) string { return s.kinds })
	finest, hasGaps := t.habits(rows[:start])
	above, apart := slices.Clone(rows[:start]), false
	for _, i := range rows[start:] {
		s, value, step := t.shapes[i], t.values[i], t.steps[i]
		match, found := tests.match(value, step)
		apart = apart || s.afterGap && !hasGaps
		unlike := apart || hasKinds && s.kinds != kinds || step < finest
		reason := "is the " + match.name + " of the rows above it"
		switch far := tests.far(value); {
		case !found:
			findings[i] = finding{"is below a summary of the rows above, and may be another", false}
		case far && !numbered(s) && (unlike || match.name == sumName && math.Abs(value) >= leastDigits*step), apart && !numbered(s) && !match.ofOrder:
			findings[i] = finding{reason, true}
		case far, unlike && (!numbered(s) || !match.ofOrder), !numbered(s) && (tests.chance(step) < mostChance || len(rows)-start > 2):
			findings[i] = finding{reason, false}
		default:
			above = append(above, i)
		}
	}
	return above
}

// habits returns the finest last digit among some rows, and whether an empty row lies between them.
func (t *table) habits(rows []int) (finest float64, hasGaps bool) {
	finest = t.steps[rows[0]]
	for _, i := range rows[1:] {
		finest, hasGaps = min(finest, t.steps[i]), hasGaps || t.shapes[i].afterGap
	}
	return finest, hasGaps
}

// footerStart returns where the rows that are statistics of those above begin, and the tests above. A footer
// starts with a statistic, and has nothing else unless it has their sum, or is set apart and has a value far from them.
func (t *table) footerStart(rows []int) (start int, tests sample) {
	start, most := len(rows), 0
	for from := len(rows) - 1; from >= max(fewestTests, len(rows)-footerRows); from-- {
		s, names, others, sure := t.sampleOf(rows[:from]), map[string]bool{}, 0, false
		for _, i := range rows[from:] {
			if match, found := s.match(t.values[i], t.steps[i]); found && !names[match.name] {
				names[match.name], sure = true, sure || s.far(t.values[i]) && (match.name == sumName || t.shapes[rows[from]].afterGap)
			} else if others++; i == rows[from] {
				break
			}
		}
		if len(names) > most && (others == 0 || sure) {
			start, tests, most = from, s, len(names)
		}
	}
	return start, tests
}

// findApart doubts the values that lie far from the tests, in a few last rows below the table's only gap.
func (t *table) findApart(findings map[int]finding, rows []int, numbered func(shape) bool) {
	if len(rows) <= fewestTests {
		return
	}
	afterGap := func(i int) bool { return t.shapes[i].afterGap }
	start := 1 + slices.IndexFunc(rows[1:], afterGap)
	if start < max(fewestTests, len(rows)-footerRows) || slices.ContainsFunc(rows[start+1:], afterGap) {
		return
	}
	tests := t.sampleOf(rows[:start])
	for _, i := range rows[start:] {
		if tests.far(t.values[i]) && !numbered(t.shapes[i]) {
			findings[i] = finding{"is set apart by an empty row and lies far from the values above, so it may be a summary", false}
		}
	}
}

// findRoundLimit doubts a last value that lies beyond all tests and has fewer decimals than any. A sheet may drop
// a last zero, so a test must show that this table keeps it.
func (t *table) findRoundLimit(findings map[int]finding, rows []int, numbered func(shape) bool) {
	if len(rows) <= fewestTests {
		return
	}
	last := rows[len(rows)-1]
	if _, known := findings[last]; known || numbered(t.shapes[last]) {
		return
	}
	lowest, highest, keepsZero := true, true, false
	for _, i := range rows[:len(rows)-1] {
		if t.steps[i] >= t.steps[last] {
			return
		}
		lowest, highest = lowest && t.values[last] < t.values[i], highest && t.values[last] > t.values[i]
		keepsZero = keepsZero || math.Mod(math.Round(t.values[i]/t.steps[i]), 10) == 0
	}
	if keepsZero && (lowest || highest) {
		findings[last] = finding{"is at the end, lies beyond all other values and has fewer decimals, so it may be a limit", false}
	}
}
