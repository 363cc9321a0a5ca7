package importer

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

func gzipped(text string) string {
	var out strings.Builder
	w := gzip.NewWriter(&out)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return out.String()
}

func zipped(name, text string) string {
	var out strings.Builder
	w := zip.NewWriter(&out)
	must(io.WriteString(must(w.Create(name)), text))
	must(0, w.Close())
	return out.String()
}

func TestSettlementPricesServeTheNextExchangeDay(t *testing.T) {
	text := prices("20261223", "5800")
	for _, packed := range []string{text, gzipped(text), zipped("dir/a.txt", text),
		"\ufeff" + strings.ReplaceAll(text, "\r\n", ";;\n") + "\n"} {
		d := newDesk(t)
		d.says(d.imports(d.file("download", packed)), "8 contracts of 6 products, for 2026-12-28",
			"1  flexible series skipped")
		d.gets("2026-12-28", "FESX 2027-03 5800 2000")
		d.gets("2026-12-28", "FESX 2027-06-03 5751 2000", trade.UnknownContract)
		d.gets("2026-12-29", "FESX 2027-03 5800 2000", trade.StaleSettlementPrice)
	}
}

func TestEurexFiguresAreTakenInTheSenseOfTheRules(t *testing.T) {
	d := newDesk(t)
	d.imports(d.prices("20261214", "5800"))
	if v := d.gets("2026-12-15", "FEU3 2027-03 97.905 100"); v.Bounds.Tick != trade.MustPrice("0.005") {
		t.Errorf("FEU3 has the tick %s", v.Bounds.Tick)
	}
	xyz := d.product("XYZ", "2026-12-15")
	if xyz.PointValue != 100*trade.One || xyz.Expirations[0].Series(0).PointValue != trade.MustPrice("102.5") {
		t.Errorf("XYZ has the point values %s and %s", xyz.PointValue, xyz.Expirations[0].Series(0).PointValue)
	}
	d.gets("2026-12-15", "EVAR 2027-03 2950.1234 1", trade.OutsideWindow)
	d.gets("2026-12-15T19:00", "EVAR 2027-03 2950.1234 1")
	if last := d.product("EVAR", "2026-12-15").Expirations[0].LastTradingDay; last != date("2027-03-18") {
		t.Errorf("EVAR trades until %s", last)
	}
	// Only now is TXYZ known to be a total return future.
	d.imports(d.file("blocks-2026-12-01.csv", "Symbol;Type;Name;Block Size\nTXYZ;FSTK;TRF ON XYZ;1\n"))
	d.gets("2026-12-15", "TXYZ 2027-03 51 1", trade.NoSettlementPrice)
	d.says(d.imports(d.prices("20261215", "5800")), "prices of total return futures left out")
	d.imports(d.file("spreads.csv", "date,product,expiry,previous_settlement\n2026-12-16,TXYZ,2027-03,-12.5\n"))
	d.imports(d.prices("20261215", "5800"))
	d.gets("2026-12-16", "TXYZ 2027-03 -12.5 1")
}

