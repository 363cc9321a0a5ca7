package validate_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func some(price string) trade.NullPrice { return trade.Some(trade.MustPrice(price)) }

// named reads a contract written as "FESX", "FESX 2027-03" or "OESX 2027-03 C 5800".
func named(name string) (contract trade.Contract) {
	words := strings.Fields(name)
	contract.Product = trade.ProductCode(words[0])
	if len(words) > 1 {
		contract.Expiry, _ = trade.ParseExpiry(words[1])
	}
	if len(words) > 2 {
		contract.PutCall, _ = trade.ParsePutCall(words[2])
		contract.Strike = trade.MustPrice(words[3])
	}
	return contract
}

// fed returns a market of the cases' day, fed in its morning.
func fed(updates ...refdata.Update) *refdata.Market {
	for i := range updates {
		updates[i].AsOf = morning
	}
	return refdata.NewMarket(trade.DayOf(morning)).With(updates)
}

func ranged(name, low, high string) refdata.Update {
	return refdata.Update{Contract: named(name), DayLow: some(low), DayHigh: some(high)}
}

func lastAt(name, price string) refdata.Update {
	return refdata.Update{Contract: named(name), Last: some(price)}
}

func underlyingAt(name, price string) refdata.Update {
	return refdata.Update{Contract: named(name), UnderlyingPrice: some(price)}
}

var tradedAt = regexp.MustCompile(`has traded at ([0-9.]+) or`)

// levelIn returns the level that a passes_if names, if it names one.
func levelIn(passesIf string) trade.NullPrice {
	match := tradedAt.FindStringSubmatch(passesIf)
	if match == nil {
		return trade.NullPrice{}
	}
	return some(match[1])
}

// roundFigures has no add-ons, so that each edge of an interval is a round number.
func roundFigures(t testing.TB) *validate.Validator {
	return folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,put_call,strike,previous_settlement,margin_parameter," +
			`underlying_price
2026-12-15,FESX,2026-12,2026-12-18,,,5000,500,
2026-12-15,FESX,2027-03,2027-03-19,,,4000,400,
2026-12-18,FESX,2026-12,2026-12-18,,,5000,500,
2026-12-18,FESX,2027-03,2027-03-19,,,4000,400,
2026-12-15,OESX,2027-12,2027-12-17,C,4000,500,,5000
2026-12-15,OESX,2027-12,2027-12-17,P,4000,320,,5000
2026-12-15,OESX,2027-12,2027-12-17,C,4400,310,,5000
2026-12-15,OESX,2027-12,2027-12-17,P,4400,490,,5000
2026-12-15,FDAX,2026-12,2026-12-18,,,20000,,
2026-12-15,FDXM,2026-12,2026-12-18,,,20000,,
2026-12-15,FGBL,2027-03,2027-03-08,,,130,2.5,
2026-12-15,FGBL,2027-06,2027-06-08,,,100,2.5,
2026-12-15,FGBS,2027-03,2027-03-08,,,111.7,,
2026-12-15,OGBS,2027-03,2027-02-19,P,111.7,0.165,,111.7
2026-12-15,FVS,2026-12,2026-12-16,,,20,5,
2026-12-15,FVS,2027-01,2027-01-20,,,20,5,
2026-12-15,XF,2027-03,2027-03-19,,,95,10%,
2026-12-15,XO,2027-03,2027-03-19,C,80,20,,100
2026-12-15,XO,2027-03,2027-03-19,P,80,0.5,,100
2026-12-15,XO,2027-03,2027-03-19,C,95,5,,100
2026-12-15,XO,2027-03,2027-03-19,P,95,5,,100
2026-12-15,XO,2027-06,2027-06-18,C,20,80,,100
2026-12-15,YF,2027-03,2027-03-19,,,100,,
2026-12-15,YO,2027-03,2027-03-19,C,100,5,,
`,
		"products.csv": `product,class,tick,min_block,underlying,american
FESX,,1,1,,
OESX,,,1,,
FDAX,,,1,,
FDXM,,,1,,
FGBL,,,1,,
FVS,,,1,,
OGBS,BOND_OPTION,0.005,1,FGBS,yes
XF,STOCK_FUTURE,0.01,1,,
XO,STOCK_OPTION,0.01,1,XF,yes
YF,STOCK_FUTURE,0.01,1,,
YO,STOCK_OPTION,0.01,1,,
`,
		"addons.csv": "product,percent\nFESX,0\nFDXM,0\nFGBL,0\nFVS,0\nXF,0\nYF,0\n",
	})
}

