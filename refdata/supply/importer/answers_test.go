package importer

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

const profileFields = "Product|InstrumentType|TESType|MinLotSize|TESminStep|AllowBroker\n"

func (d *desk) profile(code trade.ProductCode, tradeType trade.Type, instrument refdata.Instrument) refdata.Profile {
	d.Helper()
	return d.product(code, "2026-12-15").Profile(tradeType, instrument, 1)
}

func TestAnEmptyPriceStepMeansTheOrderBooksBand(t *testing.T) {
	d := newDesk(t)
	s := today(t)
	add(s, "TickRules", "Product|TradeType|InstrumentType|StartPrice|PriceStep\nFESX|BLOCK|SIMPLE_INSTRUMENT|0|\n"+
		"FEU3|BLOCK|SIMPLE_INSTRUMENT|0|")
	d.syncs(s)
	d.gets("2026-12-15", "FESX 2027-03 5800.5 1800", trade.OffTick)
	if tick := d.profile("FEU3", trade.Block, refdata.Outright).Ticks[0].Step; tick != trade.MustPrice("0.005") {
		t.Errorf("without a rule of the order book, FEU3 has the tick %s and not its TESminStep", tick)
	}
}

func TestProfilesInT7sWords(t *testing.T) {
	d := newDesk(t)
	s := today(t)
	add(s, "TESProfiles", profileFields+`FESX|SIMPLE_INSTRUMENT|EFP_FIN|11||Y
		FESX|SIMPLE_INSTRUMENT|EFP_IDX|12||N
		OESX|SIMPLE_INSTRUMENT|BLOCK_QTPIP|13
		FESX|FLEXIBLE_INSTRUMENT|BLOCK|14
		OESX|OPTION_VOLATILITY_STRATEGY|BLOCK|15`)
	d.syncs(s)
	for _, c := range []struct {
		name       string
		product    trade.ProductCode
		tradeType  trade.Type
		instrument refdata.Instrument
		minimum    trade.Quantity
		noBroker   bool
	}{
		{"EFP_FIN", "FESX", trade.EFPF, refdata.Outright, 11, false},
		{"EFP_IDX, which no broker may enter", "FESX", trade.EFPI, refdata.Outright, 12, true},
		{"BLOCK_QTPIP", "OESX", trade.QTPIP, refdata.Outright, 13, false},
		{"a flexible contract", "FESX", trade.Block, refdata.Flexible, 14, false},
		{"the listed one beside it", "FESX", trade.Block, refdata.Outright, 1800, false},
		{"a flexible contract without a profile", "OESX", trade.Block, refdata.Flexible, 1500, false},
		{"a hedged strategy", "OESX", trade.Block, refdata.Strategy, 15, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := d.profile(c.product, c.tradeType, c.instrument)
			if got.MinQuantity != c.minimum || got.NoBrokerEntry != c.noBroker || got.Skipped != "" {
				t.Errorf("%+v", got)
			}
		})
	}
}