func TestABadFileChangesNothing(t *testing.T) {
	d, good := newDesk(t), prices("20261215", "5810")
	d.imports(d.prices("20261214", "5800"))
	var bomb bytes.Buffer
	w := zip.NewWriter(&bomb)
	must(w.CreateRaw(&zip.FileHeader{Name: "a.txt", UncompressedSize64: MaxBytes + 1}))
	must(0, w.Close())
	for want, text := range map[string]string{
		"without the *EOF* line":            good[:strings.Index(good, "*EOF*")],
		"line 3: the S record is cut short": good[:70],
		"counts 9 series records": strings.Replace(good, "S;;0.000000;0;A;1.0000;C;;;N;5750.000000;0;\r\n",
			"", 1),
		"follows the *EOF* line":              good + good,
		`line 5: the settlement price "57,5"`: strings.Replace(good, "N;5750.000000", "N;57,5", 1),
		`the expiry day "2027-02-30"`:         strings.Replace(good, "E;27;6;27;6;18", "E;27;2;27;2;30", 1),
		"is cut short or damaged":             gzipped(good)[:150],
		"larger than 1024 MB":                 bomb.String(),
		"packed more than":                    gzipped(gzipped(gzipped(gzipped(good)))),
		"none of the files":                   "dear colleague\n",
		"is empty":                            "",
		"no answer of Eurex":                  `{"a":1}`,
		"line 3, column min_block_size":       "product,block size\nXYZ,5\nXYZF,many\n",
		"XYZ has other figures in line 2":     "product,block size\nXYZ,5\nXYZ,6\n",
		"header but no rows":                  "product,block size\n",
		"--decimal":                           "product;margin\nFESX;1,500\n",
		"contradicts 8%":                      "product,margin\nFESX,8%\nFESX,9%\n",
		"add --as-of":                         "Product,StartTES,EndTES\nFESX,01:15,22:00\n",
		"rows are missing":                    "open,close\n2026-01-05T07:00:00Z,\n2026-01-19T07:00:00Z,\n",
		"would not load":                      "date,product,expiry,put_call,strike\n2026-12-16,FESX,2027-03,C,5800\n",
	} {
		d.refuses(want, d.prices("20261215", "5810"), d.file("file", text))
	}
	d.refuses("tesgate check", d.file("trades.csv", "product,expiry,price,qty\nFESX,2027-03,5800,2000\n"))
}

func TestARepeatedSeriesKeepsOnlyAPriceThatAgrees(t *testing.T) {
	d, record := newDesk(t), func(product, price string) string {
		return "P;" + product + ";0.01;0.1;EUR;F\nE;27;3;27;3;19;0\nS;;0;0;A;1;C;;;N;" + price + ";0;\n"
	}
	text := record("FESX", "5800") + record("FGBL", "129") + record("FESX", "5801") + record("FGBL", "129")
	d.says(d.imports(d.file("p", text+"*EOF*;P;4;20261214\n")), "neither price is taken (FESX 2027-03)")
	d.gets("2026-12-15", "FESX 2027-03 5800 2000", trade.NoSettlementPrice)
	d.gets("2026-12-15", "FGBL 2027-03 129 2000")
}

func TestAStreamStopsAtTheLimit(t *testing.T) {
	d := newDesk(t)
	u := unpacker{room: 1000, use: func(input) error { return nil }}
	if err := u.file(d.file("a.gz", gzipped(strings.Repeat("x", 1001)))); !errors.Is(err, errTooLarge) {
		t.Error(err)
	}
}

func TestTomorrowLeavesTodayAlone(t *testing.T) {
	d := newDesk(t)
	d.imports(d.prices("20261214", "5800"), d.file("blocks-2026-12-15.csv", "product,block size\nXYZF,10\nFESX,1500\n"),
		d.file("m.csv", "product,margin\nFESX,400\n"))
	d.imports(d.file("p", strings.Replace(prices("20261215", "6000"), "XYZF;0.00010;0.0001", "XYZF;0.10000;0.1000", 1)),
		d.file("blocks-2026-12-16.csv", "product,block size\nXYZF,20\nFESX,1500\nXYZ,5\n"),
		d.file("m.csv", "product,margin\nFESX,100\n"))
	d.gets("2026-12-15", "FESX 2027-03 5880 1500")
	d.gets("2026-12-16", "FESX 2027-03 6080 1500", trade.PriceAboveInterval)
	d.gets("2026-12-15", "XYZF 2027-03 50.2 10")
	d.gets("2026-12-16", "XYZF 2027-03 50.2 10", trade.BelowMinSize)
	d.gets("2026-12-16", "XYZ 2027-03 C 50 2.5 5")
	today, tomorrow := d.check("2026-12-15", "XYZF 2027-03 50.2 10"), d.check("2026-12-16", "XYZF 2027-03 50.2 20")
	if today.Bounds.Tick*1000 != tomorrow.Bounds.Tick {
		t.Errorf("the ticks are %s and %s", today.Bounds.Tick, tomorrow.Bounds.Tick)
	}
	if v := d.check("2026-12-15", "XYZ 2027-03 C 50 2.5 5"); v.Accepted() {
		t.Error("tomorrow's list admits XYZ today")
	}
}

