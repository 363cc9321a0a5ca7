package limitsfile

import (
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/table"
)

func TestReadsWhatItWrites(t *testing.T) {
	const file = `account,product,class,types,max_trade_quantity,max_daily_quantity,max_trade_notional,max_daily_notional,currency,rates,max_price_deviation
(firm),*,,,,0,,,,,
ACME,FESX,,BLOCK EFP_I,5000,10000,,,,,1.5%
ACME,,BOND_FUTURE,,,,999999999999999999.00000001,2000000000,EUR,CHF=1.07 USD=0.92,0.25
007,*,,,,,,,,,
`
	sets, err := Read("limits.csv", strings.NewReader(file), table.Options{})
	if err != nil || len(sets) != 3 || sets[0].Account != "" || len(sets[1].Limits) != 2 {
		t.Fatalf("%+v, %v", sets, err)
	}
	var out strings.Builder
	if err := table.WriteCSV(&out, ',', slices.Values(Rows(sets))); err != nil || strings.ReplaceAll(out.String(), "\r", "") != file {
		t.Fatalf("%s%v", &out, err)
	}
}

func TestAnExportKeepsTheFirmApartAndItsCollars(t *testing.T) {
	const file = `account,product,max_price_deviation,collar_from
(firm),*,2%,FAIR_VALUE
"""(firm)""",*,1%,
`
	for text, round := file, 0; round < 2; round++ {
		sets, err := Read("limits.csv", strings.NewReader(text), table.Options{})
		if err != nil || len(sets) != 2 || sets[0].Account != "" || sets[1].Account != Firm || sets[0].Limits[0].CollarFrom == "" {
			t.Fatalf("%s%+v, %v", text, sets, err)
		}
		var out strings.Builder
		if err := table.WriteCSV(&out, ',', slices.Values(Rows(sets))); err != nil {
			t.Fatal(err)
		}
		text = out.String()
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	const head = "account,product,max_daily_quantity\n"
	for file, want := range map[string][]string{
		"account,product,max_dayly_quantity\nA,FESX,1\n": {"max_dayly_quantity", "is not one of"},
		head:                             {"holds no limits"},
		head + "A,FESX,1\n,FDAX,1\n":     {"line 3", "needs an account"},
		head + "A,FESX,1\nA,fesx,2\n":    {"line 3", "line 2 is for the same account and FESX"},
		head + "A,FESX,1\nEnd of file\n": {"line 3"},
		head + "Firm,FESX,1\n":           {"line 2", "write (firm)"},
		head + "A,,1\n":                  {"line 2", "either a product"},
		head + "A,FESX,none\n":           {"line 2", `max_daily_quantity "none" is not a number`},
		"account\tproduct\tmax_daily_quantity\nA\tFESX\t10.000\n": {"line 2", "--decimal"},
	} {
		_, err := Read("limits.csv", strings.NewReader(file), table.Options{})
		if err == nil || slices.ContainsFunc(want, func(text string) bool { return !strings.Contains(err.Error(), text) }) {
			t.Errorf("%q: error %v, want %q", file, err, want)
		}
	}
}

func TestQuantityWithAThousandsPointIsNeverReadAsSmall(t *testing.T) {
	sets, err := Read("limits.csv", strings.NewReader("account,product,max_daily_quantity\nA,FESX,2.000\n"), table.Options{})
	if err == nil && *sets[0].Limits[0].MaxDailyQuantity != 2000 || err != nil && !strings.Contains(err.Error(), "--decimal") {
		t.Errorf("%+v, %v", sets, err)
	}
}
