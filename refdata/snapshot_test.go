package refdata

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

const (
	header   = "date,product,expiry,last_trading_day,put_call,strike,previous_settlement\n"
	oneDay   = header + "2026-12-15,FESX,2027-03,2027-03-19,,,5800\n"
	withISIN = "date,product,expiry,isin\n"
)

type files map[string]string

func (f files) load(t *testing.T) (*Snapshot, error) {
	t.Helper()
	dir := t.TempDir()
	if f["contracts.csv"] == "" {
		f["contracts.csv"] = oneDay
	}
	for name, text := range f {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(dir)
}

func (f files) product(t *testing.T, code trade.ProductCode, day string) *Product {
	t.Helper()
	p, ok := must(f.load(t)).Product(code, date(day))
	if !ok {
		t.Fatalf("no %s on %s", code, day)
	}
	return p
}

func TestEveryBuiltInRowHasItsSourceAndMark(t *testing.T) {
	rules, rows := builtin.Rules(), 0
	check := func(o reffile.Origin) {
		if rows++; o.Source == "" || !slices.Contains([]trade.Mark{trade.Notice, trade.Published, trade.Assumed}, o.Mark) ||
			(o.Mark == trade.Assumed) != strings.HasPrefix(o.Source, "Assumed") {
			t.Errorf("%+v", o)
		}
	}
	for _, r := range slices.Concat(rules.Products, rules.Defaults) {
		check(r.Origin)
	}
	for _, r := range rules.Profiles {
		check(r.Origin)
	}
	for _, r := range rules.AddOns {
		check(r.Origin)
	}
	for _, r := range rules.Parameters {
		check(r.Origin)
	}
	for _, r := range rules.VolaPairs {
		check(r.Origin)
	}
	for _, name := range reffile.ParameterNames {
		if !Demo().Parameter(Parameter(name), date("1990-01-02")).Known() {
			t.Errorf("no built-in figure for %s", name)
		}
	}
}

func TestFiguresAreThoseOfTheDay(t *testing.T) {
	s := must(files{}.load(t))
	for _, c := range []struct {
		code       trade.ProductCode
		day, opens string
		min, max   trade.Quantity
		spreadTick string
	}{
		{"FESX", "2018-12-07", "08:00", 1000, 250000, "0.01"}, {"FESX", "2018-12-10", "01:15", 1000, 250000, "0.01"},
		{"FESX", "2020-03-20", "01:15", 1000, 250000, "0.01"}, {"FESX", "2020-03-23", "01:15", 2000, 250000, "0.25"},
		{"FESX", "2022-07-25", "02:15", 2000, 999999, "0.25"}, {"FESX", "2024-06-24", "02:15", 2000, 999999, "0.01"},
		{"FVS", "2020-12-04", "09:00", 1000, 250000, "0.05"}, {"FVS", "2020-12-07", "01:15", 1000, 250000, "0.05"},
		{"EVAR", "2015-01-05", "18:30", 1, 999999, "0.0001"}, {"TSLF", "2019-10-21", "09:01", 1, 250000, "0.0001"},
		{"UBL4", "2019-01-28", "09:00", 250, 250000, "0.01"}, {"JNPF", "2019-10-21", "09:00", NotAdmitted, 250000, "0.0001"},
		{"EYCO", "2001-01-02", "00:00", 100, 250000, "0.001"}, {"FMEP", "2019-01-28", "09:00", 10, 250000, "0.001"},
	} {
		p, _ := s.Product(c.code, date(c.day))
		profile := p.Profile(trade.Block, Strategy, 1)
		if p.Opens.Time.Format("15:04") != c.opens || profile.MinQuantity != c.min || p.MaxQuantity != c.max || profile.Ticks[0].Step.String() != c.spreadTick {
			t.Errorf("%v: opens %s, at most %d, %+v", c, p.Opens.Time, p.MaxQuantity, profile)
		}
	}
	if _, ok := s.Product("AAPG", date("2019-10-18")); ok {
		t.Error("AAPG is known before its notice")
	}
}

func TestAddOnsByProductGroupAndClass(t *testing.T) {
	f := files{
		"products.csv": "product,class,group\nXUS2,STOCK_FUTURE,US02\nXDE,STOCK_FUTURE,DE01\nXCH,STOCK_FUTURE,CH01\nXTRF,TOTAL_RETURN_FUTURE,\n",
		"addons.csv":   "product,group,class,percent,valid_from\nXCH,,,1,\n,CH01,,3,\n,,STOCK_FUTURE,4%,2020-01-01\n,,,9,\n",
	}
	for _, c := range [][3]string{
		{"XUS2", "2019-10-18", "5N"}, {"XUS2", "2019-10-21", "2A"}, {"XDE", "2020-01-02", "4O"}, {"AAPG", "2020-01-02", "5N"},
		{"BEAF", "2020-01-02", "3O"}, {"XCH", "2020-01-02", "1O"}, {"FESX", "2020-01-02", "9O"}, {"XTRF", "2020-01-02", "0"},
	} {
		if a := f.product(t, trade.ProductCode(c[0]), c[1]).AddOn; a.Percent.String()+string(a.Mark) != c[2] {
			t.Errorf("%v: %+v", c, a)
		}
	}
}

func TestAFilledCellOverridesAndAnEmptyOneDoesNot(t *testing.T) {
	p := files{"products.csv": "min_block,product,last_day_closes,tick\n7,aapg,16:00,\n"}.product(t, "AAPG", "2027-03-19")
	profile := p.Profile(trade.Block, Outright, 1)
	closes := p.ClosesFor(trade.NewExpiry(2027, 3), p.Day).Time.Format("15:04")
	if profile.MinQuantity != 7 || profile.MinOrigin.Dated(p.Day) || profile.Ticks[0].Step.String() != "0.0001" || closes != "16:00" {
		t.Errorf("%+v, closes %s", profile, closes)
	}
}

func TestTomorrowChangesNothingToday(t *testing.T) {
	f := files{"contracts.csv": oneDay + "2026-12-16,FESX,2027-03,2027-03-19,,,5900\n2026-12-16,FESX,2027-01,2027-01-15,,,5900\n"}
	today, tomorrow, later := f.product(t, "FESX", "2026-12-15"), f.product(t, "FESX", "2026-12-16"), f.product(t, "FESX", "2026-12-17")
	if e := today.Expirations; len(e) != 1 || e[0].Index != 1 || e[0].Series(0).Settlement.Value.String() != "5800" {
		t.Errorf("today: %+v", e)
	}
	if e := tomorrow.Expirations; len(e) != 2 || e[1].Index != 2 || e[1].Series(0).Settlement.Value.String() != "5900" {
		t.Errorf("tomorrow: %+v", e)
	}
	if s := later.Expirations[1].Series(0); s.Settlement.Known() || s.OlderSettlement != date("2026-12-16") {
		t.Errorf("later: %+v", s)
	}
}

func TestASeriesThatOnlyAnEarlierDayListsIsStale(t *testing.T) {
	e := files{"contracts.csv": header + "2026-12-14,OESX,2027-03,,C,5000,800\n2026-12-14,OESX,2027-03,,C,5800,180\n2026-12-15,OESX,2027-03,,C,5800,185\n"}.
		product(t, "OESX", "2026-12-15").Expirations[0]
	i, ok := e.Find(&trade.Contract{PutCall: trade.Call, Strike: 5000 * trade.One})
	if !ok || e.Len() != 2 || e.Series(i).OlderSettlement != date("2026-12-14") || e.LastTradingDay != date("2027-03-19") {
		t.Errorf("found %t among %d: %+v", ok, e.Len(), e.Series(i))
	}
}

func TestABadFolderNamesFileLineAndColumn(t *testing.T) {
	for _, c := range []struct{ file, text, want string }{
		{"contracts.csv", oneDay + "2026-12-15,FESX,2027-06,2027-06-18,,,58x0\n", "line 3|previous_settlement|58x0"},
		{"contracts.csv", oneDay + "2026-12-15,FESX,2027-03,2027-03-19,,,5801\n", "line 3|line 2 already"},
		{"contracts.csv", oneDay + ",FESX,2027-06,2027-06-18,,,5801\n", "line 3|date|empty"},
		{"contracts.csv", header + "2026-12-15,OESX,2027-03,2027-03-19,,,1\n", "line 2|put_call"},
		{"contracts.csv", header + "2026-12-15,OESX,2027-03,2027-03-19,C,,1\n", "line 2|strike"},
		{"contracts.csv", header + "2026-12-15,AAPG,2027-03,,,,1\n", "line 2|last_trading_day"},
		{"contracts.csv", header + "2026-12-15,OESX,2027-03,2027-03-19,C,1,1\n2026-12-15,OESX,2027-03,2027-03-12,C,2,1\n", "line 3|last_trading_day|weekly"},
		{"contracts.csv", oneDay + "2026-12-15,FESX,,,,,5801\n", "line 3|expiry"},
		{"contracts.csv", header, "lists no contract"},
		{"contracts.csv", withISIN + "2026-12-15,FESX,2027-03,DE0001102580\n2026-12-15,FESX,2027-06,DE0001102580\n", "line 3|isin|line 2"},
		{"contracts.csv", "date,product,expiry,day_high,day_low\n2026-12-15,FESX,2027-03,1,2\n", "line 2|day_high"},
		{"contracts.csv", "date,product,expiry,volatility\n2026-12-15,FESX,2027-03,3\n", "line 2|volatility|3% or 300%"},
		{"products.csv", "product,min_blok\nFESX,5\n", "min_blok"},
		{"products.csv", "product,min_block\nFESX,2.000\n", "line 2|min_block|--decimal"},
		{"products.csv", "product,tick\nFESX,0\n", "line 2|tick|above 0"},
		{"products.csv", "product,opens\nFESX,09:00 Mars/Base\n", "line 2|opens|zone"},
		{"products.csv", "product,opens,closes\nFESX,19:00,09:00\n", "line 2|closes"},
		{"products.csv", "product,min_block\nFESX,5\nFESX,6\n", "line 3|min_block|line 2"},
		{"profiles.csv", "product,valid_from,valid_to\nFESX,2027-01-02,2027-01-01\n", "line 2|valid_to"},
		{"addons.csv", "product,percent\nFESX,\n", "line 2|percent"},
		{"parameters.csv", "name,value\nefp_block_divisor,0\n", "line 2|value"},
		{"format.txt", "tesgate reference data 4\n", "upgrade"},
	} {
		_, err := files{c.file: c.text}.load(t)
		for _, part := range append(strings.Split(c.want, "|"), c.file) {
			if err == nil || !strings.Contains(err.Error(), part) {
				t.Errorf("%q: %v; want %q in it", c.text, err, part)
			}
		}
	}
}

func archived(t *testing.T, s *Snapshot) *Snapshot {
	t.Helper()
	var archive bytes.Buffer
	if err := s.WriteArchive(&archive); err != nil {
		t.Fatal(err)
	}
	return must(ReadArchive(archive.Bytes()))
}

// Journals and Redis know stored data by its version, so format 1 must keep giving this one.
func TestFormat1KeepsItsVersion(t *testing.T) {
	s := must(Load("testdata/format1"))
	if back := archived(t, s); !strings.HasPrefix(s.Version(), "2026-12-15.9a7735") || back.Version() != s.Version() || back.Len() != 3 {
		t.Errorf("version %s, after an archive %s with %d contracts", s.Version(), back.Version(), back.Len())
	}
	want := trade.Contract{Product: "XOPT", Expiry: trade.NewExpiry(2027, 3), PutCall: trade.Put, Strike: trade.MustPrice("9.5"), Version: 1}
	byDate := want
	byDate.Expiry = date("2027-03-19").Expiry()
	for _, name := range []trade.Contract{want, byDate, {ISIN: "DE000A11Q8E3"}} {
		if got, ok := s.Resolve(name, date("2026-12-15")); !ok || got != want {
			t.Errorf("%+v resolves to %+v", name, got)
		}
	}
	if got, ok := s.Resolve(want, date("2027-03-22")); ok {
		t.Errorf("%+v resolves after its expiry", got)
	}
}

func TestTheVersionNamesTheContentOnly(t *testing.T) {
	rows := []string{"2026-12-15,FESX,2027-03,2027-03-19,,,5800.5\n", "2026-12-15,FDAX,2027-03,2027-03-19,,,24000\n"}
	version := func(text string) string { return must(files{"contracts.csv": text}.load(t)).Version() }
	first := version(header + rows[0] + rows[1])
	saved := strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(header + rows[1] + rows[0])
	if version(saved) != first || version(header+rows[0]+strings.Replace(rows[1], "24000", "24001", 1)) == first || !strings.HasPrefix(first, "2026-12-15.") {
		t.Errorf("%s, saved otherwise %s", first, version(saved))
	}
}

func TestTheDemoStaysMarkedWhenWrittenOut(t *testing.T) {
	if day := archived(t, Demo().On(date("2026-12-15"))); !day.IsDemo() || day.Len() < 1000 || archived(t, Demo()) != Demo() {
		t.Errorf("demo is %t with %d contracts", day.IsDemo(), day.Len())
	}
}

func TestAMonthResolvesWhereAFileNamesItByItsDate(t *testing.T) {
	dir := t.TempDir()
	const rows = "date,product,expiry,previous_settlement\n" +
		"2026-12-15,FESX,2027-03-19,5800\n2026-12-15,FESX,2027-06-11,5750\n"
	if err := os.WriteFile(filepath.Join(dir, "contracts.csv"), []byte(rows), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	day := date("2026-12-15")
	p, _ := s.Product("FESX", day)
	for month, want := range map[time.Month]string{time.March: "FESX 2027-03-19", time.June: ""} {
		name := trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, month)}
		_, checked := p.Expiration(name.Expiry)
		if got, resolved := s.Resolve(name, day); got.Name() != want || resolved != checked {
			t.Errorf("%s resolves to %q, and a check finds it: %t", name.Name(), got.Name(), checked)
		}
	}
}