func TestTheFolderDoesNotGrow(t *testing.T) {
	d := newDesk(t)
	d.Today = date("2026-12-31")
	var sizes []int
	for i, day := range []string{"20261207", "20261208", "20261209", "20261210", "20261214", "20261215", "20261216"} {
		list := "product,block size\nXYZF," + string(rune('1'+i)) + "\nXYZ,5\n"
		d.imports(d.prices(day, "5800"), d.file("blocks_"+day+".csv", list))
		sizes = append(sizes, len(d.data().Contracts)+len(d.data().Products))
	}
	if sizes[6] != sizes[5] || sizes[6] > sizes[2] ||
		!slices.Equal(daysOf(d.data().Contracts), []Day{{date("2026-12-16"), 8, 8}, {date("2026-12-17"), 8, 8}}) {
		t.Errorf("rows %v, days %v", sizes, daysOf(d.data().Contracts))
	}
	d.Today = date("2026-12-16")
	d.imports(d.prices("20261217", "5800"))
	d.gets("2026-12-16", "FESX 2027-03 5800 2000")
}

func TestTheOrderOfFilesAndRepeatsDoNotMatter(t *testing.T) {
	a, b := newDesk(t), newDesk(t)
	files := []string{a.file("m.csv", "product,expiry,margin\nFESX,Mar27,8%\nXYZF,,5\n"),
		a.file("blocks-2016.csv", "product,block size\nXYZF,10\n"),
		a.prices("20261215", "5810"), a.file("blocks.csv", "product,block size\nXYZ,7\n"), a.prices("20261214", "5800")}
	a.imports(files...)
	slices.Reverse(files)
	b.imports(files...)
	if !slices.Equal(digest(a.dir), digest(b.dir)) {
		t.Error("the folders differ")
	}
	a.says(a.imports(files...), "is unchanged")
	if _, err := os.Stat(reffile.Previous(a.dir)); err == nil {
		t.Error("an import that changed nothing made a version")
	}
}

func TestAFileThatArrivesLateHoldsOnlyUntilItsSuccessor(t *testing.T) {
	d := newDesk(t)
	d.imports(d.prices("20261214", "5800"))
	for _, list := range [][2]string{{"01", "10"}, {"10", "10"}, {"14", "30"}, {"07", "20"}, {"11", "25"}} {
		d.imports(d.file("blocks-2026-12-"+list[0]+".csv", "product,block size\nXYZF,"+list[1]+"\n"))
	}
	for day, want := range map[string]trade.Quantity{"04": 10, "07": 20, "09": 20, "10": 10, "11": 25, "14": 30,
		"15": 30} {
		if got := d.product("XYZF", "2026-12-"+day).Profile(trade.Block, "OUTRIGHT", 1).MinQuantity; got != want {
			t.Errorf("on the %sth the minimum is %d, want %d", day, got, want)
		}
	}
}

func TestAFarSmallerDayNeedsForce(t *testing.T) {
	d := newDesk(t)
	d.imports(d.prices("20261214", "5800"))
	few := d.file("p", "P;FESX;0.01;0.1;EUR;F\nE;27;3;27;3;19;5800\nS;;0;0;A;1;C;;;N;5810;0;\n*EOF*;P;1;20261215\n")
	d.refuses("would have 1 contract, against 8 for 2026-12-15", few)
	d.Force = true
	d.imports(few)
	d.gets("2026-12-16", "FESX 2027-03 5810 2000")
}

