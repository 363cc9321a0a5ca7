package importer

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/apitest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func (d *desk) trySync(s *apitest.Server, products ...trade.ProductCode) (*Report, error) {
	return Sync(d.Context(), Service{s.URL, apitest.Key, products}, d.dir, d.Options)
}

func (d *desk) syncs(s *apitest.Server, products ...trade.ProductCode) string {
	d.Helper()
	report, err := d.trySync(s, products...)
	if err != nil {
		d.Fatal(err)
	}
	return report.String()
}

func add(s *apitest.Server, table, rows string) {
	s.Tables[table].Rows = append(s.Tables[table].Rows, apitest.Rows(rows)...)
}

func today(t *testing.T) *apitest.Server    { return apitest.Start(t, "2026-12-15", "2026-12-14") }
func tomorrow(t *testing.T) *apitest.Server { return apitest.Start(t, "2026-12-16", "2026-12-15") }

func TestEveryTableReachesTheVerdict(t *testing.T) {
	d, day := newDesk(t), "2026-12-15"
	d.says(d.syncs(today(t)), "9 contracts for 2026-12-15")
	v := d.gets(day, "FESX 2027-03 5800 1800")
	if len(v.Warnings) > 0 || v.Bounds.Tick != trade.MustPrice("0.5") || v.Bounds.NonDisclosureLimit != 10_000 {
		t.Errorf("%+v", v)
	}
	d.gets(day, "FESX 2027-03 5800 1799", trade.BelowMinSize)
	d.gets(day, "OESX 2027-03 C 5800 170.3 1499", trade.BelowMinSize)
	d.gets(day, "OESX 2027-03-12 C 5800 160.1 300")
	d.gets(day, "OESX 2027-12 P 5800 410 100")
	d.gets(day+"T08:30", "OESX 2027-12 P 5800 410 100")
	d.gets(day, "TESX 2027-03 6412.5 1", trade.NoSettlementPrice)
	d.gets(day, "BMW 2027-06 C 36 28.15 250")
	d.gets("2027-01-06", "BMW 2027-06 C 36 28.15 250", trade.MarketClosed)
	bmw := d.product("BMW", day)
	profile, adjusted := bmw.Profile(trade.Block, refdata.Outright, 1), bmw.Expirations[0].Series(0)
	if want := []refdata.Tick{{Step: trade.MustPrice("0.01"), Mark: trade.Published},
		{From: 10 * trade.One, Step: trade.MustPrice("0.05"), Mark: trade.Published}}; !slices.Equal(profile.Ticks,
		want) || profile.MaxSides != 2 {
		t.Errorf("%+v", profile)
	}
	if adjusted.Settlement.Value != 29*trade.One || adjusted.PointValue != trade.MustPrice("102.5") ||
		!adjusted.American {
		t.Errorf("%+v", adjusted)
	}
	if tick := d.product("TESX", day).Profile(trade.Block, refdata.Outright, 1).Ticks[0].Step; tick != trade.One/2 {
		t.Errorf("TESX has the tick %s", tick)
	}
	if opens := d.product("FESX", "2027-03-29").Opens.Time.Format("15:04"); opens != "02:15" {
		t.Errorf("the winter's hours hold in summer: %s", opens)
	}
	d.says(d.syncs(today(t)), "is unchanged")
}

func TestTheNextSyncKeepsTodayAndWhatFilesAdded(t *testing.T) {
	d := newDesk(t)
	d.syncs(today(t))
	d.imports(d.file("m.csv", "product,expiry,margin\nFESX,,400\nFESX,2027-06,800\n"),
		d.file("g.csv", "PRODUCT_ID;GROUP_ID\nBMW;DE11\n"))
	before, rows := d.check("2026-12-15", "OESX 2027-12 P 5800 410 100"), len(d.data().Products)
	s := tomorrow(t)
	s.Tables["TESProfiles"].Rows = slices.Delete(s.Tables["TESProfiles"].Rows, 3, 4)
	s.Tables["Holidays"].Rows = s.Tables["Holidays"].Rows[:2]
	d.syncs(s)
	after := d.gets("2026-12-15", "OESX 2027-12 P 5800 410 100")
	if after.Refdata = before.Refdata; string(must(json.Marshal(before))) != string(must(json.Marshal(after))) {
		t.Errorf("today's verdict went from %+v to %+v", before, after)
	}
	d.gets("2026-12-16", "OESX 2027-12 P 5800 410 100", trade.BelowMinSize)
	d.gets("2026-12-16", "FESX 2027-03 5880 1800")
	d.gets("2026-12-16", "FESX 2027-06 5910 1800")
	if p := d.product("BMW", "2027-01-06"); p.Group != "DE11" || p.ClosedFor != "" || len(d.data().Products) != rows {
		t.Errorf("%d product rows after %d; %+v", len(d.data().Products), rows, p)
	}
}

