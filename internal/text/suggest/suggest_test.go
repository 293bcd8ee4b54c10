package suggest_test

import (
	"testing"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

func TestHint(t *testing.T) {
	known := []string{"stress", "std", "E", "mean"}
	for word, want := range map[string]string{
		"stres": "; did you mean stress?",
		"sdt":   "; did you mean std?",
		"e":     "; did you mean E?",
		"MEAN":  "; did you mean mean?",
		"q":     "; use E, mean, std or stress",
	} {
		if got := suggest.Hint(word, known); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