func TestMarginParameters(t *testing.T) {
	d := newDesk(t)
	book := excelize.NewFile()
	for cell, row := range map[string][]string{"A1": {"Parameters"},
		"A3": {"Product ID", "Expiry", "Margin Parameter (%)"}, "A4": {"FESX", "", "5"},
		"A5": {"FESX", "202706", "10"}, "A6": {"FESX", "202709", "10"}, "A7": {"NONE", "", "10"}} {
		must(0, book.SetSheetRow("Sheet1", cell, &row))
	}
	report := d.imports(d.prices("20261214", "5800"), d.file("margins.xlsx", must(book.WriteToBuffer()).String()))
	d.says(report, "took 2 parameters, from 2026-12-15", "(FESX 2027-09)",
		"does not know the product; import the products first (NONE)")
	d.imports(d.prices("20261215", "5800"))
	for _, day := range []string{"2026-12-15", "2026-12-16"} {
		d.gets(day, "FESX 2027-03 5858 2000")
		d.gets(day, "FESX 2027-03 5900 2000", trade.PriceAboveInterval)
		d.gets(day, "FESX 2027-06 5865 2000")
	}
	// The product's new parameter ends that of the expiry, even if it comes before its day's contracts.
	d.imports(d.file("m.csv", "date,product,parameter,unit\n2026-12-17,FESX,100,points\n"))
	d.imports(d.prices("20261216", "5800"))
	d.gets("2026-12-16", "FESX 2027-06 5865 2000")
	d.gets("2026-12-17", "FESX 2027-06 5865 2000", trade.PriceAboveInterval)
}

func TestGroupsComeFromEurexsProductList(t *testing.T) {
	d := newDesk(t)
	list := "PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;PRODUCT_GROUP;CURRENCY;PRODUCT_ISIN;UNDERLYING_ISIN;" +
		"SHARE_ISIN;CONTRACT_SIZE;CONTRACT_MONTHS;MIN_PRICE_CHANGE;COUNTRY_CODE;GROUP_ID;CASH_MARKET_ID;\n" +
		"XYZF;FSTK;XYZ Inc.;Single Stock Futures;EUR;;;;100;36;.01;US;US01;XNYS;a;b;c\n" +
		"XYZ;OSTK;XYZ; Inc.;Equity Options;EUR;;;;100;36;.01;US;US11;XNYS;a\n"
	d.says(d.imports(d.file("productlist.csv", list), d.prices("20261214", "5800"),
		d.file("b.csv", "product,block size\nXYZF,1\n")), "their fields have slipped (XYZ)")
	if p := d.product("XYZF", "2026-12-15"); p.Group != "US01" || p.AddOn.Percent != 5*trade.One {
		t.Errorf("%+v", p)
	}
	d.gets("2026-12-15T21:00", "XYZF 2027-03 52.7001 1")
}

func TestAListsBlockSizeIsNeitherLostNorMisread(t *testing.T) {
	d := newDesk(t)
	d.AsOf = d.Today
	d.imports(d.prices("20261214", "5800"), d.file("groups.csv", "product;group id;block size\nXYZF;US01;50\n"))
	d.gets("2026-12-15", "XYZF 2027-03 50.2 50")
	d.gets("2026-12-15", "XYZF 2027-03 50.2 49", trade.BelowMinSize)
	d.refuses(`"2.000" is ambiguous`, d.file("b.csv", "product,block size\nFESX,2.000\n"))
	const groups = "product,group id,block size\n"
	d.refuses(`"2.000" is ambiguous`, d.file("g.csv", groups+"FESX,DE01,2.000\n"))
	d.refuses(`line 2, column min_block_size: "many"`, d.file("g.csv", groups+"FESX,DE01,many\n"))
	d.says(d.imports(d.file("g.csv", groups+"XYZ,US01,7,5\n")), "more fields than the header (XYZ)")
	d.refuses(`the column "TES Type"`, d.file("b.csv", "product;TES Type;Min Lot Size\nFESX;EFP_I;1\n"))
	d.refuses(`the column "expiry"`, d.file("b.csv", "product;expiry;block size\nFESX;2030-03;50\n"))
	d.says(d.imports(d.file("b.csv", "product;block size;margin\nFESX;2000;8%\n")),
		"margin parameters need a file of their own (margin)")
}