func TestOnlyThePriceOfTheDayBeforeCounts(t *testing.T) {
	d, s := newDesk(t), apitest.Start(t, "2026-12-12", "2026-12-11")
	s.Tables["TradingHours"].Date, s.Tables["Expirations"].Date = "2026-12-14", "2026-12-14"
	rows := s.Tables["Contracts"].Rows
	rows[0]["SettlementDate"], rows[0]["SettlementPrice"] = json.RawMessage(`"2026-12-10"`), json.RawMessage("5700")
	rows[1]["SettlementDate"] = json.RawMessage(`"2026-12-10"`)
	add(s, "SettlementPrices", "Product|ContractID|SettlementPrice|SettlementDate\nBMW|9|30|2026-12-11")
	d.says(d.syncs(s), "for 2026-12-14", "2  contracts without one clear price of the exchange day before (FESX, BMW)")
	d.gets("2026-12-14", "FESX 2027-03 5800 1800")
	d.gets("2026-12-14", "FESX 2027-06 5750 1800", trade.NoSettlementPrice)
}

func TestOfTwoPriceTypesTheDailyOneCounts(t *testing.T) {
	const header = "Product|ContractID|PriceType|SettlementPrice|SettlementDate\n"
	const two = "BMW|9|X|31|2026-12-14\nBMW|9|Y|29|2026-12-14"
	for name, c := range map[string]struct {
		rows     string
		spelling map[string]string
		want     trade.Price
	}{
		"by its name":         {rows: "BMW|9|FINAL|31|2026-12-14\nBMW|9|DAILY_SETTLEMENT|29|2026-12-14", want: 29},
		"by other contracts":  {rows: two + "\nFESX|1|X|5790|2026-12-14\nFESX|1|Y|5800|2026-12-14", want: 29},
		"by the operator":     {rows: two, spelling: map[string]string{"X": "DAILY"}, want: 31},
		"where nothing tells": {rows: two},
	} {
		t.Run(name, func(t *testing.T) {
			d, s := newDesk(t), today(t)
			d.Spellings = c.spelling
			s.Tables["SettlementPrices"].Rows = apitest.Rows(header + c.rows)
			report := d.syncs(s)
			got := d.product("BMW", "2026-12-15").Expirations[0].Series(0).Settlement.Value
			if got != c.want*trade.One || strings.Contains(report, "TYPE=DAILY") != (c.want == 0) {
				t.Errorf("the price is %s:\n%s", got, report)
			}
		})
	}
}

func TestT7sNumbersOfAProductAreKept(t *testing.T) {
	d := newDesk(t)
	d.syncs(today(t))
	d.imports(d.file("numbers.csv", "product,product_id,partition\nOESX,1176,2\n"))
	d.imports(d.file("infos-2026-12-15.csv", "Product,ProductID,ProductType,Partition\n"+
		"FEU3,701,MONEY MARKET FUTURES,4\n"))
	snapshot, day := must(refdata.Load(d.dir)), trade.NewDate(2026, 12, 15)
	for id, want := range map[refdata.ProductID]trade.ProductCode{675: "FESX", 1176: "OESX", 701: "FEU3", 1: ""} {
		if got, _ := snapshot.ByProductID(id, day); got != want {
			t.Errorf("%d is %q, want %q", id, got, want)
		}
	}
	if got := snapshot.Partitions(day); !slices.Equal(got, []refdata.Partition{1, 2, 4}) {
		t.Errorf("partitions %v", got)
	}
}

func TestTheOlderSchemaGivesPricesToo(t *testing.T) {
	d, s := newDesk(t), today(t)
	s.Drop("Contracts", "SettlementPrice", "SettlementDate")
	s.Schema["Contracts"] = append(s.Schema["Contracts"], "PreviousDaySettlementPrice")
	s.Tables["Contracts"].Rows[1]["PreviousDaySettlementPrice"] = json.RawMessage("5750")
	d.says(d.syncs(s), "no longer has (Contracts.SettlementDate)")
	d.gets("2026-12-15", "FESX 2027-06 5750 1800")
}

