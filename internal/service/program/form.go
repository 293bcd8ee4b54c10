package program

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

const (
	// freeWidth is the most characters that a number takes where the placeholder gives no width.
	// CalculiX and Abaqus read 20 characters of a field, so a longer number would lose its exponent.
	freeWidth = 20
	// The widths that a placeholder may give. Nastran's small field is the narrowest in use, and no
	// field is wider than a punched card.
	leastWidth, mostWidth = 8, 80
)

// placeholder matches {{name}} and {{name:width}}. Braces around anything but a name are the file's own.
var placeholder = regexp.MustCompile(`\{\{ *([\pL_][\pL\pN\pM_′]*) *(?::([^{}\n]*))?\}\}`)

// placeholderError says why a placeholder cannot be filled.
type placeholderError struct {
	file   string
	line   int
	reason string
}

func (e *placeholderError) Error() string {
	return fmt.Sprintf("%s, line %d: %s", e.file, e.line, e.reason)
}

// form is a text with blanks for numbers.
type form struct {
	blanks []blank
	end    []byte // the text after the last blank
}

type blank struct {
	before []byte // the text since the previous blank
	input  int
	width  int // 0 if the number may be as short as it likes
}

// parseForm returns the form of a file's text, or nil if the text has no placeholder.
func parseForm(file string, text []byte, inputs []string) (*form, error) {
	var blanks []blank
	done := 0
	for _, at := range placeholder.FindAllSubmatchIndex(text, -1) {
		fail := func(format string, args ...any) error {
			reason := suggest.Excerpt(string(text[at[0]:at[1]])) + " " + fmt.Sprintf(format, args...)
			return &placeholderError{file, 1 + bytes.Count(text[:at[0]], []byte("\n")), reason}
		}
		name := string(text[at[2]:at[3]])
		b := blank{before: text[done:at[0]]}
		b.input = slices.IndexFunc(inputs, func(input string) bool { return formula.Canonical(input) == formula.Canonical(name) })
		if b.input < 0 {
			return nil, fail("names none of /model/inputs%s", suggest.Hint(name, inputs))
		}
		if hasWidth := at[4] >= 0; hasWidth {
			b.width, _ = strconv.Atoi(strings.TrimSpace(string(text[at[4]:at[5]]))) // what is no number is out of range
			if b.width < leastWidth || b.width > mostWidth {
				return nil, fail("must have a width from %d to %d after its colon, as in {{%s:16}}", leastWidth, mostWidth, name)
			}
		}
		blanks = append(blanks, b)
		done = at[1]
	}
	if blanks == nil {
		return nil, nil
	}
	return &form{blanks, text[done:]}, nil
}

// fill writes the text with the numbers of an input.
func (f *form) fill(w io.Writer, input []float64) error {
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	for _, b := range f.blanks {
		_, _ = out.Write(b.before)
		if b.width == 0 {
			_, _ = out.WriteString(fitNumber(input[b.input], freeWidth))
		} else {
			fmt.Fprintf(out, "%*s", b.width, fitNumber(input[b.input], b.width))
		}
	}
	_, _ = out.Write(f.end)
	return out.Flush()
}

// shortExponent drops the characters of an exponent that no reader needs.
var shortExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// fitNumber writes a finite number with a decimal point, and with as many digits as fit in a width of at
// least leastWidth.
func fitNumber(x float64, width int) string {
	const allDigits = 17
	text := shortExponent.Replace(external.FormatNumber(x))
	for digits := allDigits - 1; len(text) > width && digits > 0; digits-- {
		text = shortExponent.Replace(external.WithPoint(strconv.FormatFloat(x, 'g', digits, 64)))
	}
	if len(text) > width { // only a number such as -1.0e-100 is left
		return strings.Replace(text, ".0e", ".e", 1)
	}
	return text
}
