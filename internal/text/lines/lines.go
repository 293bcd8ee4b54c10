// Package lines reads a text file of numbers line by line, as programs write it and
// as people save it again: in UTF-8 or UTF-16, with any line ends, and with spaces,
// tabs, commas or semicolons between the fields.
package lines

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Error is a fault in a file.
type Error struct {
	Line    int // from 1; 0 in a file that has none
	Message string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Message
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Message)
}

const maxLine = 1 << 20

// Reader keeps its first error and then has no more lines, so a caller may read all
// fields of a line before it asks.
type Reader struct {
	Line   int
	Text   []byte   // of the line, until the next
	Fields [][]byte // likewise

	scanner      *bufio.Scanner
	unterminated bool
	err          error
}

// Decoded returns a file without its byte order mark, and in UTF-8 if it was in UTF-16.
func Decoded(file io.Reader) io.Reader {
	buffered := bufio.NewReader(file)
	switch start, _ := buffered.Peek(3); {
	case bytes.HasPrefix(start, []byte("\xef\xbb\xbf")):
		_, _ = buffered.Discard(3) // they are there
	case len(start) > 1 && (start[0] == 0 || start[0] == 0xfe && start[1] == 0xff):
		return transform.NewReader(buffered, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder())
	case len(start) > 1 && (start[1] == 0 || start[0] == 0xff && start[1] == 0xfe):
		return transform.NewReader(buffered, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder())
	}
	return buffered
}

// NewReader returns a reader that stands before the first line.
func NewReader(file io.Reader) *Reader {
	r := &Reader{scanner: bufio.NewScanner(Decoded(file))}
	r.scanner.Buffer(make([]byte, 64<<10), maxLine)
	r.scanner.Split(r.split)
	return r
}

func (r *Reader) split(data []byte, atEnd bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEnd && len(data) > 0:
		r.unterminated = true
		return len(data), data, nil
	case end < 0 || data[end] == '\r' && end+1 == len(data) && !atEnd:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

var separators = [256]bool{' ': true, '\t': true, ',': true, ';': true, '\f': true, 0x1a: true}

// Next goes to the next line that has a field, and reports whether there is one.
func (r *Reader) Next() bool {
	for r.err == nil && r.scanner.Scan() && r.scanner.Err() == nil { // an error leaves a part of a line
		r.Line, r.Text, r.Fields = r.Line+1, r.scanner.Bytes(), r.Fields[:0]
		for i, start := 0, 0; i <= len(r.Text); i++ {
			if i == len(r.Text) || separators[r.Text[i]] {
				if i > start {
					r.Fields = append(r.Fields, r.Text[start:i])
				}
				start = i + 1
			}
		}
		if len(r.Fields) > 0 {
			return true
		}
	}
	if err := r.scanner.Err(); errors.Is(err, bufio.ErrTooLong) && r.err == nil {
		r.err = &Error{r.Line + 1, "the line is longer than 1 MiB; this is not a text file of numbers"}
	} else if r.err == nil {
		r.err = err
	}
	return false
}

// Unterminated reports whether the file ends within this line.
func (r *Reader) Unterminated() bool { return r.unterminated }

// Err returns the first error: an *Error, or that of the file.
func (r *Reader) Err() error { return r.err }

// Fail records a fault in this line, and returns the first error.
func (r *Reader) Fail(format string, args ...any) error {
	if r.err == nil {
		r.err = &Error{r.Line, fmt.Sprintf(format, args...)}
	}
	return r.err
}

// FailFields is Fail for a line that does not have so many fields.
func (r *Reader) FailFields(wanted int) error {
	switch {
	case len(r.Fields) < wanted && r.unterminated:
		return r.Fail("the file is truncated: it ends in the middle of this line")
	case len(r.Fields) > wanted && bytes.Contains(r.Text, []byte(",")):
		return r.Fail("expected %d numbers, but there are %d; write decimals with a point", wanted, len(r.Fields))
	}
	return r.Fail("expected %d numbers, but there are %d", wanted, len(r.Fields))
}

func (r *Reader) field(i int) []byte {
	if i >= len(r.Fields) {
		_ = r.FailFields(i + 1)
		return nil
	}
	return r.Fields[i]
}

// Exponent returns where the exponent of a number starts, or −1 if it has none. That is at its
// letter, or at its sign where Fortran has left the letter out after a decimal point.
func Exponent(number []byte) int {
	if at := bytes.LastIndexAny(number, "eEdD"); at >= 0 {
		return at
	}
	if at := bytes.LastIndexAny(number, "+-"); at > 0 && bytes.ContainsRune(number[:at], '.') {
		return at
	}
	return -1
}

// Float returns a field that is a finite number. Fortran's 1.5D+03 and 1.5+003 are numbers.
func (r *Reader) Float(i int) float64 {
	text := r.field(i)
	x, err := strconv.ParseFloat(string(text), 64)
	if at := Exponent(text); err != nil && at > 0 {
		x, err = strconv.ParseFloat(string(text[:at])+"e"+strings.TrimLeft(string(text[at:at+1]), "dDeE")+string(text[at+1:]), 64)
	}
	switch {
	case err != nil && r.unterminated && i == len(r.Fields)-1:
		_ = r.Fail("the file is truncated: it ends in %q, which is no number", suggest.Excerpt(string(text)))
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		_ = r.Fail("%q is not a finite number", suggest.Excerpt(string(text)))
	default:
		return x
	}
	return 0
}

// Int returns a field that is a whole number from least to most, or else least.
func (r *Reader) Int(i int, what string, least, most int) int {
	text := r.field(i)
	n, err := strconv.Atoi(string(text))
	if err != nil {
		var x float64
		if x, err = strconv.ParseFloat(string(text), 64); x != math.Trunc(x) || math.Abs(x) > 1<<53 {
			err = strconv.ErrSyntax
		}
		n = int(x) // MATLAB writes indices as 1.0000000e+00
	}
	if err != nil || n < least || n > most {
		_ = r.Fail("%s must be a whole number from %d to %d, not %q", what, least, most, suggest.Excerpt(string(text)))
		return least
	}
	return n
}
