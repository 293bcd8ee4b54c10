package formula

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Error is a fault at one place of a formula.
type Error struct {
	Column  int // in characters, from 1
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("%s (at character %d)", e.Message, e.Column) }

func errorAt(column int, format string, args ...any) *Error {
	return &Error{column, fmt.Sprintf(format, args...)}
}

type tokenKind int

const (
	tokenEnd tokenKind = iota
	tokenNumber
	tokenName
	tokenSymbol
	tokenExponent // a run of superscripts
)

type token struct {
	kind   tokenKind
	text   string
	value  float64
	column int
}

// symbols maps what people type or paste to the operator that it stands for.
var symbols = map[string]string{
	"+": "+", "-": "-", "−": "-", "–": "-", "‐": "-", "‑": "-",
	"*": "*", "×": "*", "·": "*", "⋅": "*", "∗": "*", "∙": "*",
	"/": "/", "÷": "/", "∕": "/", "⁄": "/", "^": "^", "**": "^", "√": "√",
	"<": "<", ">": ">", "<=": "<=", ">=": ">=", "==": "==", "!=": "!=",
	"≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">=", "≦": "<=", "≧": ">=", "≠": "!=", "<>": "!=",
	"&&": "and", "||": "or", "∧": "and", "∨": "or",
	"(": "(", ")": ")", "[": "[", "]": "]", ",": ",",
}

// strays explains the characters that other languages would accept.
var strays = map[rune]string{
	'=': "compare with <= or >=, or whole numbers with ==",
	'&': "write and",
	'|': "write or, or abs(x) for a magnitude",
	'!': "write not(…)",
	'%': "write a share as a number, such as 0.05",
	';': "separate arguments with commas",
	'{': "group with round brackets",
	'.': "to use an interval in a formula, declare it under parameters",
}

var superscripts = map[rune]rune{
	'⁰': '0', '¹': '1', '²': '2', '³': '3', '⁴': '4', '⁵': '5', '⁶': '6', '⁷': '7', '⁸': '8', '⁹': '9',
	'⁻': '-', '⁺': '+',
}

func isSuperscript(r rune) bool { return superscripts[r] != 0 }
func isDigit(r rune) bool       { return '0' <= r && r <= '9' }
func isBlank(r rune) bool       { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }
func startsName(r rune) bool    { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool {
	return startsName(r) || unicode.IsDigit(r) || unicode.IsMark(r) || '₀' <= r && r <= '₉' || r == '′'
}

// IsName reports whether a formula could refer to something by this name.
func IsName(name string) bool {
	for i, r := range name {
		if i == 0 && !startsName(r) || !continuesName(r) {
			return false
		}
	}
	return name != "" && name != "and" && name != "or"
}

// Canonical returns the one spelling of names that look the same: accents are
// composed, and the micro sign is a mu.
func Canonical(name string) string {
	return strings.ReplaceAll(norm.NFC.String(name), "\u00b5", "\u03bc")
}

type lexer struct {
	source []rune
	at     int
}

func lex(source string) ([]token, *Error) {
	l := lexer{source: []rune(source)}
	var tokens []token
	for {
		next, err := l.token()
		if err != nil {
			return nil, err
		}
		if tokens = append(tokens, next); next.kind == tokenEnd {
			return tokens, nil
		}
	}
}

func (l *lexer) peek(ahead int) rune {
	if l.at+ahead < len(l.source) {
		return l.source[l.at+ahead]
	}
	return 0
}

func (l *lexer) take(belongs func(rune) bool) string {
	start := l.at
	for l.at < len(l.source) && belongs(l.source[l.at]) {
		l.at++
	}
	return string(l.source[start:l.at])
}

func (l *lexer) token() (token, *Error) {
	l.take(isBlank)
	first, column := l.peek(0), l.at+1
	switch {
	case l.at == len(l.source):
		return token{kind: tokenEnd, column: column}, nil
	case isDigit(first) || first == '.' && isDigit(l.peek(1)):
		return numberToken(tokenNumber, l.number(), column)
	case isSuperscript(first):
		plain := strings.Map(func(r rune) rune { return superscripts[r] }, l.take(isSuperscript))
		return numberToken(tokenExponent, plain, column)
	case startsName(first):
		return token{kind: tokenName, text: Canonical(l.take(continuesName)), column: column}, nil
	}
	for length := min(2, len(l.source)-l.at); length > 0; length-- {
		if symbol, ok := symbols[string(l.source[l.at:l.at+length])]; ok {
			l.at += length
			return token{kind: tokenSymbol, text: symbol, column: column}, nil
		}
	}
	if hint, ok := strays[first]; ok {
		return token{}, errorAt(column, "unexpected %q; %s", first, hint)
	}
	return token{}, errorAt(column, "unexpected character %q", first)
}

func (l *lexer) number() string {
	text := l.take(func(r rune) bool { return isDigit(r) || r == '.' })
	if l.peek(0) != 'e' && l.peek(0) != 'E' {
		return text
	}
	switch sign := symbols[string(l.peek(1))]; {
	case isDigit(l.peek(1)):
		l.at++
		return text + "e" + l.take(isDigit)
	case (sign == "+" || sign == "-") && isDigit(l.peek(2)):
		l.at += 2
		return text + "e" + sign + l.take(isDigit)
	}
	return text
}

func numberToken(kind tokenKind, text string, column int) (token, *Error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return token{}, errorAt(column, "%s is not a number that a computer can hold", suggest.Excerpt(text))
	}
	return token{kind, text, value, column}, nil
}
