package validate_test

import (
	"encoding/csv"
	"fmt"
	"iter"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// These tests give the figures in docs/rules.md: go test ./validate -run RealMarket -v

// tally counts the cases of a goal, and keeps the first that missed it.
type tally struct {
	met, all int
	missed   []string
}

func (c *tally) add(met bool, about ...any) {
	c.all++
	if met {
		c.met++
	} else if len(c.missed) < 5 {
		c.missed = append(c.missed, fmt.Sprintf("%+v", about))
	}
}

func (c *tally) want(t *testing.T, goal string, leastPercent float64, leastCases int) {
	t.Helper()
	percent := 100 * float64(c.met) / float64(c.all)
	t.Logf("%s: %d of %d, %.2f %%", goal, c.met, c.all, percent)
	if c.all < leastCases || percent < leastPercent {
		t.Errorf("%s: want %g %% of at least %d\n%s", goal, leastPercent, leastCases, strings.Join(c.missed, "\n"))
	}
}

type realMarket struct{ *validate.Validator }

func realMarketOf(t testing.TB) realMarket { return realMarket{validate.New(markettest.Snapshot(t))} }

// expiries yields the live expiries of the products.
func (m realMarket) expiries(codes ...trade.ProductCode) iter.Seq2[*refdata.Product, *refdata.Expiration] {
	return func(yield func(*refdata.Product, *refdata.Expiration) bool) {
		for _, code := range codes {
			p, known := m.Product(code, markettest.Day)
			for i := 0; known && i < len(p.Expirations); i++ {
				if !p.Expirations[i].Expired() && !yield(p, &p.Expirations[i]) {
					return
				}
			}
		}
	}
}

func (m realMarket) front(code trade.ProductCode) (series refdata.Series) {
	for _, e := range m.expiries(code) {
		return e.Series(0)
	}
	return series
}

// block judges a block of the minimum size at the tick nearest to price. It is false if the product takes none.
func (m realMarket) block(contract trade.Contract, price float64, market *refdata.Market) (trade.Verdict, bool) {
	block := trade.Trade{Contract: contract, Price: trade.One, Quantity: 1}
	bounds := m.Check(&block, market, markettest.Now).Bounds
	if bounds.Tick == 0 {
		return trade.Verdict{}, false
	}
	block.Price = toTick(price, bounds.Tick)
	block.Quantity = bounds.MinQuantity
	return m.Check(&block, market, markettest.Now), true
}

func fedOnRealDay(updates ...refdata.Update) *refdata.Market {
	for i := range updates {
		updates[i].AsOf = markettest.Now
	}
	return refdata.NewMarket(markettest.Day).With(updates)
}

func fedLast(series *refdata.Series, price float64) refdata.Update {
	return refdata.Update{Contract: series.Contract, Last: trade.Some(toTick(price, trade.One/1000))}
}

type dailyClose struct {
	day   trade.Date
	price trade.Price
}

func fesxCloses(t *testing.T) (closes []dailyClose) {
	text, err := os.ReadFile(eurextest.File(t, "fesx-daily-ohlc-2010-2024.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(string(text), "\ufeff"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range slices.Backward(rows[1:]) {
		date, err := time.Parse("01/02/2006", row[0])
		if err != nil {
			t.Fatal(err)
		}
		day := trade.NewDate(date.Date())
		if refdata.IsExchangeDay(day) {
			closes = append(closes, dailyClose{day, trade.MustPrice(strings.ReplaceAll(row[1], ",", ""))})
		}
	}
	return closes
}

func TestRealMarketFESXAtEachDaysClose(t *testing.T) {
	closes := fesxCloses(t)
	var passes, inDoubt, lifted, stated, slips tally
	// A folder holds a year, as a product's contracts are listed anew for each day that is checked.
	for year := range slices.Chunk(closes[1:], 250) {
		contracts := "date,product,expiry,previous_settlement\n"
		for _, today := range year {
			contracts += fmt.Sprintf("%s,FESX,2030-12,%s\n", today.day, closes[slices.Index(closes, today)-1].price)
		}
		v := folderOf(t, map[string]string{"contracts.csv": contracts})
		for _, today := range year {
			block := trade.Trade{
				Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2030, time.December)},
				Price:    today.price, Quantity: 2000, At: today.day.Start().Add(17 * time.Hour),
			}
			check := func() *trade.Verdict { return new(v.Check(&block, nil, block.At)) }
			alone := check()
			passes.add(alone.Accepted(), today.day)
			if !alone.Accepted() {
				inDoubt.add(alone.Doubtful, today.day, alone.Reasons)
				block.Market = &trade.Market{Last: levelIn(alone.Reasons[0].PassesIf)}
				lifted.add(check().Accepted(), today.day, alone.Reasons)
			}
			block.Market = &trade.Market{Last: trade.Some(today.price)}
			stated.add(check().Accepted() && check().Has(trade.StatedMarket) != alone.Accepted(), today.day)
			block.Market = nil
			block.Price *= 10
			slips.add(!check().Accepted() && !check().Doubtful, today.day)
		}
	}
	passes.want(t, "pass on settlement prices alone", 85, 3331)
	inDoubt.want(t, "of the others are in doubt", 100, 100)
	lifted.want(t, "of the others pass at the level that passes_if names", 100, 100)
	stated.want(t, "pass with the screen's level", 100, 3331)
	slips.want(t, "are refused with no doubt at ten times the price", 100, 3331)
}

