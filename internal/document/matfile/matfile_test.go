package matfile_test

import (
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pfbound/pfbound/internal/document/matfile"
	"github.com/pfbound/pfbound/internal/text/lines"
)

const (
	banner = "%%MatrixMarket matrix "
	sized  = "3 3 5\n1 1 4\n2 1 -1\n2 2 5\n3 2 -2.5\n3 3 6\n"
)

var (
	want = [3][3]float64{{4, -1, 0}, {-1, 5, -2.5}, {0, -2.5, 6}}

	formats = map[string]string{
		"symmetric":    banner + "coordinate real symmetric\n% a comment\n3 3 5\n1 1 4\n2 1 -1\n2 2 5\n3 2 -2.5\n3 3 6\n",
		"general":      banner + "coordinate real general \n3 3 7\n1 1 4\n2 1 -1\n1 2 -1\n2 2 5\n3 2 -2.5\n2 3 -2.5\n3 3 6\n",
		"array":        banner + "array real general\n3 3\n4\n-1\n0\n-1\n5\n-2.5\n0\n-2.5\n6\n",
		"half array":   banner + "array real symmetric\n3 3\n4\n-1\n0\n5\n-2.5\n6\n",
		"CalculiX":     "1 1  4.0e+00\n1 2 -1.0e+00\n2 2  5.0e+00\n1 3  0.0e+00\n2 3 -2.5e+00\n3 3  6.0e+00\n",
		"Abaqus":       "1 1 4\n1 2 -1\n2 1 -1\n2 2 5\n2 3 -2.5\n3 2 -2.5\n3 3 6\n",
		"Abaqus nodes": "10,1, 10,1, 6\n9,2, 10,1, -2.5\n9,2, 9,2, 5\n9,2, -1,1, -1\n-1,1, -1,1, 4\n",
		"one percent":  "%MatrixMarket matrix coordinate real symmetric\n" + sized,
		"no percent":   "MatrixMarket matrix array real symmetric\n3 3\n4\n-1\n0\n5\n-2.5\n6\n",
		"late banner":  "% by Ann\n%% Matrix Market matrix coordinate real symmetric\n" + sized,
		"no banner":    "% a comment\n" + sized,
		"a mention":    "% MatrixMarket was the source\n1 1 4\n2 1 -1\n2 2 5\n3 2 -2.5\n3 3 6\n",
		"Fortran":      "1 1 4.0000+000\n2 1 -1.0000+000\n2 2 0.0500+002\n3 2 -25.000-001\n3 3 6.+0\n",
		"by elements":  "1 1 4\n2 1 -1\n2 2 2\n2 2 0.3D+01\n3.0e0 2.0e0 -2.5\n3 3 6",
	}
)

func dense(text string) (values [3][3]float64, err error) {
	m, err := matfile.Read(strings.NewReader(text))
	if err != nil {
		return values, err
	}
	a, err := m.Symmetric()
	for i := 0; err == nil && i < 9 && a.Size() == 3; i++ {
		values[i/3][i%3] = a.At(i/3, i%3)
	}
	return values, err
}

func TestEveryFormatAsPeopleSaveIt(t *testing.T) {
	for name, text := range formats {
		little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(text)
		for i, saved := range []string{
			text, little, big, "\ufeff" + text, "\n" + text + "\n\n", strings.TrimSpace(text),
			strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r"), strings.ReplaceAll(text, " ", "\t"),
		} {
			if got, err := dense(saved); err != nil || got != want {
				t.Errorf("%s, variant %d: got %v, %v", name, i, got, err)
			}
		}
	}
	if m, _ := matfile.Read(strings.NewReader(formats["Abaqus nodes"])); !slices.Equal(m.Labels, []string{"-1.1", "9.2", "10.1"}) {
		t.Errorf("the labels are %v", m.Labels)
	}
}

func TestFaults(t *testing.T) {
	long := strings.Repeat("1 1 1.25e+03\n", 20)
	for text, mentions := range map[string]string{
		"":                    "the file is empty",
		"*NODE\n1, 0, 0, 0\n": "line 2: this is not a matrix",
		"1 1 4\n2 1 x\n":      `line 2: "x" is not a finite number`,
		"1 1 4\n2 1 1e999\n":  "not a finite number",
		"1 1 4\n2 1 2,5\n":    "write decimals with a point",
		"1 1 4\n0 1 2\n":      "line 2: a row must be a whole number from 1",
		"1 1 4\n2 1":          "line 2: the file is truncated",
		"1 1 4\n2 1 1-2\n":    "not a finite number",
		strings.Repeat("1 1 1.25+003\n", 20) + "2 2 1.25+00": "line 21: the file is truncated",
		long + "2 2 1.2":              "line 21: the file is truncated",
		long + "2 2 1.25e+0":          "line 21: the file is truncated",
		"1 1 4\n2 1 1\n1 2 1.1\n":     "not symmetric: it has 1 at (2, 1) and 1.1 at (1, 2)",
		"1 1 4\n2 1 1\n2 3 1\n":       "not symmetric",
		strings.Repeat("7", 1<<21):    "longer than 1 MiB",
		banner + "array real general": "ends before the line of sizes",

		banner + "coordinate complex general\n":                   "real or integer, not complex",
		banner + "coordinate real general\n2 3 1\n":               "must be square",
		banner + "coordinate real general\n2 2 1\n3 1 1\n":        "line 3: a row must be a whole number from 1 to 2",
		banner + "coordinate real general\n2 2 2\n1 1 1\n":        "ends after 1 entries, and line 2 states 2",
		banner + "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n": "has 2 entries, but line 2 states 1",
	} {
		if _, err := dense(text); err == nil || !strings.Contains(err.Error(), mentions) {
			t.Errorf("%.80q gives %v, want %q", text, err, mentions)
		}
	}
}

