package table

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
)

func TestCanonicalCells(t *testing.T) {
	for column, cases := range map[string]map[string]string{
		"price": {
			"5801.50": "5801.5", "5801,5": "5801.5", "0,005": "0.005", "1234.567": "1234.567", ".5": "0.5",
			"100":     "100",
			"1,234.5": "1234.5", "1.234,567": "1234.567", "1.234.567": "1234567", "1\u202f234,5": "1234.5",
			"1’234": "1234",
			"−2,5":  "-2.5", "(2.5)": "-2.5", "2.5-": "-2.5", "+3": "3", "8,5 %": "8.5%", "1,125%": "1.125%",
			"€ 12,50": "12.5", "1,5E+03": "1.5E+03",
			"-": "-", "12,34,56": "12,34,56", "1,23.4": "1,23.4", "1 2": "1 2", "1.2.3": "1.2.3",
			"1,234.567,8": "1,234.567,8", "5k": "5k",
		},
		"expiry": {
			"Mar27": "2027-03", "MAR-27": "2027-03", "März 2027": "2027-03", "202703": "2027-03", "2027/3": "2027-03",
			"H27":     "2027-03",
			"03/2027": "2027-03", "19MAR27": "2027-03-19", "20270319": "2027-03-19", "19.03.2027 00:00": "2027-03-19",
			"27-Mar": "27-Mar", "H7": "H7", "202713": "202713", "Mar": "Mar", "03/27": "03/27",
		},
		"trade_date": {
			"3.4.2027": "2027-04-03", "19.03.27": "2027-03-19", "19/03/2027": "2027-03-19", "3/19/27": "2027-03-19",
			"04/04/2027":   "2027-04-04",
			"Mar 19, 2027": "2027-03-19", "19-Mar-27": "2027-03-19", "2027/03/19": "2027-03-19",
			"2027-03-19T00:00:00Z": "2027-03-19",
			"46465":                "2027-03-19", "12345": "12345", "30.02.2027": "30.02.2027", "27-03-19": "27-03-19",
			"Mar27": "Mar27", "00.03.2027": "00.03.2027", "19.03.2027 11:00": "19.03.2027 11:00",
		},
		"at": {
			"15.12.2026 11:00": "2026-12-15T11:00:00", "12/15/2026 1:05:09 PM": "2026-12-15T13:05:09",
			"15 Dec 2026 12:00 am CET":      "2026-12-15T00:00:00",
			"2026-12-15T11:00:00.250+01:00": "2026-12-15T11:00:00.25+01:00",
			"2026-12-15 10:00 UTC":          "2026-12-15T10:00:00Z",
			"20261215-10:00:00":             "2026-12-15T10:00:00", "11:00": "11:00",
			"46371,4569444444": "2026-12-15T10:58:00",
			"46371.46":         "46371.46",
		},
		"closes": {"8:00": "08:00", "22:00:00": "22:00", "08:15:01": "08:15:01",
			"5:00 PM America/New_York": "17:00 America/New_York", "noon": "noon"},
		"flex": {"TRUE": "true", "Ja": "true", "0": "false", "maybe": "maybe"},
	} {
		for text, want := range cases {
			if got := dump("product;"+column+"\nA;"+text+"\n", Options{}); got != "A "+want {
				t.Errorf("%s %q: got %q, want %q", column, text, got, want)
			}
		}
	}
}

