package umbridge

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

var outputs = map[string]string{
	`{"output": [[1, -2.5e3], [0]]}`:                                  "[[1 -2500] [0]] true",
	`{"output":[[nan,inf,-inf,-nan]]}`:                                "[[NaN +Inf -Inf NaN]] true",
	`{"output": [[NaN, Infinity, -Infinity, null, 1e999]]}`:           "[[NaN +Inf -Inf NaN +Inf]] true",
	"\uFEFF" + `{"info": "nan \" inf", "output": [["NaN"]]}` + "\r\n": "[[NaN]] true",
	`{"output": [[None, 1.0]] }`:                                      "[[NaN 1]] true",
	`{"output": [1, 2]}`:                                              "[] false",
	`{"output": [[[1]]]}`:                                             "[] false",
	`{"output": [[true]]}`:                                            "[] false",
	`{"output": [[1nan]]}`:                                            "[] false",
	`{"output": [[1, 2`:                                               "[] false",
	`{}`:                                                              "[] false",
}

func TestParseOutput(t *testing.T) {
	for body, want := range outputs {
		if got := fmt.Sprint(parseOutput([]byte(body))); got != want {
			t.Errorf("%s gives %s, want %s", body, got, want)
		}
	}
}

func FuzzReply(f *testing.F) {
	for body := range outputs {
		f.Add([]byte(body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		got, ok := parseOutput(body)
		var plain struct{ Output [][]*float64 }
		if json.Unmarshal(body, &plain) == nil && plain.Output != nil && (!ok || !slices.EqualFunc(got, plain.Output, func(a []float64, b []*float64) bool {
			return slices.EqualFunc(a, b, func(x float64, y *float64) bool { return y == nil || x == *y })
		})) {
			t.Errorf("plain JSON is read as %v", got)
		}
		if line := (reply{status: 500, body: body}).String(); !utf8.ValidString(line) || len(line) > 1000 || strings.ContainsFunc(line, unicode.IsControl) {
			t.Errorf("the reply is worded as %q", line)
		}
	})
}