// at is a block in a contract that named reads.
func at(name, price string) string {
	fields, _ := json.Marshal(named(name))
	return string(fields[1:len(fields)-1]) + `,"price":` + price
}

const oneLot = `{"quantity":1}`

func TestTheDaysRange(t *testing.T) {
	v := cases(t)
	ruleCases{{"none", `"price":6100`, "PRICE_ABOVE_INTERVAL? +NO_DAY_RANGE"}}.run(t, v, nil, future)
	risen := fed(ranged("FESX 2027-03", "5790", "6100"))
	ruleCases{
		{"at the high", `"price":6100`, "-ASSUMED_PARAMETER"},
		{"still current", `"price":6112.21,"at":"2026-12-15T11:15"`, "PRICE_ABOVE_INTERVAL:price=6112.2 -NO_DAY_RANGE"},
		{"old", `"price":6112.21,"at":"2026-12-15T11:15:01"`, "PRICE_ABOVE_INTERVAL +NO_DAY_RANGE"},
		{"another day's", `"price":6100,"at":"2026-12-18T11:00"`, "PRICE_ABOVE_INTERVAL"},
	}.run(t, v, risen, future)
	ruleCases{{"an option at rest", `"price":400`, "PRICE_ABOVE_INTERVAL"}}.run(t, v, nil, option)
	ruleCases{{"an option follows its future", `"price":400`, "+ASSUMED_PARAMETER"}}.run(t, v, risen, option)
	ruleCases{
		{"in an option's own range", `"price":400`, "-ASSUMED_PARAMETER"},
		{"between its model's and its own", `"price":390`, "PRICE_ABOVE_INTERVAL:price=400"},
	}.run(t, v, fed(ranged("OESX 2027-03 C 5800", "400", "420")), option)
	ruleCases{
		{"an FX option's range is widened", at("EUCO 2027-06 C 1.1", "0.042"), "-ASSUMED_PARAMETER"},
		{"by 5 %", at("EUCO 2027-06 C 1.1", "0.04201"), "PRICE_ABOVE_INTERVAL"},
	}.run(t, v, fed(ranged("EUCO 2027-06 C 1.1", "0.015", "0.04")), `{"quantity":100}`)
}

func TestOneLevelMovesAllThatStandsOnIt(t *testing.T) {
	v := roundFigures(t)
	const moved = "+ASSUMED_PARAMETER/synthetic_range"
	ruleCases{
		{"the front month by its own range", at("FESX 2026-12", "4500"), "-ASSUMED_PARAMETER"},
		{"a back month in proportion", at("FESX 2027-03", "3600"), moved},
		{"and no further", at("FESX 2027-03", "3599"), "PRICE_BELOW_INTERVAL:price=3600! -NO_DAY_RANGE"},
		{"the margin band needs no assumption", at("FESX 2027-03", "3920"), "-ASSUMED_PARAMETER"},
		{"a long-dated option", at("OESX 2027-12 P 4000", "520"), ""},
		{"a mini", at("FDXM 2026-12", "21000"), moved},
		{"a rate in points", at("FGBL 2027-06", "102"), moved},
		{"and no further in points", at("FGBL 2027-06", "102.01"), "PRICE_ABOVE_INTERVAL"},
		{"volatility does not follow", at("FVS 2027-01", "24"), "PRICE_ABOVE_INTERVAL? +NO_DAY_RANGE"},
		{"a share's future", at("XF 2027-03", "104.5"), moved},
		{"and no further than the share", at("XF 2027-03", "104.51"), "PRICE_ABOVE_INTERVAL!"},
		{"a share's option", at("XO 2027-03 C 95", "12"), ""},
		{"an option whose underlying has only a fed price", at("YO 2027-03 C 100", "5.5"), ""},
	}.run(t, v, fed(
		lastAt("FESX 2026-12", "4500"), lastAt("FDAX 2026-12", "21000"), lastAt("FGBL 2027-03", "132"),
		lastAt("FVS 2026-12", "25"), underlyingAt("XF", "110"), underlyingAt("YO", "100"),
	), oneLot)
	ruleCases{
		{"a long-dated option at rest", at("OESX 2027-12 P 4000", "520"), "PRICE_ABOVE_INTERVAL?"},
		{"a share's option at rest", at("XO 2027-03 C 95", "12"), "PRICE_ABOVE_INTERVAL?"},
		{"no price of the underlying", at("YO 2027-03 C 100", "5.5"), "INTERVAL_UNDECIDED?"},
	}.run(t, v, nil, oneLot)
	ruleCases{
		{"a back month does not move the front", at("FESX 2026-12", "4500"), "PRICE_BELOW_INTERVAL? +NO_DAY_RANGE"},
		{"the underlying's earlier prices count", at("XF 2027-03", "85.5"), moved},
	}.run(t, v, fed(lastAt("FESX 2027-03", "3600"), underlyingAt("XO", "90"), underlyingAt("XO", "101")), oneLot)
	synthetic := refdata.Update{Contract: named("FESX 2027-03"), SyntheticLow: some("3700")}
	ruleCases{
		{"a given synthetic low", at("FESX 2027-03", "3700"), "-ASSUMED_PARAMETER"},
		{"takes the place of the assumed one", at("FESX 2027-03", "3699"), "PRICE_BELOW_INTERVAL"},
	}.run(t, v, fed(lastAt("FESX 2026-12", "4500"), synthetic), oneLot)
}