func TestTheFoldersOwnFilesGoOnTop(t *testing.T) {
	d := newDesk(t)
	d.imports(d.prices("20261214", "5800"), d.file("a", "product,tick,min_block\nFESX,100,900\n"),
		d.file("b", "date;product\n16.12.2026;FESX\n"))
	d.gets("2026-12-15", "FESX 2027-06 5750 900", trade.OffTick)
	d.gets("2026-12-16", "FESX 2027-03 5800 900", trade.MarketClosed)
	other := newDesk(t)
	other.imports(d.dir)
	other.gets("2026-12-15", "FESX 2027-03 5800 900")
	data := d.data()
	for _, origin := range origins(&data.Rules) {
		if origin.Source == "" {
			t.Errorf("a row has no source: %+v", origin)
		}
	}
}

func TestWhatSpreadsheetsAddIsSkipped(t *testing.T) {
	d := newDesk(t)
	d.says(d.imports(d.file("a", "Product;Name;Block Size\nXYZ;X\u00a0AG;5\nTotal;;5\n"),
		d.file("b", "Holiday,XYZ,Remarks\n2027-01-06,1,checked\n")),
		"took 1 product,", "they are sums", "took 1 further closing day", "name no product (Remarks)",
		"has no contracts yet")
	if name := d.data().Products[0].Name; name != "X AG" {
		t.Errorf("the name is %q", name)
	}
}

func TestDatesInNames(t *testing.T) {
	for name, want := range map[string]when{
		"a-2021-03-14.csv": {day: date("2021-03-14")}, "Hours20210314.csv": {day: date("2021-03-14")},
		"list 3.4.2021.csv": {day: date("2021-04-03")},
		"a-2016-02.csv":     {date("2016-02-01"), true}, "spec_2020.xlsx": {date("2020-01-01"), true},
		"list 03-04-2021.csv": {}, "2020/list.csv": {}, "list120204.csv": {}, "a-2021-02-30.csv": {},
	} {
		if got := whenNamed(name); got != want {
			t.Errorf("%s gives %+v, want %+v", name, got, want)
		}
	}
}

const in2026 = "date,product,expiry,last_trading_day,previous_settlement\n2026-12-15,FESX,2027-03,,5800\n" +
	"2026-12-15,FEU3,2027-03,,97.905\n" +
	"2026-12-15,FESB,2027-03,2027-03-19,200\n2026-12-15,TESX,2027-03,2027-03-18,40\n"

func TestOldListsNeverBeatLaterBuiltInFigures(t *testing.T) {
	for _, dated := range []bool{true, false} {
		d := newDesk(t)
		files := []string{eurextest.File(t, realBlocks), eurextest.File(t, "product-specification-2020.csv")}
		for i := range files {
			if !dated {
				files[i] = d.file("list"+strings.Repeat("x", i), string(must(os.ReadFile(files[i]))))
			}
		}
		d.says(d.imports(append(files, d.file("contracts.csv", in2026))...), "took 2,420 products",
			"took 2,729 products", "6  rows skipped", "79  products with \"No\"", "minimum gives way")
		v := d.gets("2026-12-15", "FESX 2027-03 5800 1000", trade.BelowMinSize)
		if b := v.Bounds; b.MinQuantity != 2000 || b.MaxQuantity != 999_999 || b.Tick != trade.MustPrice("0.01") {
			t.Errorf("FESX has %+v", b)
		}
		for code, tick := range map[trade.ProductCode]string{"FEU3": "0.005", "TESX": "0.5", "T1CO": "0.5"} {
			got := d.product(code, "2026-12-15").Profile(trade.Block, "OUTRIGHT", 1).Ticks[0].Step
			if got != trade.MustPrice(tick) {
				t.Errorf("%s has the tick %s", code, got)
			}
		}
		if v := d.gets("2026-12-15", "FESB 2027-03 200 250"); !v.Has(trade.DatedParameter) {
			t.Errorf("a minimum of 2016 passes with the warnings %+v", v.Warnings)
		}
	}
}

