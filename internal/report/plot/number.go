package plot

import (
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/report/digits"
)

// Number is one as people write it. Its parts come only from floats, so they need no escaping.
type Number struct{ digits, power string }

// complement stands for the digits of 1 − 10^power.
const complement = "1−1"

// Round keeps at most so many significant digits.
func Round(x float64, significant int) Number {
	mantissa, exponent, finite := strings.Cut(strconv.FormatFloat(x+0, 'e', significant-1, 64), "e")
	if !finite {
		return Number{}
	}
	if power, _ := strconv.Atoi(exponent); power < -3 || power > 4 {
		short, _ := strconv.ParseFloat(mantissa, 64)
		return Number{strconv.FormatFloat(short, 'f', -1, 64), strconv.Itoa(power)}
	}
	rounded, _ := strconv.ParseFloat(mantissa+"e"+exponent, 64)
	return Fixed(rounded, -1)
}

// Fixed keeps so many decimals.
func Fixed(x float64, decimals int) Number {
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	return Number{digits: text}
}

// Probability writes one from its common logarithm, which exists where a float would be 0.
func Probability(log10 float64) Number {
	switch p := math.Pow(10, log10); {
	case math.IsNaN(p):
		return Number{}
	case math.IsInf(log10, -1) || p == 1:
		return Fixed(p, 0)
	case p > 0.999:
		return Fixed(p, digits.NearOne(p))
	case p >= 0.09995:
		return Fixed(p, 3)
	}
	power := math.Floor(log10 - math.Log10(0.9995)) // so that 9.996 becomes 1.00, not 10.00
	return Number{fmt.Sprintf("%.2f", max(1, math.Pow(10, log10-power))), fmt.Sprintf("%.0f", power)}
}

// String is for tooltips and screen readers.
func (n Number) String() string {
	if n.power == "" {
		return n.digits
	}
	return n.digits + "e" + n.power
}

// HTML has a raised power. A number that does not exist is a dash.
func (n Number) HTML() template.HTML { return n.markup("<sup>", "</sup>") }

// SVG is HTML for a text element.
func (n Number) SVG() template.HTML {
	return n.markup(`<tspan class="power" dy="-0.45em">`, "</tspan>")
}

func (n Number) markup(raise, lower string) template.HTML {
	text, power := minus(n.digits), minus(n.power)
	switch {
	case text == "":
		text = "–"
	case power != "" && (text == "1" || text == complement):
		text += "0" + raise + power + lower
	case power != "":
		text += "×10" + raise + power + lower
	}
	return template.HTML(text)
}

func minus(text string) string {
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		return "−" + rest
	}
	return text
}