func TestRealMarketForwardsMeetTheFutures(t *testing.T) {
	m := realMarketOf(t)
	var met tally
	var worst float64
	for option, future := range map[trade.ProductCode]trade.ProductCode{"OESX": "FESX", "ODAX": "FDAX", "OSMI": "FSMI"} {
		for _, e := range m.expiries(future) {
			p, _ := m.Product(option, markettest.Day)
			at, _ := p.Expiration(e.Expiry)
			forward := m.Bounds(p.Expirations[at].Contract(0), trade.Block, nil, markettest.Now).Figures[0].Forward
			miss := 100 * math.Abs(toFloat(forward.Value)/toFloat(e.Series(0).Settlement.Value)-1)
			worst = max(worst, miss)
			met.add(miss <= 0.06, option, e.Expiry, forward.Value)
		}
	}
	met.want(t, fmt.Sprintf("forwards within 0.06 %% of the future, at worst %.3f %%", worst), 100, 9)
}

func TestRealMarketALongDatedVolaTradeIsHedgedOnItsForward(t *testing.T) {
	m := realMarketOf(t)
	p, _ := m.Product("OESX", markettest.Day)
	december := trade.NewExpiry(2016, time.December)
	at, _ := p.Expiration(december)
	call := trade.Contract{Product: "OESX", Expiry: december, PutCall: trade.Call, Strike: 3500 * trade.One}
	forward, _ := regressForward(strikePairs(&p.Expirations[at]))
	value := func(level float64) float64 { return fairEuropeans(&p.Expirations[at], markettest.Day, level, 1)[call] }
	delta := (value(1.001) - value(0.999)) / (0.002 * forward)
	vola := trade.Trade{
		Type: trade.Vola, Contract: m.front("FESX").Contract, Price: 3488 * trade.One, Side: trade.Sell, Quantity: 1,
		Option: &trade.Option{Contract: call, Side: trade.Buy, Quantity: 10000},
	}
	bounds := m.Check(&vola, nil, markettest.Now).Bounds
	asked := float64(bounds.MinQuantity+bounds.MaxQuantity) / 2
	if math.Round(forward) != 3383 || math.Abs(asked/(10000*delta)-1) > 0.04 {
		t.Errorf("%g futures are asked for a delta of %g on the forward %g", asked, delta, forward)
	}
}

func TestRealMarketOptionsHaveAnInterval(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	m := realMarketOf(t)
	var have, holdSettlement, slips, bondSlips tally
	for p, e := range m.expiries(m.Snapshot().Codes()...) {
		for i := 0; p.Class.IsOption() && i < e.Len(); i++ {
			contract, settlement := e.Contract(i), e.Series(i).Settlement.Value
			verdict := m.Bounds(contract, trade.Block, nil, markettest.Now)
			if len(verdict.Figures) == 0 {
				continue
			}
			figures, bounds := &verdict.Figures[0], &verdict.Bounds
			have.add(bounds.PriceLow.Price < bounds.PriceHigh.Price, contract.Name())
			if figures.BandLow.Valid {
				holdSettlement.add(figures.BandLow.Price <= settlement && settlement <= figures.BandHigh.Price, contract.Name())
			}
			// A premium of a few ticks can be worth ten times as much within the quote spread and an ordinary move.
			if settlement < 20*bounds.Tick || i%5 != 0 && p.Class != trade.BondOption {
				continue
			}
			slip, _ := m.block(contract, 10*toFloat(settlement), nil)
			slips.add(!slip.Accepted() && !slip.Doubtful, contract.Name(), settlement, bounds.PriceHigh)
			if p.Class == trade.BondOption {
				bondSlips.add(!slip.Accepted() && !slip.Doubtful, contract.Name(), settlement, bounds.PriceHigh)
			}
		}
	}
	have.want(t, "live series have an interval", 99.5, 200_000)
	holdSettlement.want(t, "theoretical values surround the settlement", 100, 200_000)
	slips.want(t, "premiums from 20 ticks are refused with no doubt at ten times the price", 99.8, 20_000)
	bondSlips.want(t, "of them on bonds", 100, 300)
}

