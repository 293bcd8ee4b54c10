package csvfile_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// inLots writes the loads as two lots of four, each with its mean below. In the formats, & is the lot's
// letter, % its number, @ the test's number and $ the value.
func inLots(header, test, subtotal string) string {
	text := header + "\n"
	for lot, mean := range []string{"53.05", "53.10"} {
		write := func(format string, number int, value any) {
			text += strings.NewReplacer("&", string(rune('P'+lot)), "%", fmt.Sprint(lot+1), "@", fmt.Sprint(number), "$", fmt.Sprint(value)).Replace(format) + "\n"
		}
		for i, load := range loads[4*lot : 4*lot+4] {
			write(test, i+1, load)
		}
		write(subtotal, 0, mean)
	}
	return text
}

func TestSubtotalsAreLeftOutAndNamed(t *testing.T) {
	for _, text := range []string{
		inLots("lot,load", "&,$", "& avg,$"),
		inLots("lot,load", "&,$", "& Mean,$"),
		inLots("lot,load", "&,$", "xbar,$"),
		inLots("lot,load", "&,$", "平均,$"),
		inLots("lot,load", "&,$", "& avg,$\n& n,4"),
		inLots("lot,load", "&,$", "& avg,$") + "overall,53.075\n",
		inLots("lot,load", "Lot %,$", "Lot % avg,$"),
		inLots("lot,load", "L%-@,$", "L% avg,$"),
		inLots("lot,no,load", "&,@,$", "&,,$"),
		inLots("lot,no,load", "&,&@,$", "&,avg,$"),
		inLots("lot,load,no", "&,$,@", "&,$,"),
		inLots("lot,load,remark", "&,$", "&,$,avg"),
		labelled + "m-2s,42.3\nm+2s,63.9\n",
	} {
		column := read(t, text)
		others := strings.Count(text, "\n") - 1 - len(loads)
		if !slices.Equal(column.Values, loads) || strings.Count(strings.Join(column.Doubts, " "), "left out") != others {
			t.Errorf("%q gives %+v", text, column)
		}
	}
}

func TestOneSignOfASubtotalOrALimitNamesTheRow(t *testing.T) {
	for text, named := range map[string]int{
		inLots("lot,load", "&,$", "& char,41.3"):                2,
		inLots("lot,no,load", "&,@,$", "&,,41.3"):               2,
		inLots("lot,load", "&,$", "&,$"):                        2,
		labelled + "m-2s,41.3\n":                                1,
		labelled + "B8b,41.3\n":                                 0,
		"site,load\n" + rowsOf("&,$") + "i,50.0\nRequired,40\n": 1,
		"site,load\n" + rowsOf("&,$") + "i,50\nj,40\n":          0,
	} {
		if column := read(t, text); len(column.Values) != strings.Count(text, "\n")-1 || len(column.Doubts) != named {
			t.Errorf("%q gives %+v, want %d doubts", text, column, named)
		}
	}
}

// Some batches have one test, and some tests have a remark or have lost their number.
func TestUntidyBatchesOfTestsLoseNoRowSilentlyAndAreRarelyDoubted(t *testing.T) {
	const tables = 2000
	random := rand.New(rand.NewPCG(3, 4))
	doubted, shortened := 0, 0
	for range tables {
		text, count := "lot,no,load,remark\n", 0
		for lot := range 3 + random.IntN(5) {
			for i := range 1 + random.IntN(8) {
				number, remark := fmt.Sprint(i+1), ""
				if random.IntN(50) == 0 {
					number = ""
				}
				if random.IntN(15) == 0 {
					remark = "cracked"
				}
				text += fmt.Sprintf("%c,%s,%.1f,%s\n", 'A'+lot, number, 40*math.Exp(0.15*random.NormFloat64()), remark)
				count++
			}
		}
		column := read(t, text)
		if lost := count - len(column.Values); lost != strings.Count(strings.Join(column.Doubts, " "), "left out") {
			t.Fatalf("%q gives %+v", text, column)
		}
		doubted, shortened = doubted+min(1, len(column.Doubts)), shortened+min(1, count-len(column.Values))
	}
	if t.Logf("%d doubted, %d shortened", doubted, shortened); doubted > tables/12 || shortened > tables/100 {
		t.Errorf("of %d tables, %d are doubted and %d lose a row", tables, doubted, shortened)
	}
}