func TestTheOptionModel(t *testing.T) {
	v := roundFigures(t)
	figures := v.Bounds(named("OESX 2027-12 C 4000"), trade.Block, nil, morning).Figures[0]
	if figures.Forward.Value.String() != "4200" || figures.DiscountFactor.Value.String() != "0.9" {
		t.Errorf("forward %s, discount factor %s", figures.Forward.Value, figures.DiscountFactor.Value)
	}
	ruleCases{
		{"a Schatz put moves by the Schatz's margin", at("OGBS 2027-03 P 111.7", "0.3"), ""},
		{"and not by 2 %", at("OGBS 2027-03 P 111.7", "1"), "PRICE_ABOVE_INTERVAL"},
		{"ten times its price", at("OGBS 2027-03 P 111.7", "1.65"), "PRICE_ABOVE_INTERVAL!"},
		{"a call at its intrinsic value takes the put's volatility", at("XO 2027-03 C 80", "20.5"), ""},
		{"an expiry without time value takes another's", at("XO 2027-06 C 20", "81"), ""},
	}.run(t, v, nil, oneLot)
	exercised := v.Bounds(named("XO 2027-03 C 80"), trade.Block, nil, morning).Figures[0]
	if exercised.BandLow.String() != "18" {
		t.Errorf("an American call at 80 is worth %s with the share at 98", exercised.BandLow)
	}
}

func TestDoubt(t *testing.T) {
	v := roundFigures(t)
	ruleCases{
		{"two margins up", at("FESX 2026-12", "6000"), "PRICE_ABOVE_INTERVAL?"},
		{"beyond two margins up", at("FESX 2026-12", "6001"), "PRICE_ABOVE_INTERVAL!"},
		{"two margins down", at("FESX 2026-12", "4000"), "PRICE_BELOW_INTERVAL?"},
		{"beyond two margins down", at("FESX 2026-12", "3999"), "PRICE_BELOW_INTERVAL!"},
		{"a quarter without a margin", at("YF 2027-03", "125"), "INTERVAL_UNDECIDED?"},
		{"beyond a quarter", at("YF 2027-03", "125.01"), "INTERVAL_UNDECIDED!"},
		{"below eight times a premium", at("XO 2027-03 P 80", "3.99"), "PRICE_ABOVE_INTERVAL?"},
		{"eight times a premium", at("XO 2027-03 P 80", "4"), "PRICE_ABOVE_INTERVAL!"},
	}.run(t, v, nil, oneLot)
	ruleCases{
		{"a current range and known figures", at("FESX 2026-12", "5101"), "PRICE_ABOVE_INTERVAL!"},
		{"an old range", at("FESX 2026-12", "5101") + `,"at":"2026-12-15T11:16"`, "PRICE_ABOVE_INTERVAL?"},
		{"twice an assumed margin", at("FDXM 2026-12", "20680.8"), "PRICE_ABOVE_INTERVAL? -NO_DAY_RANGE"},
		{"beyond twice an assumed margin", at("FDXM 2026-12", "20680.9"), "PRICE_ABOVE_INTERVAL!"},
		{"a high says nothing of the low", at("FGBL 2027-03", "129"), "PRICE_BELOW_INTERVAL? +NO_DAY_RANGE"},
	}.run(t, v, fed(
		lastAt("FESX 2026-12", "5000"), lastAt("FDAX 2026-12", "20000"),
		refdata.Update{Contract: named("FGBL 2027-03"), DayHigh: some("130.1")},
	), oneLot)
	verdict := judge(v, changed(t, `{"quantity":99999999}`, at("FESX 2026-12", "5200")), nil, validate.Plain)
	if verdict.Doubtful || !verdict.Reasons[1].Doubtful {
		t.Errorf("a firm reason beside a doubtful one: %+v", verdict)
	}
}

