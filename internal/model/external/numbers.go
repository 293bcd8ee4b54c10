package external

import (
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// FormatNumber writes a finite number with all its digits, and always with a decimal point. Without
// the point, Python would read 60 as an integer, and some Fortran formats would scale it.
func FormatNumber(x float64) string {
	return WithPoint(strconv.FormatFloat(x, 'g', -1, 64))
}

// WithPoint adds ".0" to the digits of a number that has no decimal point.
func WithPoint(number string) string {
	if strings.Contains(number, ".") {
		return number
	}
	if digits, exponent, found := strings.Cut(number, "e"); found {
		return digits + ".0e" + exponent
	}
	return number + ".0"
}

// bareWords matches strings, so as to pass over them, and the words that Python and C
// print for values that JSON lacks.
var bareWords = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|None|(?i:[-+]?(?:nan|inf(?:inity)?))`)

// QuoteWords turns a model's reply into JSON, by putting quotes around nan, inf and None.
func QuoteWords(reply []byte) []byte {
	return bareWords.ReplaceAllFunc(reply, func(word []byte) []byte {
		if word[0] == '"' {
			return word
		}
		return strconv.AppendQuote(nil, string(word))
	})
}

// ParseNumber reads one output from a reply that has been through QuoteWords. A null is NaN.
func ParseNumber(item json.RawMessage) (x float64, ok bool) {
	word := strings.Trim(string(item), `"`)
	if word == "null" || word == "None" || strings.EqualFold(strings.TrimLeft(word, "+-"), "nan") {
		return math.NaN(), true
	}
	x, err := strconv.ParseFloat(word, 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}
