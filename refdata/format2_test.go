package refdata

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

func archivedFile(t *testing.T, s *Snapshot, name string) string {
	t.Helper()
	var archive bytes.Buffer
	if err := s.WriteArchive(&archive); err != nil {
		t.Fatal(err)
	}
	return string(must(fs.ReadFile(must(zip.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))), name)))
}

func TestFormat1IsWrittenAsFormat1(t *testing.T) {
	s := must(Load("testdata/format1"))
	if got := archivedFile(t, s, "format.txt"); got != "tesgate reference data 1\n" {
		t.Errorf("format.txt says %q", got)
	}
	for file, added := range map[string]string{
		"contracts.csv": "instrument_id", "products.csv": "underlying_symbol", "profiles.csv": "allow_broker",
	} {
		if strings.Contains(archivedFile(t, s, file), added) {
			t.Errorf("%s has the column %s, which a reader of format 1 refuses", file, added)
		}
	}
}

func TestWhatFormat1LacksIsWrittenAsFormat2AndNamesTheVersion(t *testing.T) {
	const contract = "date,product,expiry,last_trading_day,previous_settlement,%s\n" +
		"2026-12-15,FESX,2027-03,2027-03-19,5800,%s\n"
	seen := map[string]bool{must(files{}.load(t)).Version(): true}
	for name, f := range map[string]files{
		"an expiration date": {"contracts.csv": fmt.Sprintf(contract, "expiration_date", "2027-03-22")},
		"an instrument id":   {"contracts.csv": fmt.Sprintf(contract, "instrument_id", "4711")},
		"another id":         {"contracts.csv": fmt.Sprintf(contract, "instrument_id", "4712")},
		"a symbol":           {"products.csv": "product,underlying_symbol\nFESX,SX5E\n"},
		"a vendor's code":    {"products.csv": "product,vendor_codes\nFESX,VGA Index\n"},
		"instrument types":   {"products.csv": "product,instrument_types\nFESX,FUTURES_SPREAD\n"},
		"a skipped profile":  {"products.csv": "product,skipped_profiles\nFESX,LIS/OUTRIGHT\n"},
		"a flexible profile": {"profiles.csv": "product,instrument_type,min_quantity\nFESX,FLEXIBLE,5\n"},
		"a broker's entry":   {"profiles.csv": "product,allow_broker\nFESX,no\n"},
		"an alias":           {"aliases.csv": "alias,product\nfifty,FESX\n"},
		"a strategy": {"strategies.csv": "name,instrument_type,legs\n" +
			"SPD,FUTURES_SPREAD,buy 1 future; sell 1 future later\n"},
	} {
		t.Run(name, func(t *testing.T) {
			s := must(f.load(t))
			if got := archivedFile(t, s, "format.txt"); got != "tesgate reference data 2\n" {
				t.Errorf("format.txt says %q", got)
			}
			if seen[s.Version()] || archived(t, s).Version() != s.Version() {
				t.Errorf("the version %s is not its own, or is %s after an archive",
					s.Version(), archived(t, s).Version())
			}
			seen[s.Version()] = true
		})
	}
}

func TestT7sNumbersAreWrittenAsFormat3(t *testing.T) {
	s := must(files{"products.csv": "product,product_id,partition\nFESX,675,1\n"}.load(t))
	p, _ := archived(t, s).Product("FESX", trade.NewDate(2026, 12, 15))
	if got := archivedFile(t, s, "format.txt"); got != "tesgate reference data 3\n" || p.ProductID != 675 {
		t.Errorf("format.txt says %q, and FESX has the number %d", got, p.ProductID)
	}
}

func TestProductIDAloneStillNamesTheProduct(t *testing.T) {
	s := must(files{"products.csv": "product_id,max_quantity\nFESX,77\n"}.load(t))
	if p, _ := s.Product("FESX", trade.NewDate(2026, 12, 15)); p.MaxQuantity != 77 || p.ProductID != 0 {
		t.Errorf("%+v", p)
	}
}

func TestT7sNumberAloneNamesNoProduct(t *testing.T) {
	_, err := files{"products.csv": "product_id,partition\n675,1\n"}.load(t)
	if err == nil || !strings.Contains(err.Error(), "add a column product") {
		t.Errorf("got %v", err)
	}
}

func TestEachDemoContractHasAnInstrumentIDOfItsOwn(t *testing.T) {
	day := trade.NewDate(2026, 12, 15)
	for _, code := range []trade.ProductCode{"FESX", "OESX", "OGBL", "TESX"} {
		p, _ := Demo().Product(code, day)
		e := &p.Expirations[len(p.Expirations)-1]
		for _, i := range []int{0, e.Len() - 1} {
			id := e.Series(i).InstrumentID
			for _, s := range []*Snapshot{Demo(), Demo().On(day)} {
				if got, _ := s.ByInstrumentID(id, day); got != e.Contract(i) {
					t.Errorf("%s is %+v, want %+v", id, got, e.Contract(i))
				}
			}
		}
	}
}