func TestPassesIfNamesTheFact(t *testing.T) {
	v := roundFigures(t)
	still := fed(lastAt("FDAX 2026-12", "20000"), lastAt("YF 2027-03", "100"), lastAt("FESX 2026-12", "5000"))
	for _, c := range []struct {
		block  string
		market *refdata.Market
		want   string
	}{
		{at("FESX 2026-12", "5200"), nil, "FESX has traded at 5200 or higher today"},
		{at("FESX 2027-03", "4200"), nil, "FESX has traded at 5250 or higher today"},
		{at("FESX 2027-03", "3800"), nil, "FESX 2027-03 has traded at 3800 or lower today"},
		{at("FDAX 2026-12", "21042"), nil, "FDAX has traded at 21000 or higher today"},
		{at("XF 2027-03", "104.5"), nil, "the underlying of XF has traded at 110 or higher today"},
		{at("FVS 2027-01", "24"), nil, "FVS 2027-01 has traded at 24 or higher today"},
		{at("FDAX 2026-12", "20400"), still, "Eurex's add-on for FDAX is 0.3 % or more"},
		{at("FDXM 2026-12", "20400"), still, "the margin parameter of FDXM is 10 % or more"},
		{at("YF 2027-03", "101"), still, "the margin parameter of YF is 5 % or more"},
		{at("OESX 2027-12 C 4000", "700"), still, "Eurex's own interval for OESX 2027-12 CALL 4000 reaches 700"},
	} {
		verdict := judge(v, changed(t, oneLot, c.block), c.market, validate.Plain)
		if !verdict.Doubtful || verdict.Reasons[0].PassesIf != c.want {
			t.Errorf("%s: want %q, got %+v", c.block, c.want, verdict.Reasons)
		}
	}
}

func TestTheLevelInPassesIfLiftsTheReason(t *testing.T) {
	var lifted int
	eachShape(t, func(m *maker, shape trade.Trade) error {
		bounds := m.check(shape, trade.One, 1, nil).Bounds
		beyond := (bounds.PriceHigh.Price - bounds.PriceLow.Price) / 4 / bounds.Tick * bounds.Tick
		for _, price := range []trade.Price{bounds.PriceLow.Price - beyond, bounds.PriceHigh.Price + beyond} {
			// The demo's ranges never age, so only a contract that has none is in doubt by its range.
			shape.Market = nil
			for _, reason := range m.check(shape, price, bounds.MinQuantity, nil).Reasons {
				shape.Market = &trade.Market{Last: levelIn(reason.PassesIf)}
				if !shape.Market.Last.Valid {
					continue
				}
				lifted++
				verdict := m.check(shape, price, bounds.MinQuantity, nil)
				if verdict.Has(reason.Code) {
					return fmt.Errorf("%s does not pass although %s: %+v", price, reason.PassesIf, verdict.Reasons)
				}
			}
		}
		return nil
	})
	v := roundFigures(t)
	const spread = `"legs":[{"product":"OESX","expiry":"2027-12","put_call":"C","strike":4000,"side":"B"},` +
		`{"product":"OESX","expiry":"2027-12","put_call":"P","strike":4000,"side":"S"}],"price":`
	for _, block := range []string{
		at("OESX 2027-12 P 4000", "520"), at("OESX 2027-12 P 4000", "150"), at("XO 2027-03 C 95", "12"),
		at("OGBS 2027-03 P 111.7", "1"), at("FGBL 2027-06", "98"), spread + "700", spread + "-400",
	} {
		level := levelIn(judge(v, changed(t, oneLot, block), nil, validate.Plain).Reasons[0].PassesIf)
		stated := judge(v, changed(t, oneLot, block+`,"market":{"last":"`+level.String()+`"}`), nil, validate.Plain)
		if !stated.Accepted() || !stated.Has(trade.StatedMarket) {
			t.Errorf("%s with the market at %s: %+v", block, level, stated)
		}
	}
	if lifted < 100 {
		t.Errorf("only %d reasons named a level", lifted)
	}
}