func TestRealMarketFairIndexOptionsPass(t *testing.T) {
	m := realMarketOf(t)
	fesx := m.front("FESX")
	weeklies := []trade.ProductCode{"OESX", "OES1", "OES2", "OES4", "OES5"}
	fairPrices := func(passed func(*trade.Verdict) bool, market *refdata.Market, level float64) *tally {
		count := new(tally)
		for _, e := range m.expiries(weeklies...) {
			for _, volatility := range []float64{0.93, 1, 1.07} {
				for contract, fair := range fairEuropeans(e, markettest.Day, level, volatility) {
					verdict, _ := m.block(contract, fair, market)
					count.add(passed(&verdict), contract.Name(), volatility, verdict.Reasons)
				}
			}
		}
		return count
	}
	accepted := (*trade.Verdict).Accepted
	fairPrices(accepted, nil, 1).want(t, "pass in a still market", 99, 6000)
	for _, level := range []float64{0.95, 1.05} {
		market := fedOnRealDay(fedLast(&fesx, level*toFloat(fesx.Settlement.Value)))
		fairPrices(accepted, market, level).want(t, fmt.Sprintf("pass with FESX fed at %g times its close", level), 99, 6000)
	}
	notRefused := func(verdict *trade.Verdict) bool { return verdict.Accepted() || verdict.Doubtful }
	fairPrices(notRefused, nil, 0.95).want(t, "pass or are in doubt 5 % down with no feed", 95, 6000)
}

func TestRealMarketFairAmericanOptionsFollowTheirShare(t *testing.T) {
	m := realMarketOf(t)
	var passes tally
	for p, e := range m.expiries("ALV", "DAI", "SIE", "NESN", "BNP", "NOA3") {
		spot := toFloat(e.Series(0).UnderlyingPrice.Price)
		level := trade.Some(toTick(0.93*spot, trade.One/1000))
		market := fedOnRealDay(refdata.Update{Contract: trade.Contract{Product: p.Future}, UnderlyingPrice: level})
		future, listed := m.Snapshot().Resolve(trade.Contract{Product: p.Future, Expiry: e.Expiry}, markettest.Day)
		if !listed {
			continue
		}
		forward := m.Bounds(future, trade.Block, nil, markettest.Now).Figures[0].Settlement.Value
		for i := 0; i < e.Len(); i += 3 {
			series := e.Series(i)
			option := vanilla{
				call: series.PutCall == trade.Call, strike: toFloat(series.Strike), forward: toFloat(forward),
				years: float64(e.LastTradingDay-markettest.Day+1) / 365,
			}
			settled := func(volatility float64) float64 { return option.american(spot, max(volatility, 0.05)) }
			volatility, found := solveVolatility(toFloat(series.Settlement.Value), settled)
			if found {
				option.forward *= 0.93
				verdict, _ := m.block(series.Contract, option.american(0.93*spot, volatility), market)
				passes.add(verdict.Accepted(), series.Name(), verdict.Reasons)
			}
		}
	}
	passes.want(t, "pass with the share fed 7 % down on its future", 99, 400)
}

func TestRealMarketFuturesFollowTheirFrontMonth(t *testing.T) {
	m := realMarketOf(t)
	following := []trade.Class{trade.IndexFuture, trade.StockFuture, trade.BondFuture, trade.MoneyMarketFuture}
	var passes, slips tally
	for _, code := range m.Snapshot().Codes() {
		p, known := m.Product(code, markettest.Day)
		front := m.front(code)
		if !known || p.Future != code || !slices.Contains(following, p.Class) || !front.Settlement.Known() {
			continue
		}
		moved := func(settlement trade.Price) float64 { return 0.95 * toFloat(settlement) }
		if p.Class == trade.BondFuture || p.Class == trade.MoneyMarketFuture {
			moved = func(settlement trade.Price) float64 { return toFloat(settlement) - 0.7 }
		}
		market := fedOnRealDay(fedLast(&front, moved(front.Settlement.Value)))
		for other, e := range m.expiries(m.Snapshot().OnUnderlying(p.UnderlyingSymbol, markettest.Day)...) {
			series := e.Series(0)
			if other.Class != p.Class || !series.Settlement.Known() || series.Contract == front.Contract {
				continue
			}
			// Half a tick more keeps the rounding of a penny share's price inside the move.
			tick := m.Bounds(series.Contract, trade.Block, nil, markettest.Now).Bounds.Tick
			verdict, admitted := m.block(series.Contract, moved(series.Settlement.Value)+toFloat(tick)/2, market)
			if admitted {
				passes.add(verdict.Accepted(), series.Name(), verdict.Reasons)
				slip, _ := m.block(series.Contract, 10*toFloat(series.Settlement.Value), nil)
				slips.add(!slip.Accepted() && !slip.Doubtful, series.Name(), slip.Reasons)
			}
		}
	}
	passes.want(t, "back months and minis pass after their front month was fed", 100, 10_000)
	slips.want(t, "are refused with no doubt at ten times the price", 100, 10_000)
}