func TestAFirstLineThatCouldBeSizesOrAnEntryIsDoubted(t *testing.T) {
	for _, test := range []struct {
		text, doubt string
		last        float64
	}{
		{sized, "", 6},
		{"2 2 7\n2 1 -1\n1 1 4\n", "", 7},
		{"2 2 2.0\n2 1 -1.5\n1 1 4\n", "", 2},
		{"2 2 3\n1 1 4\n2 1 -1\n2 2 5\n", "line 1 was taken for the sizes", 5},
		{"2 2 4\n1 1 4.5\n2 1 -1\n2 2 5\n", "line 1 was taken for an entry", 9},
	} {
		m, err := matfile.Read(strings.NewReader(test.text))
		if err != nil {
			t.Fatal(err)
		}
		if a, _ := m.Symmetric(); a.At(m.Size-1, m.Size-1) != test.last || !strings.HasPrefix(m.Doubt, test.doubt) || (m.Doubt == "") != (test.doubt == "") {
			t.Errorf("%q gives %v and the doubt %q", test.text, a.Values, m.Doubt)
		}
	}
}

func TestAHeaderAllocatesNothing(t *testing.T) {
	for _, header := range []string{"coordinate real general\n2000000 2000000 50000000", "array real general\n7000 7000", "coordinate real general\n1e12 1e12 1e15"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := matfile.Read(strings.NewReader(banner + header + "\n1 1 1\n"))
		if runtime.ReadMemStats(&after); err == nil || after.TotalAlloc-before.TotalAlloc > 1<<20 {
			t.Errorf("%q takes %d bytes, and gives %v", header, after.TotalAlloc-before.TotalAlloc, err)
		}
	}
}

func TestLabels(t *testing.T) {
	if got, err := matfile.ReadLabels(strings.NewReader("513.1\r\n 513.10\n7, 3\n")); err != nil || !slices.Equal(got, []string{"513.1", "513.10", "7.3"}) {
		t.Errorf("got %v, %v", got, err)
	}
	if got, err := matfile.ReadLabels(strings.NewReader("1.3\n1.3\n2.3\n2.3\n")); err != nil || len(got) != 4 {
		t.Errorf("the labels of a shell give %v, %v", got, err)
	}
	for text, mentions := range map[string]string{"1.1\n01.1\n": "line 2: 1.1 is on line 1 already", "1.1\n2.1\n1.1\n2.1\n": "line 3: 1.1 is on line 1 already", "1.1\n2\n": "line 2: expected a node", "1.1\n2.": "line 2: a direction"} {
		if _, err := matfile.ReadLabels(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), mentions) {
			t.Errorf("%q gives %v, want %q", text, err, mentions)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("513.1\n513.2\n")
	for _, text := range formats {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, labelErr := matfile.ReadLabels(strings.NewReader(text))
		m, err := matfile.Read(strings.NewReader(text))
		for _, err := range []error{labelErr, err} {
			if _, named := errors.AsType[*lines.Error](err); err != nil && !named {
				t.Fatal(err)
			}
		}
		if err != nil || m.Size > 1000 {
			return
		}
		if a, err := m.Symmetric(); err == nil && (a.Size() != m.Size || len(a.Values) > m.Len()) {
			t.Errorf("%d entries in %d rows became %d in %d", m.Len(), m.Size, len(a.Values), a.Size())
		}
	})
}

func FuzzKinematics(f *testing.F) {
	f.Add("1.1\n1.1\n2.1\n2.1\n", "1 1 2\n1 3 1\n1 4 -1\n2 2 2\n3 3 2\n4 4 2\n")
	f.Add("1.1\n1.2\n1.3\n2.1\n2.2\n2.3\n-1.1\n", "1 1 2\n2 2 2\n3 3 2\n4 4 1\n5 5 3\n6 6 3\n2 6 1\n3 5 -1\n7 7 1\n")
	f.Fuzz(func(t *testing.T, dofs, entries string) {
		labels, labelErr := matfile.ReadLabels(strings.NewReader(dofs))
		m, err := matfile.Read(strings.NewReader(entries))
		if labelErr != nil || err != nil || m.Size != len(labels) {
			return
		}
		a, err := m.Symmetric()
		if err != nil {
			return
		}
		k := matfile.NewKinematics(labels, a, a)
		motion := k.Translation(1)
		k.Suspect(1)
		k.LostToSupports(motion)
		for row, moves := range motion {
			if averaged, _ := k.Averaged([]int{row}); moves != 0 && !strings.HasSuffix(labels[row], ".1") || len(averaged) != 1 {
				t.Errorf("%s moves by %g in the direction 1, and is the mean of %v", labels[row], moves, averaged)
			}
			k.Held(row)
		}
	})
}