func TestStatedMarket(t *testing.T) {
	front := func(price, market string) string { return at("FESX 2026-12", price) + `,"market":{` + market + `}` }
	back := func(price, market string) string { return at("FESX 2027-03", price) + `,"market":{` + market + `}` }
	const unused = "+ASSUMED_PARAMETER/plausible_level -STATED_MARKET"
	ruleCases{
		{"it decides", front("5300", `"last":5300`), "+STATED_MARKET -ASSUMED_PARAMETER"},
		{"it counts for that trade alone", at("FESX 2026-12", "5300"), "PRICE_ABOVE_INTERVAL"},
		{"the trade passes without it", front("5050", `"last":5300`), "-STATED_MARKET"},
		{"a last price leaves the range in doubt", front("5301", `"last":5300`), "PRICE_ABOVE_INTERVAL:price=5300?"},
		{"a high does not", front("5301", `"day_high":5300`), "PRICE_ABOVE_INTERVAL! -NO_DAY_RANGE -STATED_MARKET"},
		{"it is the front month's", back("3600", `"day_low":4500`), "+STATED_MARKET +ASSUMED_PARAMETER/synthetic_range"},
		{"on its last morning too", back("3600", `"last":4500`) + `,"at":"2026-12-18T11:59"`, "+STATED_MARKET"},
		{"and then the next month's", back("3600", `"last":3600`) + `,"at":"2026-12-18T12:00"`, "-ASSUMED_PARAMETER"},
		{"it is the share's", at("XF 2027-03", "104.5") + `,"market":{"last":110}`, "+STATED_MARKET"},
		{"volatility's front month", at("FVS 2026-12", "24") + `,"market":{"last":24}`, "+STATED_MARKET"},
		{"says nothing of the next", at("FVS 2027-01", "24") + `,"market":{"last":24}`, "PRICE_ABOVE_INTERVAL"},
		{"the furthest plausible level", front("6000", `"last":6000`), "+STATED_MARKET"},
		{"a slip opens nothing", front("5300", `"last":6001`), "PRICE_ABOVE_INTERVAL " + unused},
		{"a high below the low", front("5000", `"day_high":4900,"day_low":5100`), "MALFORMED:market.day_high"},
		{"a level of 0", front("5000", `"last":0`), "MALFORMED:market.last"},
	}.run(t, roundFigures(t), nil, oneLot)
}

func TestEachWarningNamesTheAssumptionThatDecided(t *testing.T) {
	const margin, addOn = "ASSUMED_PARAMETER/margin_parameter", "ASSUMED_PARAMETER/add_on"
	v := roundFigures(t)
	ruleCases{
		{"the settlement", at("FDAX 2026-12", "20000"), "-ASSUMED_PARAMETER"},
		{"the margin band", at("FDAX 2026-12", "20340"), "+" + margin + " -" + addOn},
		{"the add-on on the band", at("FDAX 2026-12", "20341"), "+" + margin + " +" + addOn},
		{"an option", at("XO 2027-03 C 95", "5.1"), "+ASSUMED_PARAMETER/option_model -" + margin},
	}.run(t, v, nil, oneLot)
	ruleCases{
		{"the day's range", at("FDAX 2026-12", "20340"), "-ASSUMED_PARAMETER"},
		{"the add-on on the range", at("FDAX 2026-12", "20501"), "-" + margin + " +" + addOn},
	}.run(t, v, fed(lastAt("FDAX 2026-12", "20500")), oneLot)
}

