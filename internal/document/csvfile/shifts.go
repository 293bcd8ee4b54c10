package csvfile

import "fmt"

// fewStrays is how many rows may have a number in a column of remarks, for each to be doubted on that alone.
const fewStrays = 2

// findShifts finds the rows whose cells seem to have moved, by a delimiter too many or too few. The count of
// cells does not show that in a table whose last column is often empty, but the kinds of the cells do. Nothing
// tells which cell was meant, so such a row is used as it stands.
func (t *table) findShifts(findings map[int]finding) {
	width := 0
	for _, s := range t.shapes {
		width = max(width, len(s.kinds))
	}
	// The first rows tell the usual kinds, so that one very wide row costs little.
	const sampled = 2000
	top, usual, numbers := table{shapes: t.shapes[:min(sampled, len(t.shapes))]}, make([]byte, width), make([]int, width)
	for column := range usual {
		if kind, found := top.usual(func(s shape) string { return string(s.kindAt(column)) }); found {
			usual[column] = kind[0]
		}
	}
	var tests []int
	for i, s := range t.shapes {
		if _, known := findings[i]; known {
			continue
		}
		tests = append(tests, i)
		for column := range len(s.kinds) {
			if s.kinds[column] == numberCell {
				numbers[column]++
			}
		}
	}
	var regular []int
	misfits := map[int]misfit{}
	for _, i := range tests {
		if m := t.misfit(t.shapes[i], usual); m == (misfit{}) {
			regular = append(regular, i)
		} else {
			misfits[i] = m
		}
	}
	others := t.sampleOf(regular)
	for i, m := range misfits {
		far := len(regular) >= fewestTests && others.far(t.values[i])
		confirmed := m.before || far
		switch {
		case m.stray > 0 && (confirmed || numbers[m.stray] <= fewStrays):
			findings[i] = finding{reason: fmt.Sprintf("may be in the wrong column: the row has a number in column %d, unlike the others, as if it had a delimiter too many", m.stray+1)}
		case m.missing > 0 && confirmed:
			findings[i] = finding{reason: fmt.Sprintf("may be in the wrong column: the row has no number in column %d, unlike the others, as if it lacked a delimiter", m.missing+1)}
		case m.before && far:
			findings[i] = finding{reason: "may be in the wrong column: it lies far from the other values, and the cells before it are unlike those of the other rows"}
		}
	}
}

// misfit is how the kinds of a row's cells differ from the usual ones.
type misfit struct {
	before  bool // a cell before the value is text where others have a number, or the reverse
	stray   int  // a column after the value that has a number only here, or 0
	missing int  // a column after the value whose number is lacking here as the row ends early, or 0
}

func (t *table) misfit(s shape, usual []byte) (m misfit) {
	for column := range min(len(usual), len(s.kinds)+1) {
		switch kind := s.kindAt(column); {
		case usual[column] == 0 || kind == usual[column]:
		case column < t.index:
			m.before = m.before || kind != emptyCell && usual[column] != emptyCell
		case kind == numberCell:
			m.stray = column
		case usual[column] == numberCell && len(s.kinds) < len(usual):
			m.missing = column
		}
	}
	return m
}
