// Package suggest words the hints that follow an unknown name.
package suggest

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	maxListed = 20
	maxShown  = 60 // characters of a user's text that a message repeats
)

// Hint returns "; did you mean x?" if a known word is close to word, the known
// words if they are few, and otherwise nothing.
func Hint(word string, known []string) string {
	known = slices.Sorted(slices.Values(known))
	if best := nearest(word, known); best != "" {
		return "; did you mean " + best + "?"
	}
	if len(known) == 0 || len(known) > maxListed {
		return ""
	}
	return "; use " + List(known, "or")
}

// Choice is Hint for a short, fixed set of words: it always lists them.
func Choice(word string, known []string) string {
	all := List(known, "or")
	if best := nearest(word, known); best != "" {
		return "; did you mean " + best + "? The choices are " + all
	}
	return "; use " + all
}

func nearest(word string, known []string) string {
	length := utf8.RuneCountInString(word)
	if length > maxShown {
		return ""
	}
	word = strings.ToLower(word)
	best, least := "", min(length, (length+1)/3+1)
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(word, lower)
		if distance == 2 && sorted(word) == sorted(lower) {
			distance = 1 // two letters changed places
		}
		if distance < least {
			best, least = candidate, distance
		}
	}
	return best
}

func sorted(word string) string {
	return string(slices.Sorted(slices.Values([]rune(word))))
}

// List joins words as a sentence does: "a, b or c".
func List(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

// Excerpt shortens a user's text to a length that suits a message.
func Excerpt(text string) string {
	count := 0
	for i := range text {
		if count++; count > maxShown {
			return text[:i] + "…"
		}
	}
	return text
}