func TestImplausibleLevels(t *testing.T) {
	v := roundFigures(t)
	crashed := fed(lastAt("FESX 2026-12", "3500"))
	for _, c := range []struct {
		name   string
		update refdata.Update
		market *refdata.Market
		field  string
	}{
		{"two margins either way", ranged("FESX 2026-12", "4000", "6000"), nil, ""},
		{"a high beyond them", ranged("FESX 2026-12", "4000", "6001"), nil, "day_high 6001"},
		{"a low beyond them", ranged("FESX 2026-12", "3999", "6000"), nil, "day_low 3999"},
		{"0 for no trade yet", ranged("FESX 2026-12", "0", "0"), nil, ""},
		{"a quarter without a margin", lastAt("YF 2027-03", "125"), nil, ""},
		{"beyond a quarter", lastAt("YF 2027-03", "125.01"), nil, "last"},
		{"a share", underlyingAt("XF", "120"), nil, ""},
		{"a share in cents", underlyingAt("XO", "10000"), nil, "underlying_price"},
		{"an option's underlying", underlyingAt("OESX 2027-12 C 4000", "500"), nil, "underlying_price"},
		{"an option", ranged("OESX 2027-12 C 4000", "300", "900"), nil, ""},
		{"an option at ten times its price", lastAt("OESX 2027-12 C 4000", "5000"), nil, "last"},
		{"nothing to hold it against", underlyingAt("YO", "7"), nil, ""},
		{"near a level that a correction let in", lastAt("FESX 2026-12", "3400"), crashed, ""},
		{"a back month after it", lastAt("FESX 2027-03", "2750"), crashed, ""},
		{"far from that too", lastAt("FESX 2026-12", "350"), crashed, "last"},
	} {
		err := v.Implausible(&c.update, c.market, trade.DayOf(morning))
		if (err == nil) != (c.field == "") || err != nil && !strings.HasPrefix(err.Error(), c.field) {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

// drawUpdate feeds a figure of any kind on the contract's underlying.
func (m *maker) drawUpdate(code trade.ProductCode) refdata.Update {
	day := trade.DayOf(m.at)
	data := m.v.Snapshot()
	p, _ := m.v.Product(pick(m.Rand, data.OnUnderlying(data.UnderlyingOf(code, day), day)...), day)
	u := refdata.Update{Contract: trade.Contract{Product: p.Code}, AsOf: m.at, Correction: m.IntN(8) == 0}
	if len(p.Expirations) == 0 {
		return u
	}
	e := &p.Expirations[m.IntN(min(len(p.Expirations), 3))]
	series := e.Series(m.IntN(e.Len()))
	near := func(price trade.Price) trade.NullPrice { return trade.Some(price / 100 * trade.Price(90+m.IntN(20))) }
	if m.IntN(3) > 0 {
		u.Contract = series.Contract
	}
	if u.Expiry == 0 || m.IntN(3) == 0 {
		u.UnderlyingPrice = near(max(series.UnderlyingPrice.Price, series.Settlement.Value))
	} else {
		*pick(m.Rand, &u.Last, &u.DayHigh, &u.DayLow, &u.SyntheticLow) = near(series.Settlement.Value)
	}
	return u
}

func TestWhatACheckReadGivesItsVerdictAgain(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	var read int
	eachShape(t, func(m *maker, shape trade.Trade) error {
		code := shape.Product
		if len(shape.Legs) > 0 {
			code = shape.Legs[0].Product
		}
		shape.Price = trade.One
		shape.Quantity = 1
		market := refdata.NewMarket(trade.DayOf(m.at))
		for range 3 {
			afresh := validate.New(m.v.Snapshot())
			market = market.With([]refdata.Update{m.drawUpdate(code), m.drawUpdate(code), m.drawUpdate("FDAX")})
			var then, now trade.Verdict
			m.v.Check(&shape, market, m.at)
			journalled, _ := json.Marshal(m.v.CheckFed(&then, &shape, market, m.at, nil))
			var updates []refdata.Update
			if err := json.Unmarshal(journalled, &updates); err != nil {
				return err
			}
			read += len(updates)
			afresh.CheckInto(&now, &shape, refdata.NewMarket(market.Day()).With(updates), m.at, validate.WithFigures)
			first, second := wire.AppendVerdict(nil, &then), wire.AppendVerdict(nil, &now)
			if string(first) != string(second) {
				return fmt.Errorf("after %s:\n%s\n%s", journalled, first, second)
			}
		}
		return nil
	})
	if read < 1000 {
		t.Errorf("only %d updates were read", read)
	}
}

func TestTheFairValueOfAKeptContractFollowsTheLevelAndItsAge(t *testing.T) {
	v := cases(t)
	wide := ranged("FESX 2026-12", "5600", "6000")
	market := fed(wide)
	for _, last := range []string{"5800", "5900", "5650"} {
		update := lastAt("FESX 2026-12", last)
		update.AsOf = morning
		market = market.With([]refdata.Update{update})
		for _, change := range []string{`"price":185`, `"price":185,"at":"2026-12-15T12:00"`, `"price":90`} {
			want := judge(validate.New(v.Snapshot()), changed(t, option, change), market, validate.Plain)
			for range 3 {
				got := judge(v, changed(t, option, change), market, validate.Plain)
				if got.Fair != want.Fair || len(got.Warnings) != len(want.Warnings) {
					t.Fatalf("%s at %s:\n%+v\n%+v", change, last, got, want)
				}
			}
		}
	}
}