func TestUnknownSpellingsAreReportedUntilTheOperatorExplainsThem(t *testing.T) {
	d, s := newDesk(t), today(t)
	add(s, "TESProfiles", "Product|InstrumentType|TESType|MinLotSize\nFEU3|SIMPLE_INSTRUMENT|EFP_BOND|7\n"+
		"FEU3|LADDER|BLOCK|1\nFEU3|SIMPLE_INSTRUMENT|\"1\"|1\n"+
		"FESX|STANDARD_FUTURES_STRATEGY|BLOCK|2500\nFXYZ|SIMPLE_INSTRUMENT|EFS|1")
	add(s, "ProductInfos", "Product|ProductType\nFXYZ|WEATHER FUTURES\n|INDEX FUTURES")
	add(s, "Contracts", "Product|CallPut|Strike|LastTradingDate\nOESX|X|1|2027-03-19\nFESX|C|1|2027-03-19\nFESX|||\n"+
		"ORPH|||2027-03-19")
	add(s, "TradingHours", "Product|StartTES|EndTES\nFXYZ|22:00:00|05:00:00")
	s.Tables["Contracts"].Rows[2]["PrimaryContract"] = json.RawMessage(`"SECONDARY"`)
	d.says(d.syncs(s), `TES type "EFP_BOND"`, `TES type "1"`, `instrument type "LADDER"`,
		`product type "WEATHER FUTURES"`, `CallPut "X"`, `PrimaryContract "SECONDARY"`,
		"no usable product code", "do not fit together (FESX)", "no last trading day", "ProductInfos lacks (ORPH)",
		"windows skipped", "stricter figures", "not admitted (FXYZ)")
	d.gets("2026-12-15", "OESX 2027-03-12 C 5800 160.1 300", trade.BelowMinSize)
	minimum := func(code trade.ProductCode, t trade.Type, i refdata.Instrument) trade.Quantity {
		return d.product(code, "2026-12-15").Profile(t, i, 1).MinQuantity
	}
	if got := []trade.Quantity{minimum("FEU3", trade.EFPF, refdata.Outright),
		minimum("FESX", trade.Block, refdata.Strategy)}; !slices.Equal(got, []trade.Quantity{0, 2500}) {
		t.Error(got)
	}
	d.Spellings = map[string]string{"efp_bond": "EFP_F", "SECONDARY": "no"}
	d.syncs(s)
	if d.gets("2026-12-15", "OESX 2027-03-12 C 5800 160.1 300"); minimum("FEU3", trade.EFPF, refdata.Outright) != 7 {
		t.Error("the spelling is not taken")
	}
}

func TestABadAnswerNeverReachesTheFolder(t *testing.T) {
	d := newDesk(t)
	d.syncs(today(t))
	before := digest(d.dir)
	for want, spoil := range map[string]func(*apitest.Server){
		"3 contracts, against 9": func(s *apitest.Server) {
			s.Tables["Contracts"].Rows = s.Tables["Contracts"].Rows[:3]
		},
		"2 profiles, against": func(s *apitest.Server) {
			s.Tables["TESProfiles"].Rows = s.Tables["TESProfiles"].Rows[:2]
		},
		"no TES profiles": func(s *apitest.Server) { s.Tables["TESProfiles"].Rows = nil },
		"no contracts":    func(s *apitest.Server) { s.Tables["Contracts"].Rows = nil },
		"0 settlement prices, against 8": func(s *apitest.Server) {
			s.Tables = apitest.Market("2026-12-16",
				"2026-12-14")
		},
		"does not take the API key": func(s *apitest.Server) {
			s.Intercept = func(w http.ResponseWriter, request int) bool {
				if request == 8 {
					w.WriteHeader(http.StatusForbidden)
				}
				return request == 8
			}
		},
	} {
		s := tomorrow(t)
		spoil(s)
		_, err := d.trySync(s)
		if err == nil || !strings.Contains(err.Error(), want) || !slices.Equal(before, digest(d.dir)) {
			t.Errorf("got %v, want %q and the folder as it was", err, want)
		}
	}
}

func TestChosenProductsLeaveTheOthersAlone(t *testing.T) {
	d := newDesk(t)
	d.syncs(today(t))
	d.syncs(tomorrow(t), "FESX", "FESX")
	d.gets("2026-12-16", "FESX 2027-03 5800 1800")
	d.gets("2026-12-16", "BMW 2027-06 C 36 28.15 250", trade.StaleSettlementPrice)
	_, err := d.trySync(tomorrow(t), "FESY")
	if err == nil || errors.Is(err, errFarSmaller) || !strings.Contains(err.Error(), "FESY") {
		t.Error(err)
	}
}

func TestSavedAnswersImportInAnyOrder(t *testing.T) {
	d := newDesk(t)
	first := d.file("1.json", `{"data":{"Contracts":{"date":"2026-12-15",
		"pageInfo":{"hasNextPage":true,"endCursor":"x"},"data":[
		{"Product":"OGBL","CallPut":"C","Strike":130,"ContractDate":"2027-02-19","LastTradingDate":"2027-02-19",
		"PreviousDaySettlementPrice":0.87}]}}}`)
	last := d.file("2.json", `{"data":{"Contracts":{"date":"2026-12-15","pageInfo":{"hasNextPage":false},"data":[
		{"Product":"FESX","LastTradingDate":"2027-03-19","SettlementPrice":5800,"SettlementDate":"2026-12-14"}]},
		"DeliverableBonds":{}}}
		{"data":{"ProductInfos":{"date":"2026-12-15","data":[
		{"Product":"OGBL","ProductType":"OPTIONS ON FIXED INCOME FUTURES"}]}}}`)
	d.refuses("cut short", first)
	d.refuses("holds an error", d.file("3.json", `{"errors":[{"message":"quota"}]}`))
	ticks := d.file("4.json", `{"data":{"TickRules":{"date":"2026-12-15","data":[{"Product":"FESX"}]}}}`)
	d.says(d.imports(last, first, ticks), "DeliverableBonds", "skipped: the table TickRules needs TESProfiles")
	d.gets("2026-12-15", "FESX 2027-03 5800 2000")
	d.gets("2026-12-15", "OGBL 2027-03 C 130 0.87 100")
}
