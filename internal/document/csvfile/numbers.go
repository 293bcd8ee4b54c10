package csvfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/text/lines"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// spellings match a number with each decimal mark. Its thousands may be grouped.
var spellings = map[string]*regexp.Regexp{".": spelling(`\.`, ","), ",": spelling(",", `\.`)}

// fortran matches the decimals and the exponent of a number whose E Fortran has left out, as in 3.0005+003.
// It does not match a range, such as 1.5-100.
const fortran = `(?:\d+(?:\+\d|-0)\d\d|\d{4,}[-+]\d{2,3})`

func spelling(mark, other string) *regexp.Regexp {
	return regexp.MustCompile(`^[-+−–]?(?:(?:\d+|[1-9]\d{0,2}(?:[ '’\x{a0}\x{202f}\x{2009}` + other + `]\d{3})+)(?:` + mark + `\d*)?|` + mark + `\d+)(?:[eEdD][-+−]?\d+)?$|^[-+]?\d?` + mark + fortran + `$`)
}

func isNumeric(cell string) bool {
	return spellings["."].MatchString(cell) || spellings[","].MatchString(cell)
}

// onlyMark returns the decimal mark that a cell must have, or "" if it may have either or none.
func onlyMark(cell string) string {
	if !strings.ContainsAny(cell, ".,") {
		return ""
	}
	switch point, comma := spellings["."].MatchString(cell), spellings[","].MatchString(cell); {
	case point && !comma:
		return "."
	case comma && !point:
		return ","
	}
	return ""
}

// reader gathers a column's cells, since 1,234 cannot be read before the mark is known.
type reader struct {
	delimiter rune
	mark      string // as the request or the column itself shows it
	beside    string // as other columns do; "?" if they disagree
	cells     []string
	anySize   bool // the numbers will not be squared, so any that is finite will do
}

func (r *reader) add(cells []string, index int) {
	r.cells = append(r.cells, cells[index])
	if r.mark == "" {
		r.mark = onlyMark(cells[index])
	}
	for i := 0; i < len(cells) && r.mark == "" && len(r.cells) <= 1000; i++ {
		if mark := onlyMark(cells[i]); r.beside == "" {
			r.beside = mark
		} else if mark != "" && mark != r.beside {
			r.beside = "?"
		}
	}
}

// markFor returns the decimal mark of a cell, or "" if nothing tells.
func (r *reader) markFor(cell string) string {
	switch comma := strings.Contains(cell, ","); {
	case r.mark != "":
		return r.mark
	case spellings[r.beside] != nil:
		return r.beside
	case !comma && (r.delimiter != ';' || !strings.Contains(cell, ".")):
		return "."
	case comma && r.delimiter == ';':
		return ","
	}
	return ""
}

// numbered reports whether the cells start with successive whole numbers and a space, as a column of row numbers would.
func (r *reader) numbered() bool {
	first := 0
	for i, cell := range r.cells {
		before, _, hasSpace := strings.Cut(cell, " ")
		number, err := strconv.Atoi(before)
		if i == 0 {
			first = number
		}
		if !hasSpace || err != nil || number != first+i {
			return false
		}
	}
	return len(r.cells) >= fewestTests
}

// values returns the number in each cell, and the size of its last digit.
func (r *reader) values(rows []int) (values, steps []float64, err error) {
	values, steps = make([]float64, len(r.cells)), make([]float64, len(r.cells))
	for i, cell := range r.cells {
		mark, shown := r.markFor(cell), suggest.Excerpt(cell)
		switch {
		case mark != "" && spellings[mark].MatchString(cell):
		case !isNumeric(cell):
			return nil, nil, fail(rows[i], "%q in row %d is not a number; correct it, or leave the cell empty", shown, rows[i])
		case mark == "":
			return nil, nil, fail(rows[i], `%q may have a decimal mark or a mark of thousands; say which with "decimal": "." or ","`, shown)
		default:
			return nil, nil, fail(rows[i], "%q does not have the decimal mark %q, as the other numbers do", shown, mark)
		}
		plain := strings.Map(func(c rune) rune {
			switch {
			case string(c) == mark:
				return '.'
			case c == '−' || c == '–':
				return '-'
			case strings.ContainsRune("0123456789eEdD+-", c):
				return c
			}
			return -1
		}, cell)
		if values[i], steps[i] = parse(plain); math.IsInf(values[i], 0) || math.Abs(values[i]) > 1e150 && !r.anySize {
			return nil, nil, fail(rows[i], "%q is too large", shown)
		}
	}
	return values, steps, nil
}

// parse returns a number that has a decimal point and no grouping, and the size of its last digit.
func parse(plain string) (value, step float64) {
	digits, exponent := plain, "0"
	if at := lines.Exponent([]byte(plain)); at > 0 {
		digits, exponent = plain[:at], strings.TrimLeft(plain[at:], "eEdD")
	}
	_, decimals, _ := strings.Cut(digits, ".")
	value, _ = strconv.ParseFloat(digits+"e"+exponent, 64) // one that is out of range is infinite
	power, _ := strconv.ParseFloat(exponent, 64)
	return value, math.Pow(10, power-float64(len(decimals)))
}
