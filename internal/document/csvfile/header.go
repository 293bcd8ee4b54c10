package csvfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Delimiters that stand for a layout, and are in no file.
const (
	single  = '\x1f' // there is one column
	aligned = '\x1e' // two or more spaces, so that a name may have one
)

var wideSpace = regexp.MustCompile(`[ \t]{2,}|\t`)

// isSpace reports whether a delimiter is one that cannot show an empty cell.
func isSpace(delimiter rune) bool { return delimiter == ' ' || delimiter == aligned }

// spaced returns a text with its spaces as eachRow needs them for a delimiter.
func spaced(text string, delimiter rune) string {
	switch delimiter {
	case ' ':
		return strings.ReplaceAll(text, "\t", " ")
	case aligned:
		var out strings.Builder
		for line := range strings.Lines(text) {
			out.WriteString(wideSpace.ReplaceAllString(strings.TrimSpace(line), string(aligned)) + "\n")
		}
		return out.String()
	}
	return text
}

// header is where a column's name is.
type header struct {
	delimiter          rune
	line, index, width int
	// guessed is set if the rows are taken to start with a name, though they are not quoted as R quotes them.
	guessed bool
}

var errEnough = errors.New("enough rows")

// firstRows returns those in which the header may be.
func firstRows(text string, delimiter rune) (rows []row) {
	_ = eachRow(text, delimiter, func(each row) error { // a fault shows again when all are read
		if rows = append(rows, each); len(rows) == headerRows {
			return errEnough
		}
		return nil
	})
	return rows
}

// findHeader returns the header under the first layout that has the column: a delimiter, or else spaces.
func (r Request) findHeader(text string) (header, error) {
	if r.Column == "" {
		return onlyColumn(firstRows(text, single))
	}
	h, err := r.delimitedHeader(text)
	if h.width > 1 {
		return h.withRowNames(firstRows(text, h.delimiter)), err
	}
	for _, delimiter := range []rune{aligned, ' ', '\t', ';', ','} {
		other, fits := r.fittedHeader(firstRows(text, delimiter), delimiter)
		// In a single column a space or a comma may be within a number, so only R's quotes overrule it.
		hasQuotedNames := other.index == 1 && other.width == 2 && !other.guessed
		if fits && (h.width == 0 || hasQuotedNames) {
			return other, nil
		}
	}
	return h, err
}

// delimitedHeader tries each delimiter on the first rows. The header is the widest row that
// has the name, since a title may have it too.
func (r Request) delimitedHeader(text string) (best header, err error) {
	var widest []string
	twice := false
	for _, delimiter := range []rune{single, '\t', ';', ',', '|'} {
		rows := firstRows(text, delimiter)
		for _, each := range rows {
			index, count := r.find(each.cells)
			if count > 0 && (len(each.cells) > best.width || len(each.cells) == 1 && delimiter == best.delimiter && !hasNumber(rows, each.line)) {
				best, twice = header{delimiter: delimiter, line: each.line, index: index, width: len(each.cells)}, count > 1
			}
			if len(each.cells) > len(widest) && !slices.ContainsFunc(each.cells, isNumeric) {
				widest = each.cells
			}
		}
	}
	switch {
	case widest == nil && best.width == 0:
		return best, fail(0, "the file has no header with the column %s; for a plain list of numbers, leave column out", suggest.Excerpt(r.Column))
	case best.width == 0:
		return best, fail(0, "the file has no column %s%s", suggest.Excerpt(r.Column), suggest.Choice(r.Column, widest[:min(30, len(widest))]))
	case twice:
		return best, fail(best.line, "two columns have the name %s; rename one", suggest.Excerpt(r.Column))
	}
	return best, nil
}

// fittedHeader returns a row that has the column's name, if the next row has a number below
// it and as many cells. A title has spaces too, and does not fit in this way.
func (r Request) fittedHeader(rows []row, delimiter rune) (header, bool) {
	for i := 0; i+1 < len(rows); i++ {
		names, next := rows[i].cells, rows[i+1].cells
		if mark := names[0]; mark == "#" || mark == "%" { // as NumPy and MATLAB write a header
			names = names[1:]
		}
		index, count := r.find(names)
		if count != 1 || slices.ContainsFunc(names, func(name string) bool { return strings.ContainsAny(name, ";|") }) {
			continue
		}
		h := header{delimiter: delimiter, line: rows[i].line, index: index, width: len(names)}.withRowNames(rows)
		if h.width > 1 && len(next) == h.width && isNumeric(next[h.index]) {
			return h, true
		}
	}
	return header{}, false
}

// withRowNames returns the header with one more column at its start, if the rows begin with a name
// of their own for which the header has no cell. R's write.table saves a table so. Among commas only
// R's quotes tell that from a comma within each number.
func (h header) withRowNames(rows []row) header {
	names, quoted, wider := map[string]bool{}, true, 0
	for _, each := range rows {
		if each.line < h.line {
			continue
		}
		if quoted = quoted && each.quoted; each.line == h.line {
			continue
		}
		if names[each.cells[0]] || len(each.cells) > h.width+1 {
			return h
		}
		if names[each.cells[0]] = true; len(each.cells) > h.width {
			wider++
		}
	}
	if wider > 0 && wider == len(names) && (quoted || h.delimiter != ',') {
		h.index, h.width, h.guessed = h.index+1, h.width+1, !quoted
	}
	return h
}

// hasNumber reports whether a row above some line starts with one.
func hasNumber(rows []row, line int) bool {
	return slices.ContainsFunc(rows, func(each row) bool { return each.line < line && isNumeric(each.cells[0]) })
}

// find returns the place of the column's name among cells, and how many have it. One that
// is written exactly so wins over those in another letter case.
func (r Request) find(cells []string) (index, count int) {
	for _, form := range []func(string) string{strings.TrimSpace, looseName} {
		for i, cell := range cells {
			if form(cell) == form(r.Column) {
				index, count = i, count+1
			}
		}
		if count > 0 {
			break
		}
	}
	return index, count
}

// looseName returns a name without the differences of letter case, spacing and Unicode form.
func looseName(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

// onlyColumn returns the header of a file whose column was not named: the lines before
// the first that starts as a number does.
func onlyColumn(rows []row) (header, error) {
	h := header{delimiter: single, width: 1}
	for _, each := range rows {
		cell := each.cells[0]
		if strings.IndexAny(cell, "0123456789+-−.,") == 0 {
			if strings.ContainsAny(cell, ";\t|") || (strings.Count(cell, ",") > 1 || hasNumberLast(cell)) && !isNumeric(cell) {
				return h, fail(each.line, `the file has several columns; name one, as in "column": "strength"`)
			}
			break
		}
		if h.line = each.line; strings.Contains(cell, ",") {
			return h, fail(each.line, `the file may have several columns; name one, as in "column": "strength"`)
		}
	}
	return h, nil
}

// hasNumberLast reports whether a line ends in a number that a space sets apart.
func hasNumberLast(line string) bool {
	fields := strings.Fields(line)
	return len(fields) > 1 && isNumeric(fields[len(fields)-1])
}