func TestTheFileSettlesWhatACellLeavesOpen(t *testing.T) {
	for _, c := range []struct {
		file string
		o    Options
		want string
	}{
		{"product,price\nA,97.900\nB,1.050\n", Options{}, "A 97.9 / B 1.05"},
		{"product,price\nA,\"1,500\"\n", Options{},
			`line 2, column price: "1,500" is ambiguous: it is 1500 with --decimal point and 1.5 with --decimal comma`},
		{"product,price\nA,\"1,500\"\nB,2.5\n", Options{}, "A 1500 / B 2.5"},
		{"product,price\nA,2.000\nB,\"97,905\"\n", Options{}, `"2.000" is ambiguous`},
		{"product,price\nA,97.900\nB,\"2,5\"\n", Options{}, `the file is comma-separated, yet line 3 has "2,5"`},
		{"product;price\nA;1.500\n", Options{}, "is ambiguous"},
		{"product\tprice\nA\t1,500\n", Options{}, "is ambiguous"},
		{"product;price\nA;1.500\nB;1,500\nC;2,5\n", Options{}, "A 1500 / B 1.5 / C 2.5"},
		{"product;price\nA;1.500\nB;2.5\nC;2,5\n", Options{}, `both habits (line 3 has "2.5", line 4 has "2,5")`},
		{"product;price;note\nA;1.500;2,5\n", Options{}, "is ambiguous"},
		{"product;price\nA;1.500\n", Options{Decimal: "comma"}, "A 1500"},
		{"product;price\nA;1.500\n", Options{Decimal: "point"}, "A 1.5"},
		{"product;price\nA;2.5\n", Options{Decimal: "comma"}, "A 2.5"},
		{"product;price\nA;2.5\nB;2,5\n", Options{Decimal: "comma"}, `"2.5" is not a number with --decimal comma`},
		{"product;price\nA;97.905\nB;2.5\n", Options{Decimal: "comma"},
			`"97.905" is ambiguous: --decimal comma is set, yet line 3 has "2.5"`},
		{"product,lots\nA,2.000\n", Options{}, `"2.000" is ambiguous: it is 2 with --decimal point and 2000 with`},
		{"product,lots\nA,2.000\n", Options{Decimal: "comma"}, "A 2000"},
		{"product,price,lots\nA,2.5,500.000\n", Options{}, "A 2.5 500"},
		{"product;price\n", Options{Decimal: "dot"}, "neither point nor comma"},

		{"product,expiry\nA,03/04/2027\n", Options{},
			"it is 2027-04-03 with --date-order dmy and 2027-03-04 with --date-order mdy"},
		{"product,expiry\nA,03/04/2027\nB,19/03/2027\n", Options{}, "A 2027-04-03 / B 2027-03-19"},
		{"product,expiry,at\nA,03/04/2027,12/15/2026 11:00\n", Options{}, "A 2027-03-04 2026-12-15T11:00:00"},
		{"product,expiry\nA,03/04/2027\nB,19/03/2027\nC,03/19/2027\n", Options{}, "both habits"},
		{"product,expiry\nA,03/04/2027\n", Options{DateOrder: "mdy"}, "A 2027-03-04"},
		{"product,expiry\nA,03/04/2027\nB,19/03/2027\n", Options{DateOrder: "mdy"},
			`--date-order mdy is set, yet line 3 has "19/03/2027"`},
		{"product,expiry\nA,19/03/2027\n", Options{DateOrder: "mdy"}, "is not a date with --date-order mdy"},
	} {
		got := dump(c.file, c.o)
		if !strings.Contains(got+"\n", c.want) || strings.HasPrefix(c.want, "A ") && got != c.want {
			t.Errorf("%q: got %q, want %q", c.file, got, c.want)
		}
	}
}

// Whatever a file's one habit is, each of its prices is read as it was meant or is called ambiguous.
func TestNoPriceIsMisread(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	habits := [][2]string{{".", ""}, {".", ","}, {".", "'"}, {",", ""}, {",", "."}, {",", " "}}
	read, refused := 0, 0
	for range 3000 {
		habit, separator := habits[random.IntN(len(habits))], []string{";", "\t", ","}[random.IntN(3)]
		if separator == "," && habit == [2]string{",", "."} {
			continue // alone, 1.500 in a comma-separated file is by rule one and a half
		}
		file, prices := "product"+separator+"price\n", make([]decimal.Decimal, 1+random.IntN(3))
		for i := range prices {
			places := random.Int32N(5)
			prices[i] = decimal.New(random.Int64N(1<<(4+random.IntN(28))), -places)
			whole, fraction, _ := strings.Cut(prices[i].StringFixed(places), ".")
			for at := len(whole) - 3; at > 0; at -= 3 {
				whole = whole[:at] + habit[1] + whole[at:]
			}
			file += fmt.Sprintf("A%s\"%s\"\n", separator, strings.TrimSuffix(whole+habit[0]+fraction, habit[0]))
		}
		for i, got := range strings.Split(dump(file, Options{}), " / ") {
			if strings.Contains(got, "is ambiguous") {
				refused++
			} else if read++; got != "A "+prices[i].String() {
				t.Fatalf("%q: row %d is %q, want %s", file, i, got, prices[i])
			}
		}
	}
	if refused == 0 || refused*10 > read {
		t.Errorf("%d prices read and %d refused", read, refused)
	}
}
