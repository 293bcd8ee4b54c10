package document_test

import (
	"testing"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/problem"
)

func FuzzQuestion(f *testing.F) {
	whole := []problem.Parameter{{Name: "a.mean", Lower: 1, Upper: 2}, {Name: "ω", Lower: -1, Upper: -1}}
	for _, seed := range []string{`{"parameters": {"a.mean": [1, 1.5], "ω": -1}}`, "\ufeff{\"parameters\": {}}", `{"parameters": {"a.mean": [1e999, null]}}`, `[]`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		narrowed, err := document.Narrowed(whole, data)
		if err != nil && (!document.IsWrong(err) || err.Error() == "") {
			t.Fatalf("%#v is no fault of the question", err)
		}
		for j, p := range narrowed {
			if !(whole[j].Lower <= p.Lower && p.Lower <= p.Upper && p.Upper <= whole[j].Upper) {
				t.Errorf("%v is not within %v", p, whole[j])
			}
		}
	})
}