func TestPricesThatShareAShortNameHaveTheirOwnVersions(t *testing.T) {
	const shortName = len("2026-12-15.3f9a1c")
	s := must(files{}.load(t))
	price := &s.products["FESX"].listings[0].rows[0].settlement
	byShortName := map[string]string{}
	// Among some thousand prices, two share 24 bits.
	for ; ; *price += trade.One {
		version := s.digest()
		other, shared := byShortName[version[:shortName]]
		if shared {
			if other == version {
				t.Errorf("the price %s has the version %s of another", *price, version)
			}
			return
		}
		byShortName[version[:shortName]] = version
	}
}

func TestAContractIsFoundByEitherDateOrByItsID(t *testing.T) {
	s := must(files{
		"contracts.csv": "date,product,expiry,last_trading_day,expiration_date,instrument_id\n" +
			"2026-12-15,FMWO,2027-03,2027-03-19,2027-03-22,4711.0\n" +
			"2026-12-15,FMWO,2027-06,2027-06-18,2027-06-21,4712\n",
		"products.csv": "product,class,product_isin\nFMWO,INDEX_FUTURE,DE0009652388\n",
	}.load(t))
	march := trade.Contract{Product: "FMWO", Expiry: trade.NewExpiry(2027, 3)}
	for name, c := range map[string]trade.Contract{
		"its last trading day": {Product: "FMWO", Expiry: date("2027-03-19").Expiry()},
		"its expiration date":  {Product: "FMWO", Expiry: date("2027-03-22").Expiry()},
		"its id":               {InstrumentID: 4711},
	} {
		t.Run(name, func(t *testing.T) {
			if got, _ := s.Resolve(c, date("2027-03-19")); got != march {
				t.Errorf("finds %+v", got)
			}
			if got, found := s.Resolve(c, date("2027-03-22")); found {
				t.Errorf("finds %+v after its last trading day", got)
			}
		})
	}
	for _, id := range []trade.InstrumentID{0, 4710, 4713} {
		if got, found := s.ByInstrumentID(id, date("2026-12-15")); found {
			t.Errorf("the id %d finds %+v", id, got)
		}
	}
	if code, _ := s.ByProductISIN("DE0009652388", date("2026-12-15")); code != "FMWO" {
		t.Errorf("the product's ISIN finds %q", code)
	}
}

func TestFaultsInFormat2NameTheirLineAndColumn(t *testing.T) {
	const dated = "date,product,expiry,expiration_date,instrument_id\n"
	for name, c := range map[string]struct{ file, text, want string }{
		"one id for two contracts": {"contracts.csv",
			dated + "2026-12-15,FESX,2027-03,,7\n2026-12-15,FESX,2027-06,,7\n",
			"line 3|instrument_id|line 2"},
		"an id that is no number": {"contracts.csv",
			dated + "2026-12-15,FESX,2027-03,,x7\n", "line 2|instrument_id"},
		"an id that has lost digits": {"contracts.csv",
			dated + "2026-12-15,FESX,2027-03,,9.87654E+09\n", "line 2|instrument_id"},
		"expiring before it stops": {"contracts.csv",
			dated + "2026-12-15,FESX,2027-03,2027-03-18,\n", "line 2|expiration_date"},
		"an alias that is a number":    {"aliases.csv", "alias,product\n50,FESX\n", "line 2|alias"},
		"an alias without its product": {"aliases.csv", "alias,product\nfifty,\n", "line 2|product"},
		"a strategy with a misspelling": {"strategies.csv",
			"name,instrument_type,legs\n\nSPD,FUTURES_SPREAD,buy 1 future; sel 1 future\n", "line 3|leg 2"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := files{c.file: c.text}.load(t)
			for _, part := range append(strings.Split(c.want, "|"), c.file) {
				if !strings.Contains(fmt.Sprint(err), part) {
					t.Errorf("%v; want %q in it", err, part)
				}
			}
		})
	}
}

func TestAliasesAndStrategiesComeFromTheFolder(t *testing.T) {
	s := must(files{"Alias.csv": "Alias;Product\nBig  Fifty;fesx\nbig fifty;OESX\n"}.load(t))
	want := []Alias{{Name: "Big Fifty", Product: "FESX"}, {Name: "big fifty", Product: "OESX"}}
	if !slices.Equal(s.Aliases(), want) {
		t.Errorf("the aliases are %v", s.Aliases())
	}
	if s.Strategies() != strategies.BuiltIn() {
		t.Error("a folder without strategies.csv lacks the built-in catalogue")
	}
}

func TestAnOptionTakesItsFuturesMarginParameter(t *testing.T) {
	const contracts = "date,product,expiry,put_call,strike,margin_parameter\n2026-12-15,OGBL,2027-02,C,130,%s\n" +
		"2026-12-15,FGBL,2026-12,,,1\n2026-12-15,FGBL,2027-03,,,%s\n"
	for _, c := range []struct{ name, option, future, products, want string }{
		{"built in", "", "", "", "2.58 true A"},
		{"the product's", "", "", "FGBL,3%", "3 true O"},
		{"that of the future which outlives it", "", "2.5", "FGBL,3%", "2.5 false O"},
		{"its own", "4", "2.5", "", "4 false O"},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := files{
				"contracts.csv": fmt.Sprintf(contracts, c.option, c.future),
				"products.csv":  "product,margin_parameter\n" + c.products + "\n",
			}
			margin := f.product(t, "OGBL", "2026-12-15").Expirations[0].Series(0).Margin
			if got := fmt.Sprintf("%s %t %s", margin.Value, margin.Percent, margin.Mark); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}
