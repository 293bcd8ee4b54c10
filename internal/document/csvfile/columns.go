package csvfile

import (
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// columnsHeader is where the names of several columns are.
type columnsHeader struct {
	header
	cells   []string // of the header's row
	columns []int    // the place of each name in the rows below
}

// The places of a name that is in no cell, and of a name that is in several.
const absent, ambiguous = -1, -2

// findColumns returns the header that has all the names. It is the row that has the most of them, under
// any delimiter.
func findColumns(text string, names []string) (columnsHeader, error) {
	var (
		best      columnsHeader
		bestRows  []row
		mostFound int
	)
	matcher := newMatcher(names)
	for _, delimiter := range []rune{'\t', ';', ',', '|', aligned, ' '} {
		rows := firstRows(text, delimiter)
		for _, each := range rows {
			if isNumeric(each.cells[len(each.cells)-1]) && isNumeric(each.cells[0]) {
				continue
			}
			cells := withoutCommentMark(each.cells, delimiter)
			columns, found := matcher.match(cells)
			if found > mostFound {
				best = columnsHeader{header{delimiter: delimiter, line: each.line, width: len(cells)}, each.cells, columns}
				bestRows, mostFound = rows, found
			}
		}
	}
	if mostFound == 0 {
		const listed = 8 // more names would bury the message
		return best, fail(0, "the file has no header with a column for each input and output, such as %s", strings.Join(names[:min(listed, len(names))], ","))
	}
	for j, index := range best.columns {
		switch index {
		case absent:
			return best, fail(best.line, "the header has no column %s%s", names[j], best.offerUnused())
		case ambiguous:
			return best, fail(best.line, "two columns have the name %s; rename one", names[j])
		}
	}
	// Only R's quotes show that each row starts with a name. A guess would shift every column of every run.
	if named := best.withRowNames(bestRows); !named.guessed {
		best.header = named
	}
	for j := range best.columns {
		best.columns[j] += best.index
	}
	return best, nil
}

// offerUnused lists the header's cells that no name has matched.
func (h columnsHeader) offerUnused() string {
	const most = 30 // a wider table has no short answer
	var unused []string
	for i, cell := range withoutCommentMark(h.cells, h.delimiter) {
		if len(unused) < most && cell != "" && !slices.Contains(h.columns, i) {
			unused = append(unused, suggest.Excerpt(cell))
		}
	}
	if unused == nil {
		return "; the table needs a column for each input and output"
	}
	return "; add it, or give that name to " + suggest.List(unused, "or")
}

// withoutCommentMark returns a header without the mark that NumPy and MATLAB put before it.
func withoutCommentMark(cells []string, delimiter rune) []string {
	first := strings.TrimLeft(cells[0], "#% ")
	if first == "" && isSpace(delimiter) {
		return cells[1:]
	}
	return append([]string{first}, cells[1:]...)
}

// matcher finds names among the cells of a row. A name that is written exactly so wins. Another letter
// case will do, unless two names differ only in case, as a thickness t and a torque T do.
type matcher struct {
	count        int
	exact, loose map[string]int // the index of each name
}

func newMatcher(names []string) matcher {
	m := matcher{len(names), map[string]int{}, map[string]int{}}
	for j, name := range names {
		m.exact[name] = j
		if _, taken := m.loose[looseName(name)]; taken {
			m.loose[looseName(name)] = ambiguous
		} else {
			m.loose[looseName(name)] = j
		}
	}
	return m
}

// match returns the place of each name, and how many of the names are there.
func (m matcher) match(cells []string) (columns []int, found int) {
	exact, loose := slices.Repeat([]int{absent}, m.count), slices.Repeat([]int{absent}, m.count)
	place := func(places []int, name, cell int) {
		if places[name] != absent {
			cell = ambiguous
		}
		places[name] = cell
	}
	for i, cell := range cells {
		if j, ok := m.exact[cell]; ok {
			place(exact, j, i)
		} else if j, ok := m.loose[looseName(cell)]; ok && j != ambiguous {
			place(loose, j, i)
		}
	}
	for j := range exact {
		if exact[j] == absent {
			exact[j] = loose[j]
		}
		if exact[j] != absent {
			found++
		}
	}
	return exact, found
}
