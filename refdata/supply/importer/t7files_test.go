package importer

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

func TestT7sCatalogueAndTradingParameters(t *testing.T) {
	d := newDesk(t)
	catalogue := eurextest.File(t, "20220930_instrumentSubTypes.csv")
	d.imports(d.prices("20261214", "5800"))
	d.says(d.imports(catalogue, eurextest.File(t, "20220930_tradingParameters.csv")), "T7's trading parameters",
		"3  strategies skipped")
	held := func() *strategies.Catalogue { return must(refdata.Load(d.dir)).Strategies() }
	if !reflect.DeepEqual(held().All(), strategies.BuiltIn().All()) {
		t.Error("the catalogue of 2022-09-30 differs from the built-in one")
	}
	if types := d.product("FESX", "2026-12-15").InstrumentTypes; types != strategies.Simple|strategies.FuturesSpread {
		t.Errorf("FESX has the instrument types %s", types)
	}
	if _, known := must(refdata.Load(d.dir)).Product("1ADS", date("2026-12-15")); known {
		t.Error("the trading parameters alone make 1ADS a product")
	}
	d.says(d.imports(d.file("p.csv", "Symbol;InstrumentType;market\nFESX;SIMPLE_INSTRUMENT;EUREX\n"+
		"FESX;LADDER;EUREX\n")),
		"does not know their instrument type (LADDER)")
	text := strings.ReplaceAll(string(must(os.ReadFile(catalogue))), ";2;", ";2,0;")
	d.imports(d.file("newer.csv", strings.ReplaceAll(text, ";BOX;", ";CRATE;")))
	_, hasOld := held().Named("BOX")
	_, hasNew := held().Named("CRATE")
	if hasOld || !hasNew {
		t.Errorf("after a newer catalogue BOX is there: %t, and CRATE: %t", hasOld, hasNew)
	}
	d.refuses("would leave 1 of", d.file("cut.csv", strings.Join(strings.SplitAfter(text, "\n")[:3], "")))
}

func TestTheUsualTypesAreThoseOfT7sFile(t *testing.T) {
	r := &reading{}
	err := r.path(eurextest.File(t, "20220930_tradingParameters.csv"))
	if err != nil || len(r.batches[0].products) != 3102 {
		t.Fatalf("%d batches: %v", len(r.batches), err)
	}
	listed := products.byProduct(r.batches[0].products)
	for code, class := range map[trade.ProductCode]trade.Class{
		"FESX": trade.IndexFuture, "FEU3": trade.MoneyMarketFuture,
		"OESX": trade.IndexOption, "EVAR": trade.VarianceFuture,
	} {
		usual := strategies.UsualTypes(code, class)
		again, err := strategies.ParseTypes(usual.String())
		if inFile := listed[code][0].InstrumentTypes; usual != inFile || again != usual || err != nil {
			t.Errorf("%s: %s, in the file %s; %v", code, usual, inFile, err)
		}
	}
}

func TestT7sCatalogueSortedOrCutShort(t *testing.T) {
	const cut = "InstrumentSubTypeID;InstrumentType;ShortName;" +
		`NumberOfLegs;Leg;LegBuySell;Ratio;CallPut;ExpiryRule;StrikeRule
1;STANDARD_OPTION_STRATEGY;NEW;2;2;SELL;4;C;EQ;GT
2;STANDARD_OPTION_STRATEGY;ODD;2;1;BUY;1;C;;
2;STANDARD_OPTION_STRATEGY;ODD;2;2;BUY;1;C;EQ;TWICE
3;STANDARD_OPTION_STRATEGY;BARE;2;1;BUY;1;C;;
3;STANDARD_OPTION_STRATEGY;BARE;2;2;BUY;1;C;;GT
`
	const firstLeg = "1;STANDARD_OPTION_STRATEGY;NEW;2;1;BUY;1;C;;\n"
	d := newDesk(t)
	d.Force = true
	d.says(d.imports(d.file("sorted.csv", cut+firstLeg)), "2  strategies skipped", "strikerule=twice", "BARE")
	if rows := d.data().Strategies; len(rows) != 1 || rows[0].Legs != "buy 1 call; sell 4 call higher" {
		t.Errorf("%+v", rows)
	}
	d.refuses("leg 1 of NEW is missing", d.file("cut.csv", cut))
	d.refuses("a leg is too many", d.file("twice.csv", cut+firstLeg+firstLeg))
	d.refuses("lacks the column StrikeRule", d.file("narrow.csv", strings.Replace(cut, "StrikeRule", "Rule", 1)))
}

func TestT7sRowsOfOtherMarketsAreNotRead(t *testing.T) {
	d := newDesk(t)
	d.Force = true
	d.imports(d.prices("20261214", "5800"))
	const catalogue = "InstrumentSubTypeID;InstrumentType;ShortName;NumberOfLegs;Leg;LegBuySell;Ratio;CallPut;" +
		`ExpiryRule;StrikeRule;Market
7;STRIP;;2 to 72;0;BUY;1.000;;;;EEX
1;STANDARD_OPTION_STRATEGY;NEW;2;1;BUY;1;C;;;EUREX
7;STRIP;;2 to 72;0;BUY;1.000;;;;EEX
1;STANDARD_OPTION_STRATEGY;NEW;2;2;SELL;4;C;EQ;GT;EUREX
`
	d.says(d.imports(d.file("a.csv", catalogue)), "took 1 strategies")
	const parameters = "Symbol;InstrumentType;market\n;SIMPLE_INSTRUMENT;EEX\nFESX;SIMPLE_INSTRUMENT;EUREX\n"
	d.says(d.imports(d.file("b.csv", parameters)), "took 1 product")
	d.refuses(`line 4, column Symbol: "F ?"`, d.file("c.csv", parameters+"F ?;SIMPLE_INSTRUMENT;EUREX\n"))
}
