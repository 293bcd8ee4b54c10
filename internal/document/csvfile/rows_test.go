package csvfile_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/document/csvfile"
)

// loads have the sum 424.6, the mean 53.075, the standard deviation 5.3936 and the median 52.95.
var loads = []float64{51.2, 47.9, 58.4, 54.7, 44.6, 60.3, 50.8, 56.7}

// rowsOf writes a row for each load, in which @ is its number and $ is the load.
func rowsOf(format string) string {
	var rows strings.Builder
	for i, load := range loads {
		rows.WriteString(strings.NewReplacer("@", fmt.Sprint(i+1), "$", fmt.Sprint(load), "&", string(rune('a'+i))).Replace(format) + "\n")
	}
	return rows.String()
}

func read(t *testing.T, text string) *csvfile.Column {
	t.Helper()
	column, err := csvfile.Request{Column: "load"}.Read(strings.NewReader(text))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return column
}

var (
	labelled = "bar,load\n" + rowsOf("B@,$")
	bare     = "load\n" + rowsOf("$")

	summarised = map[string]string{
		labelled + "\nStandard deviation,5.39\n":                  "5.39 in row 11 (Standard deviation) is the standard deviation",
		labelled + "Mean (kN),53.1\nSD,5.4\nMin,44.6\nMax,60.3\n": "44.6 in row 12 (Min) is the minimum",
		labelled + "Écart-type,5.05\nV [%],10.2\nn,8\n":           "row 12 (n) is the count",
		labelled + "s,5.5\n":                                      "approximate standard deviation",
		labelled + ",424.6\n":                                     "row 10 is the sum",
		labelled + "5% fractile,44.2\n":                           "5% fractile",
		bare + "424.6\n":                                          "row 10 is the sum",
		bare + "\n53.1\n5.4\n":                                    "row 11 is the mean",
		"load,remark\n" + rowsOf("$,") + "5.4,scatter\n":          "standard deviation",
		"bar,load\n" + rowsOf("&,$") + "scatter,5.39\n":           "standard deviation",
		"no,day,load\n" + rowsOf("@,28,$") + ",Moy.,53.08\n":      "is the mean",
		"bar,load\nMedia,53.1\n" + rowsOf("B@,$"):                 "row 2 (Media) is the mean",
		strings.Replace(labelled, "B5", "Lot mean,53.05\nB5", 1):  "row 6 (Lot mean) is the mean",
	}
	laidOut = []string{
		"bar   load\n" + rowsOf("B@   $"),
		"Tests of the load\n\n bar load\tday \n" + rowsOf("  B@ $\t28 "),
		"bar no   load   day of test\n" + rowsOf("B @   $   28"),
		"# day load\n" + rowsOf("28 $"),
		"\"day\" \"load\"\n" + rowsOf(`"@" 28 $`),
		"\"load\",\"day\"\n" + rowsOf(`"@",$,28`),
		"\"load\"\n" + rowsOf(`"@" $`),
		"\"\",\"load\"\n" + rowsOf(`"@",$`),
		"load\n5.12+001\n4.79D+01\n0.584+002\n5.4700+01\n4.46d1\n60.3\n50.8\n56.7\n",
		"bar,load,remark\n" + strings.Replace(rowsOf("B@,$"), "44.6", "44.6,cracked", 1),
	}
)

func TestASummaryIsLeftOutAndNamed(t *testing.T) {
	for text, mentions := range summarised {
		if column := read(t, text); !slices.Equal(column.Values, loads) || !strings.Contains(strings.Join(column.Doubts, " "), mentions) {
			t.Errorf("%q gives %+v, want %q", text, column, mentions)
		}
	}
}

func TestADoubtfulRowIsUsedAndNamed(t *testing.T) {
	remarks := "bar,day,load,remark\n" + rowsOf("B@,28,$")
	for text, mentions := range map[string]string{
		labelled + "Required,40\n": "40 in row 10 (Required) is at an end",
		labelled + ",44.6\n":       "row 10 is the minimum",
		bare + "\n7.7\n":           "row 11 is set apart",
		bare + "5.4\n":             "standard deviation",
		bare + "53.1\n":            "row 10 is the mean",
		"bar,load\n" + rowsOf("&,$") + "lowest,44.6\n":                    "is the minimum",
		remarks + "B9, east,28,52.2\n":                                    "28 in row 10 (B9) may be in the wrong column",
		"bar,day,load,mm\n" + rowsOf("B@,28,$,12") + "B9, east,28,52.2\n": "the cells before it are unlike",
		remarks + "B9,28,52,2\n":                                          "has a number in column 4",
		"bar,day,load,mm\n" + rowsOf("B@,28,$,12") + "B9,52.2,12\n":       "has no number in column 4",
	} {
		if column := read(t, text); len(column.Values) != len(loads)+1 || !strings.Contains(strings.Join(column.Doubts, " "), mentions) {
			t.Errorf("%q gives %+v, want %q", text, column, mentions)
		}
	}
}

func TestTablesAsOtherProgramsSaveThem(t *testing.T) {
	for _, text := range laidOut {
		if column := read(t, text); !slices.Equal(column.Values, loads) || column.Doubts != nil {
			t.Errorf("%q gives %+v", text, column)
		}
	}
	if column := read(t, "  day load\n"+rowsOf("@  28 $")); !slices.Equal(column.Values, loads) || len(column.Doubts) != 1 {
		t.Errorf("row names without quotes give %+v", column)
	}
	if column := read(t, "load\n1 310.5\n2 298.0\n3 305.1\n"); len(column.Doubts) != 1 {
		t.Errorf("row numbers that look like thousands give %+v", column)
	}
}

// A value alone can be a statistic by chance, so a table without labels has a few false doubts.
func TestTablesOfTestsAloneLoseNoRowAndAreRarelyDoubted(t *testing.T) {
	const tables = 2000
	random := rand.New(rand.NewPCG(1, 2))
	for format, most := range map[string]int{"C%[1]d,%.1[2]f\n": tables / 500, "%[1]d,%.0[2]f\n": tables / 500, ",%.1[2]f\n": tables / 25, ",%.0[2]f\n": tables / 25} {
		doubted := 0
		for range tables {
			text, count, cov := "bar,load\n", 4+random.IntN(30), 0.05+0.25*random.Float64()
			for i := range count {
				text += fmt.Sprintf(format, i+1, 40*math.Exp(cov*random.NormFloat64()))
			}
			column := read(t, text)
			if len(column.Values) != count {
				t.Fatalf("%q gives %+v", text, column)
			}
			doubted += min(1, len(column.Doubts))
		}
		if t.Logf("%q: %d doubted", format, doubted); doubted > most {
			t.Errorf("%d of %d tables like %q are doubted", doubted, tables, format)
		}
	}
}