func TestASkippedProfileIsNamedWhereItMayApply(t *testing.T) {
	d := newDesk(t)
	s := today(t)
	add(s, "TESProfiles", profileFields+"FESX|SIMPLE_INSTRUMENT|SWAP|5\nFEU3|LADDER|BLOCK|5\n"+
		"OESX|SIMPLE_INSTRUMENT|BLOCK|")
	d.syncs(s)
	for _, c := range []struct {
		name       string
		product    trade.ProductCode
		tradeType  trade.Type
		instrument refdata.Instrument
		want       string
	}{
		{"an unknown TES type may be any that has no profile", "FESX", trade.EFS, refdata.Outright, "SWAP/OUTRIGHT"},
		{"but not one that has", "FESX", trade.Block, refdata.Outright, ""},
		{"an unknown instrument type may be a strategy", "FEU3", trade.Block, refdata.Strategy, "BLOCK/LADDER"},
		{"but not of another trade type", "FEU3", trade.EFPF, refdata.Outright, ""},
		{"a tier without its minimum", "OESX", trade.Block, refdata.Outright, "BLOCK/OUTRIGHT"},
		{"another product", "BMW", trade.EFS, refdata.Outright, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := d.profile(c.product, c.tradeType, c.instrument).Skipped; got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
	d.Spellings = map[string]string{"SWAP": "EFS", "LADDER": "ignore"}
	d.syncs(s)
	explained := d.profile("FESX", trade.EFS, refdata.Outright)
	passedOver := d.profile("FEU3", trade.Block, refdata.Strategy)
	if explained.Skipped != "" || explained.MinQuantity != 5 || passedOver.Skipped != "" {
		t.Errorf("with the operator's spellings: %+v and %+v", explained, passedOver)
	}
}

func TestSyncBringsIdentifiersDatesAndUnderlyings(t *testing.T) {
	d := newDesk(t)
	s := today(t)
	add(s, "ProductInfos", "Product|ProductType|Underlying|UnderlyingCategory\n"+
		"FMWO|INDEX FUTURES|MWO|INDICES\nOMWO|INDEX OPTIONS|MWO|INDICES")
	add(s, "Contracts", "Product|ContractID|InstrumentID|ContractDate|ExpirationDate|LastTradingDate\n"+
		"FMWO|20|9876543210|2027-03-22|2027-03-22|2027-03-19")
	d.syncs(s)
	march := trade.Contract{Product: "FMWO", Expiry: trade.NewExpiry(2027, 3)}
	for _, name := range []trade.Contract{{InstrumentID: 9876543210},
		{Product: "FMWO", Expiry: date("2027-03-22").Expiry()}} {
		if got, _ := must(refdata.Load(d.dir)).Resolve(name, date("2026-12-15")); got != march {
			t.Errorf("%+v finds %+v", name, got)
		}
	}
	if future := d.product("OMWO", "2026-12-15").Future; future != "FMWO" {
		t.Errorf("OMWO has the future %q", future)
	}
	for code, want := range map[trade.ProductCode][]string{"FESX": {"STXE", "VGA Index"}, "BMW": {"BMW GR Equity"}} {
		if got := d.product(code, "2026-12-15").VendorCodes; !slices.Equal(got, want) {
			t.Errorf("%s has the vendor codes %q", code, got)
		}
	}
}

func TestSyncDoesWithoutVendorCodes(t *testing.T) {
	d := newDesk(t)
	s := today(t)
	delete(s.Schema, "VendorCodes")
	d.says(d.syncs(s), "no longer has (VendorCodes)", "9 contracts for 2026-12-15")
}

func TestWhatAProfileSaysReachesTheVerdict(t *testing.T) {
	const day = "2026-12-15"
	d := newDesk(t)
	s := today(t)
	s.Tables["TESProfiles"].Rows[4]["AllowBroker"] = json.RawMessage(`"N"`)
	add(s, "TESProfiles", profileFields+"BMW|SIMPLE_INSTRUMENT|BLOCK|\nFESX|FLEXIBLE_INSTRUMENT|BLOCK|14")
	d.syncs(s)
	if v := d.gets(day, "FEU3 2027-03 97.905 100"); !v.Has(trade.NoBrokerEntry) {
		t.Errorf("FEU3 has the warnings %+v", v.Warnings)
	}
	v := d.gets(day, "BMW 2027-06 C 36 28.15 250", trade.TypeNotAdmitted)
	if !v.Doubtful || !v.Has(trade.ProfileSkipped) {
		t.Errorf("BMW has the warnings %+v", v.Warnings)
	}
	flexible, fault := wire.ParseTrade([]byte(
		`{"product":"FESX","expiry":"2027-03-10","flex":true,"price":5800,"quantity":14}`))
	if fault != nil {
		t.Fatal(fault)
	}
	v = validate.New(must(refdata.Load(d.dir))).Check(&flexible, nil, must(trade.ParseTime(day+"T11:00")))
	if v.Outcome != trade.Accept || v.Bounds.MinQuantity != 14 {
		t.Errorf("a flexible FESX gets %+v with the minimum %d", v.Reasons, v.Bounds.MinQuantity)
	}
}
