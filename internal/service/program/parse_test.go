package program

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

var commands = map[string]string{
	`python3  model.py`:                   `[] ["python3" "model.py"] <nil>`,
	`"/opt/my solver/run" --modes=1,2 ''`: `[] ["/opt/my solver/run" "--modes=1,2" ""] <nil>`,
	`my\ solver a"b c"'d' "\"\n" '\'`:     `[] ["my solver" "ab cd" "\"\\n" "\\"] <nil>`,
	`OMP_NUM_THREADS=1 sh -c 'a | b' x=1`: `["OMP_NUM_THREADS=1"] ["sh" "-c" "a | b" "x=1"] <nil>`,
	`ccx strip && python3 post.py`:        `has & outside quotes`,
	`run "a`:                              `opens a quote " that does not close`,
	`A=1 `:                                `names no program`,
}

func TestParseCommand(t *testing.T) {
	for text, want := range commands {
		c, err := parseCommand(text, true)
		if got := fmt.Sprintf("%q %q %v", c.variables, c.words, err); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
	if c, _ := parseCommand(`"C:\My Solver\run.exe" .\deck`, false); !slices.Equal(c.words, []string{`C:\My Solver\run.exe`, `.\deck`}) {
		t.Errorf("a command for Windows gives %q", c.words)
	}
}

func FuzzCommand(f *testing.F) {
	for text := range commands {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := parseCommand(text, true)
		if err != nil {
			return
		}
		var quoted []string
		for _, word := range slices.Concat(c.variables, c.words) {
			quoted = append(quoted, "'"+strings.ReplaceAll(word, "'", `'\''`)+"'")
		}
		if again, err := parseCommand(strings.Join(quoted, " "), true); err != nil || !slices.Equal(again.words, c.words) {
			t.Errorf("%q becomes %q, %v", c.words, again.words, err)
		}
	})
}

var printouts = map[string]string{
	`{"b": 2, "a": -1.5E+02, "note": "} {"}`:                        "[-150 2]",
	"\uFEFFstep {1} \"of\n{\"open\n{\n \"a\": 1,\r\n \"b\": 2\n}\n": "[1 2]",
	`{"a": 0, "b": 0} Done.{"a": 1, "b": 2} {"seconds": 3} bye }`:   "[1 2]",
	`{"step": 1` + "\n" + `{"a": 1, "b": 2}`:                        "[1 2]",
	`{"a": 1, "b": 2, "coarse": {"a": 3, "b": 4}}`:                  "[1 2]",
	`{"a": NaN, "b": -Infinity}`:                                    "[NaN -Inf]",
	`{"a": null, "b": inf}`:                                         "[NaN +Inf]",
	`{"a": 0, "b": 0} {"a": 1}`:                                     "it printed no output b",
	`{"a": [1], "b": 2}`:                                            "its output a is not one number",
	`{'a': 1, 'b': 2}`:                                              "no object",
	`{"a": 1, "b": 2`:                                               "no object",
}

func TestFindOutputs(t *testing.T) {
	names := []string{"a", "b"}
	for text, want := range printouts {
		got := "no object"
		if printed := findOutputs([]byte(text), names); printed != nil {
			got = fmt.Sprint(printed.numbers(names))
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
	if findOutputs([]byte(strings.Repeat(`{"a":`, 20_000)), names) != nil {
		t.Error("braces that never close gave an object")
	}
}

func FuzzOutputs(f *testing.F) {
	for text := range printouts {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		printed := findOutputs(text, []string{"a"})
		values, fault := printed.numbers([]string{"a"})
		var plain map[string]*float64
		if json.Unmarshal(text, &plain) == nil && plain["a"] != nil && !slices.Equal(values, []float64{*plain["a"]}) {
			t.Errorf("plain JSON is read as %v, %s", values, fault)
		}
		_ = printed.hasText()
		if line := fault + printableEnd(text); !utf8.ValidString(line) || strings.ContainsFunc(line, unicode.IsControl) {
			t.Errorf("the message is %q", line)
		}
	})
}

var forms = map[string]string{
	"E={{a}},\r\n{{ b }} {{{a}}}": "E=60.0,\r\n-1.2345678901235e-20 {60.0}",
	"|{{a:8}}|{{b:8}}|{{b:12}}|":  "|    60.0|-1.2e-20|-1.23457e-20|",
	"{{1, 2}} {{a b}} \xe9{{a}}":  "{{1, 2}} {{a b}} \xe960.0",
	"\n\n{{A}}":                   "deck, line 3: {{A}} names none of /model/inputs; did you mean a?",
	"{{a:.3f}}":                   "deck, line 1: {{a:.3f}} must have a width from 8 to 80 after its colon, as in {{a:16}}",
}

func filled(text string) string {
	f, err := parseForm("deck", []byte(text), []string{"a", "b"})
	if f == nil {
		return fmt.Sprint(err)
	}
	var out strings.Builder
	_ = f.fill(&out, []float64{60, -1.2345678901234567e-20}) // a Builder takes everything
	return out.String()
}

func TestForms(t *testing.T) {
	for text, want := range forms {
		if got := filled(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func FuzzForm(f *testing.F) {
	for text := range forms {
		f.Add(text, -1.2345678901234567e-100, uint8(0))
		f.Add(text, 99999999.6, uint8(1))
	}
	f.Fuzz(func(t *testing.T, text string, x float64, extra uint8) {
		if got := filled(text); !strings.HasPrefix(got, "deck, line") && strings.Contains(got, "{{a}}") {
			t.Errorf("a placeholder is left in %q", got)
		}
		if !(math.Abs(x) < 1e308) { // rounding up could overflow
			return
		}
		width := leastWidth + int(extra)%20
		number := fitNumber(x, width)
		back, err := strconv.ParseFloat(number, 64)
		// A sign, a point and the longest exponent leave this many digits.
		digits := float64(width - len("-.e-100"))
		if err != nil || len(number) > width || !strings.Contains(number, ".") || math.Abs(back-x) > math.Abs(x)*math.Pow(10, 1-digits) {
			t.Errorf("%g in %d characters is %s", x, width, number)
		}
	})
}

func TestATailIsBounded(t *testing.T) {
	end := &tail{limit: 10}
	for i := range 1000 {
		fmt.Fprint(end, i)
	}
	if string(end.bytes()) != "6997998999" || len(end.kept) > 20 {
		t.Errorf("it keeps %q", end.kept)
	}
}