func TestClassesReadOffNamesAgreeWithEurexsLaterTypes(t *testing.T) {
	classes := func(name string) map[trade.ProductCode]reffile.Product {
		r := reading{}
		must(0, r.path(eurextest.File(t, name)))
		rows := map[trade.ProductCode]reffile.Product{}
		for _, p := range r.batches[0].products {
			rows[p.Product] = p
		}
		return rows
	}
	typed, compared := classes("product-specification-2020.csv"), 0
	for code, p := range classes(realBlocks) {
		if later := typed[code]; later.ProductISIN == p.ProductISIN && p.Class != "" {
			if compared++; later.Class != p.Class {
				t.Errorf("%s %q is taken for %s, but is %s", code, p.Name, p.Class, later.Class)
			}
		}
	}
	if t.Logf("%d products compared", compared); compared < 1500 || typed["1COF"].PointValue != 100*trade.One ||
		typed["FGBL"].PointValue != 1000*trade.One {
		t.Errorf("%d compared; %+v", compared, typed["1COF"])
	}
}

func TestEachRealFileImportsOrSaysWhatItIs(t *testing.T) {
	for name, want := range map[string]string{
		"api-productinfos-2021-03-14.csv":    "took 171 products",
		"api-holidays-matrix-2021-03-14.csv": "took 30 further closing days",
		"calendar-xeur-sessions.csv":         "1,271 sessions",
		"calendar-dbg-pds-eurex.csv":         "404  closing days skipped",
	} {
		d := newDesk(t)
		d.says(d.imports(d.file("x", string(must(os.ReadFile(eurextest.File(t, name)))))), want)
	}
	for name, want := range map[string]string{
		"derived-expiry-dates.csv": "list of expiry dates", "fesx-daily-ohlc-2010-2024.csv": "price history",
		"pds-minute-bars-2017-07-28.csv.gz": "one-minute bars", "pds-minute-bars-2020-11-24-08h.csv": "one-minute bars",
		"posttrade-DEUR-2026-09-17T15_05-sample.ndjson": "tesgate feed",
	} {
		newDesk(t).refuses(want, eurextest.File(t, name))
	}
	r := reading{}
	if must(0, r.path(eurextest.File(t, "00STLPRICEPUBLI20150603EODX.TXT.gz"))); r.batches[0].took != "194,194 "+
		"contracts of 1,894 products, for 2015-06-04" {
		t.Error(r.batches[0].took)
	}
}

func TestSavedHoursAreMovedBackAndHoldForTheirSeason(t *testing.T) {
	d := newDesk(t)
	hours := eurextest.File(t, "api-tradinghours-sgt-2021-03-14.csv")
	d.imports(hours, eurextest.File(t, "api-holidays-matrix-2021-03-14.csv"),
		eurextest.File(t, "api-productinfos-2021-03-14.csv"), d.file("contracts.csv", in2026))
	for _, c := range [][3]string{{"FESB", "2021-03-15", "01:15 22:00"}, {"FMK2", "2021-03-26", "10:00 21:00"},
		{"FESX", "2021-03-29", "02:15 22:00"}, {"FMK2", "2021-03-29", "09:00 19:00"}} {
		p := d.product(trade.ProductCode(c[0]), c[1])
		if got := p.Opens.Time.Format("15:04 ") + p.Closes.Time.Format("15:04"); got != c[2] {
			t.Errorf("%v is %s", c, got)
		}
	}
	if d.product("4BRZ", "2021-05-24").ClosedFor == "" || d.product("FESX", "2021-05-24").ClosedFor != "" {
		t.Error("Whit Monday closes 4BRZ, and not FESX")
	}
	unnamed := strings.NewReplacer(",Timezone", "", ",SGT", "").Replace(string(must(os.ReadFile(hours))))
	d.refuses("a column Timezone must name", d.file("hours-2021-03-14.csv", unnamed))
}
