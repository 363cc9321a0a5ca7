package importer

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func TestAnEditMadeDuringAnImportIsKept(t *testing.T) {
	d := newDesk(t)
	d.imports(d.prices("20261214", "5800"))
	const edit = "product,percent\nFESX,1\n"
	addOns := filepath.Join(d.dir, "addons.csv")
	err := rewrite(t.Context(), &Report{Dir: d.dir}, d.Options, func(m *merger) error {
		m.data.Contracts = m.data.Contracts[1:]
		return os.WriteFile(addOns, []byte(edit), 0o600)
	})
	if !strings.Contains(fmt.Sprint(err), "something else changed") || string(must(os.ReadFile(addOns))) != edit {
		t.Errorf("%v; addons.csv holds %s", err, must(os.ReadFile(addOns)))
	}
}

func TestACodeThatIsUsedAgainNamesTwoProducts(t *testing.T) {
	const header = "Symbol;Type;Name;Product ISIN;Block Size;Bloomberg\n"
	for name, inOneImport := range map[string]bool{"in one import": true, "one after the other": false} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			earlier := []string{
				d.prices("20151127", "3488"),
				d.file("blocks-2016-02.csv", header+"TXYZ;FSTK;FUT ON TELXYZ;DE000A1KQNF3;7;TXYZ=A GR Equity\n"),
			}
			later := d.file("blocks-2020.csv", header+"TXYZ;FSTK;TRF ON XYZ;DE000A2X1229;;\n")
			if !inOneImport {
				d.imports(earlier...)
				earlier = nil
			}
			d.says(d.imports(append(earlier, later)...), "another ISIN in a list of another day", "(TXYZ)")
			d.gets("2015-11-30", "TXYZ 2027-03 51.1234 7")
			old := d.product("TXYZ", "2015-11-30")
			if old.Class != trade.StockFuture || old.ISIN != "DE000A1KQNF3" {
				t.Errorf("in 2015 it is %s %s", old.Class, old.ISIN)
			}
			current := d.product("TXYZ", "2026-12-15")
			profile := current.Profile(trade.Block, refdata.Outright, 1)
			inherits := profile.MinQuantity != 0 || profile.Ticks[0].Step != trade.One/2 || len(current.VendorCodes) > 0
			if current.Class != trade.TotalReturnFuture || inherits {
				t.Errorf("today it is %s, with %+v and %v", current.Class, profile, current.VendorCodes)
			}
			d.says(d.imports(later), "is unchanged")
		})
	}
}

func TestAMoneyMarketTickGivesWayOnlyWhereItMayBeTheStrips(t *testing.T) {
	d := newDesk(t)
	d.imports(d.prices("20261214", "5800"), d.file("spec-2026-12-01.csv", `Product,Product Type,Tick Size
FEU3,MONEY MARKET FUTURES,0.0025
FST3,MONEY MARKET FUTURES,0.0025
FXYZ,MONEY MARKET FUTURES,0.001
`))
	for code, want := range map[trade.ProductCode]string{"FEU3": "0.005", "FST3": "0.0025", "FXYZ": "0.001"} {
		tick := d.product(code, "2026-12-15").Profile(trade.Block, refdata.Outright, 1).Ticks[0].Step
		if tick.String() != want {
			t.Errorf("%s has the tick %s, want %s", code, tick, want)
		}
	}
}

func TestADesksAliasesAreMerged(t *testing.T) {
	d := newDesk(t)
	d.imports(d.prices("20261214", "5800"), d.file("words.csv", "alias,product\nfifty,FESX\n"))
	d.imports(d.prices("20261215", "5800"), d.file("more.csv", "alias,product\nfifty,FESX\nbor,FEU3\n"))
	want := []refdata.Alias{{Name: "fifty", Product: "FESX"}, {Name: "bor", Product: "FEU3"}}
	if got := must(refdata.Load(d.dir)).Aliases(); !slices.Equal(got, want) {
		t.Errorf("the aliases are %v", got)
	}
}

func TestPruningNeverLooksLikeALostRuleFile(t *testing.T) {
	for name, c := range map[string]struct{ held, kept int }{"a few holidays": {2, 2}, "many": {30, 27}} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			holidays := "date,product,source\n"
			for i := range c.held {
				holidays += fmt.Sprintf("2024-01-08,P%d,%q\n", i, holidaysSource)
			}
			d.imports(d.prices("20261214", "5800"), d.file("holidays.csv", holidays))
			d.imports(d.prices("20261215", "5800"))
			if got := len(d.data().Holidays); got != c.kept {
				t.Errorf("%d holidays are kept, want %d", got, c.kept)
			}
		})
	}
}

func TestDecimalCommaLeavesWhatTesgateWroteAlone(t *testing.T) {
	for name, other := range map[string]string{"prices that are all ambiguous": "97.885", "one that is not": "97.9"} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.imports(d.file("contracts.csv", "date,product,expiry,previous_settlement\n"+
				"2026-12-15,FGBL,2027-03,131.125\n2026-12-15,FEU3,2027-03,"+other+"\n"))
			d.Table.Decimal = "comma"
			d.imports(d.file("margins.csv", "product;margin_parameter\nFGBL;2,500\n"))
			copied := newDesk(t)
			copied.Table = d.Table
			copied.imports(filepath.Join(d.dir, "contracts.csv"), filepath.Join(d.dir, "products.csv"))
			for _, folder := range []*desk{d, copied} {
				series := folder.product("FGBL", "2026-12-15").Expirations[0].Series(0)
				if got := fmt.Sprint(series.Settlement.Value, series.Margin.Value); got != "131.125 2.5" {
					t.Errorf("the price and the margin parameter are %s", got)
				}
			}
		})
	}
}

func TestAnImportKeepsTheOperatorsComments(t *testing.T) {
	files := map[string]string{
		"contracts.csv": "date,product,expiry,previous_settlement%s\n2026-12-15,FESX,2027-03,5800%s\n",
		"products.csv":  "product,min_block%s\nFESX,2500%s\n",
		"holidays.csv":  "date%s\n2026-12-28%s\n",
		"aliases.csv":   "alias,product%s\nfifty,FESX%s\n",
	}
	comment := "=agreed with risk, see " + strings.Repeat("x", 600)
	plain, commented := newDesk(t), newDesk(t)
	for d, more := range map[*desk][]any{plain: {"", ""}, commented: {",Remark", `,"` + comment + `"`}} {
		d.dir = t.TempDir()
		for name, text := range files {
			foldertest.Put(t, d.dir, name, fmt.Sprintf(text, more...))
		}
		d.imports(d.file("margins.csv", "product,margin_parameter\nFESX,8%\n"))
		d.imports(d.prices("20261215", "5800"))
	}
	for name := range files {
		commented.says(string(must(os.ReadFile(filepath.Join(commented.dir, name)))), `"'`+comment+`"`)
		if text := string(must(os.ReadFile(filepath.Join(plain.dir, name)))); strings.Contains(text, "comment") {
			t.Errorf("%s has gained an empty column: %s", name, text)
		}
	}
	if a, b := must(refdata.Load(plain.dir)), must(refdata.Load(commented.dir)); a.Version() != b.Version() {
		t.Errorf("comments turn the version %s into %s", a.Version(), b.Version())
	}
}
