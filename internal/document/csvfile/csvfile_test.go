package csvfile_test

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pfbound/pfbound/internal/document/csvfile"
	"github.com/pfbound/pfbound/internal/text/lines"
)

const clean = "id,Stärke,note\n1,31.5,a\n2,-2,b\n3,1200.25,c\n"

func saved(tb testing.TB) map[string]string {
	tb.Helper()
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	if err != nil {
		tb.Fatal(err)
	}
	return map[string]string{
		"clean":            clean,
		"with a mark":      "\ufeffStärke,id\n31.5,1\n-2,2\n1200.25,3",
		"UTF-16 with tabs": wide,
		"Windows-1252":     strings.ReplaceAll(clean, "ä", "\xe4"),
		"semicolons":       "sep=;\nid;Stärke;note, if any\n1;31,5;a\n2;−2;b\n3;1.200,25;c\n",
		"quoted":           "\"id\", \"Stärke\",note\n1,\"31,5\",\"two\nlines, \"\"quoted\"\"\"\n2,-2,5\" bar\n3,\"1 200,25\",\n",
		"title":            "Stärke\nTests, of May,,\n,,\n\n" + clean + ",,\n\n",
		"letter case":      strings.ReplaceAll(clean, "Stärke", " STA\u0308RKE "),
		"similar names":    "stärke,Stärke\n0,31.5\n0,-2\n0,1.20025e3\n",
		"line ends":        "id,Stärke\r1,31.5\r\n2,-2\n3,1200.25\r",
		"one column":       "Stärke\n\nStärke\n31,5\n\n-2\n1200,25\n",
	}
}

func TestAFileAsPeopleSaveItReadsLikeACleanOne(t *testing.T) {
	for name, text := range saved(t) {
		column, err := csvfile.Request{Column: "Stärke"}.Read(strings.NewReader(text))
		if err != nil || !slices.Equal(column.Values, []float64{31.5, -2, 1200.25}) || column.Empty != 0 {
			t.Errorf("%s gives %+v, %v", name, column, err)
		}
	}
}

func TestWhatTellsTheDecimalMark(t *testing.T) {
	for _, test := range []struct {
		csvfile.Request
		text string
		want float64
	}{
		{csvfile.Request{}, "1.234\n", 1.234},
		{csvfile.Request{}, "Load in kN\n1,234\n0,5\n", 1.234},
		{csvfile.Request{Decimal: "."}, "1,234\n", 1234},
		{csvfile.Request{Column: "x"}, "x;y\n1,234;7\n", 1.234},
		{csvfile.Request{Column: "x"}, "x;y\n1.234;7,5\n", 1234},
		{csvfile.Request{Column: "x"}, "x,y\n\"1,234\",7.5\n", 1234},
	} {
		if column, err := test.Read(strings.NewReader(test.text)); err != nil || column.Values[0] != test.want {
			t.Errorf("%q gives %+v, %v", test.text, column, err)
		}
	}
}

func TestEmptyCellsAreCounted(t *testing.T) {
	column, err := csvfile.Request{Column: "x"}.Read(strings.NewReader("id,x\n1,\n\n2,7\n3\n"))
	if err != nil || column.Empty != 2 || !slices.Equal(column.Rows, []int{4}) {
		t.Errorf("got %+v, %v", column, err)
	}
}

func TestFaults(t *testing.T) {
	for _, test := range [][3]string{
		{"load", "id,load\n1,2\n2,n/a\n", `line 3: "n/a" in row 3 is not a number`},
		{"load", "id,load\n1,NaN\n", "is not a number"},
		{"load", "id,load\n1,1e999\n", "too large"},
		{"load", "id,load\n1,2,5\n", "line 2: the row has 3 cells"},
		{"load", "id;load\n1;1.234\n", `say which with "decimal"`},
		{"load", "id\tload\n1\t1,234\n", `say which with "decimal"`},
		{"load", "id;load\n1;1.5\n2;2,5\n", `line 3: "2,5" does not have the decimal mark "."`},
		{"load", "load,note\n1,\"open\n2,b\n3,c\n", "line 2: a quote opens"},
		{"load", "id,load\na,1\nb,2\nTotal:,3\n", "line 4: the row \"Total:\" looks like a summary"},
		{"load", "id day load\na 7 1.5\nb 2.5\n", "line 3: the row has 2 cells, and the header has 3; spaces cannot"},
		{"load", "id,peak load now\n1,2\n", "no column load"},
		{"load", "id,load\nA,1,234.5\nB,2,345.5\n", "line 2: the row has 3 cells"},
		{"load", "load\n1.5-100\n", "is not a number"},
		{"", "1  2.5\n", "several columns"},
		{"load", "Load,LOAD\n1,2\n", "two columns"},
		{"laod", "id,load\n1,2\n", "load"},
		{"load", "load\n", "no values"},
		{"load", "1\n2\n", "leave column out"},
		{"load", "PK\x03\x04", "save it as CSV"},
		{"", "id,load\n1,2\n", "several columns"},
		{"", "1;2\n", "several columns"},
		{"", "", "no values"},
	} {
		if _, err := (csvfile.Request{Column: test[0]}).Read(strings.NewReader(test[1])); err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("%q gives %v, want %q", test[1], err, test[2])
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range saved(f) {
		f.Add(text, "Stärke")
		f.Add(text, "")
	}
	for _, text := range slices.AppendSeq(slices.Clone(laidOut), maps.Keys(summarised)) {
		f.Add(text, "load")
	}
	f.Fuzz(func(t *testing.T, text, name string) {
		column, err := csvfile.Request{Column: name}.Read(strings.NewReader(text))
		if _, named := errors.AsType[*lines.Error](err); err != nil && !named {
			t.Fatal(err)
		}
		if err == nil && (len(column.Values) == 0 || len(column.Values) != len(column.Rows) || slices.ContainsFunc(column.Values, func(x float64) bool { return math.IsNaN(x - x) })) {
			t.Errorf("got %+v", column)
		}
	})
}
