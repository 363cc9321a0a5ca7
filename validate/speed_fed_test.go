package validate_test

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// blockRequests draws blocks a tick above their settlement price.
func (m realMarket) blockRequests(codes []trade.ProductCode, options bool, count int) (requests [][]byte) {
	var all []refdata.Series
	for p, e := range m.expiries(codes...) {
		for i := 0; p.Class.IsOption() == options && i < e.Len(); i++ {
			all = append(all, e.Series(i))
		}
	}
	random := rand.New(rand.NewPCG(5, 5))
	for len(requests) < count {
		series := pick(random, all...)
		bounds := m.Bounds(series.Contract, trade.Block, nil, markettest.Now).Bounds
		if bounds.Tick == 0 {
			continue
		}
		price := toTick(toFloat(series.Settlement.Value), bounds.Tick) + bounds.Tick
		request, _ := json.Marshal(trade.Trade{Contract: series.Contract, Price: price, Quantity: bounds.MinQuantity})
		requests = append(requests, request)
	}
	return requests
}

// levelFeed walks the front futures at random. Every second level is that of FESX.
type levelFeed struct {
	random *rand.Rand
	levels []refdata.Update
	market *refdata.Market
}

func (m realMarket) levelFeed() *levelFeed {
	feed := &levelFeed{random: rand.New(rand.NewPCG(6, 6)), market: refdata.NewMarket(markettest.Day)}
	for _, code := range append([]trade.ProductCode{"FESX"}, m.Snapshot().Codes()...) {
		front := m.front(code)
		if front.PutCall == "" && front.Settlement.Known() {
			feed.levels = append(feed.levels, fedLast(&front, toFloat(front.Settlement.Value)))
		}
	}
	feed.market = fedOnRealDay(feed.levels...)
	return feed
}

func (f *levelFeed) next() {
	update := &f.levels[f.random.IntN(2)*f.random.IntN(len(f.levels))]
	update.Last.Price += update.Last.Price / 50_000 * trade.Price(f.random.IntN(3)-1)
	f.market = f.market.With([]refdata.Update{*update})
}

// BenchmarkUnderAFeed reports an option block's cost over a future's on the whole real market, from request bytes
// to reply bytes, with a level fed for each millisecond of checks: the median of short interleaved rounds.
func BenchmarkUnderAFeed(b *testing.B) {
	m := realMarketOf(b)
	for _, desk := range []struct {
		name      string
		codes     []trade.ProductCode
		contracts int
	}{
		{"one-contract", []trade.ProductCode{"FESX", "OESX"}, 1},
		{"FESX-and-OESX", []trade.ProductCode{"FESX", "OESX"}, 200},
		{"all-products", m.Snapshot().Codes(), 5000},
	} {
		b.Run(desk.name, func(b *testing.B) {
			futures := m.blockRequests(desk.codes, false, desk.contracts)
			options := m.blockRequests(desk.codes, true, desk.contracts)
			m.compareUnderAFeed(b, [...][][]byte{futures, options})
		})
	}
}

func (m realMarket) compareUnderAFeed(b *testing.B, kinds [2][][]byte) {
	const round = 250
	var decoder wire.Decoder
	var verdict trade.Verdict
	var reply []byte
	var costs [2][]time.Duration
	var owed time.Duration
	feed := m.levelFeed()
	for done := 0; b.Loop(); done += round {
		for kind, requests := range kinds {
			start := time.Now()
			for i := range round {
				parsed, _ := decoder.Trade(requests[(done+i)%len(requests)])
				m.CheckInto(&verdict, parsed, feed.market, markettest.Now, validate.Plain)
				reply = wire.AppendVerdict(reply[:0], &verdict)
			}
			took := time.Since(start)
			costs[kind] = append(costs[kind], took)
			// A round that the scheduler has interrupted owes no more than a millisecond.
			for owed += min(took, time.Millisecond); owed >= time.Millisecond; owed -= time.Millisecond {
				feed.next()
			}
		}
	}
	median := func(costs []time.Duration) float64 { return float64(slices.Sorted(slices.Values(costs))[len(costs)/2]) }
	b.ReportMetric(median(costs[0])/round, "ns/future")
	b.ReportMetric(median(costs[1])/median(costs[0]), "option/future")
}
