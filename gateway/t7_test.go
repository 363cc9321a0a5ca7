package gateway

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
)

const otherFirm trade.Trader = "XYZLOTRD002"

const (
	withXYZ      = `{"counterparty":"XYZLOTRD002"}`
	acmeDefaults = `{"limits":[{"product":"*"}],
		"entry":{"capacity":"CUSTOMER","position":"OPEN","client_id":"4711","clearing_account":"A1"}}`
)

// linked is a gateway on the demo market with the account ACME, and the stand-in that it is logged on to.
type linked struct {
	*testGateway
	t7 *standin.Server
	// intercept, if set, decides the fate of each request.
	intercept atomic.Pointer[func(*eti.Message) standin.Fault]
}

func newStandIn(t testing.TB, options standin.Options) *linked {
	l := new(linked)
	fesx, _ := refdata.Demo().Product("FESX", trade.DayOf(testNow))
	options.Partition = func(int32) uint16 { return uint16(fesx.Partition) }
	options.Intercept = func(m *eti.Message) standin.Fault {
		if intercept := l.intercept.Load(); intercept != nil {
			return (*intercept)(m)
		}
		return standin.None
	}
	var err error
	if l.t7, err = standin.Start(options); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.t7.Close)
	return l
}

func (l *linked) config(cfg *Config) {
	cfg.T7.Options = link.Options{
		Session: l.t7.Config(), Trader: standin.Trader, Grace: 300 * time.Millisecond, BoundsTimeout: 5 * time.Second,
	}
}

func startLinked(t testing.TB, options standin.Options, more ...func(*Config)) *linked {
	l := newStandIn(t, options)
	l.testGateway = startGateway(t, append([]func(*Config){l.config}, more...)...)
	l.await("/v1/t7", `"UP"`)
	l.do("PUT", "/v1/accounts/ACME", acmeDefaults).want(200)
	return l
}

// once lets a fault befall the next request of a type.
func once(l *linked, template eti.Template, fault standin.Fault) {
	l.intercept.Store(new(func(m *eti.Message) standin.Fault {
		if m.Template != template {
			return standin.None
		}
		l.intercept.Store(nil)
		return fault
	}))
}

// reconnect hangs up, and waits until the link has fetched the day again.
func (l *linked) reconnect() {
	once(l, eti.Logon, standin.None)
	l.t7.Disconnect()
	eventually(l.t, "it logs on", func() bool { return l.intercept.Load() == nil })
	l.await("/v1/t7", `"UP"`)
}

// await polls a path until its answer holds all the texts.
func (g *testGateway) await(path string, texts ...string) testReply {
	g.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(5 * time.Millisecond) {
		reply := g.do("GET", path, "")
		all := reply.status == 200
		for _, text := range texts {
			all = all && strings.Contains(reply.body, text)
		}
		if all || time.Now().After(deadline) {
			return reply.want(200, texts...)
		}
	}
}

func (l *linked) reserve(id string, quantity int, more ...string) {
	l.t.Helper()
	l.do("POST", "/v1/trades", sampleBlock(id, quantity, more...)).want(201)
}

// pending enters a trade, and waits until our side is approved.
func (l *linked) pending(id string, quantity int) eti.Package {
	l.t.Helper()
	l.reserve(id, quantity)
	l.do("POST", "/v1/trades/"+id+"/enter", withXYZ).want(200)
	l.await("/v1/trades/"+id, `"PENDING"`)
	eventually(l.t, "our side is approved", func() bool { return l.last().Sides[0].Approval.AllocID != 0 })
	return l.last().Key()
}

func (l *linked) last() *standin.Trade {
	trades := l.t7.Trades()
	return &trades[len(trades)-1]
}

func (l *linked) bought(account string) (bought trade.Quantity) {
	var a limits.Account
	l.do("GET", account, "").want(200).into(&a)
	for _, use := range a.Use {
		bought += use.Bought
	}
	return bought
}

func (l *linked) wantCounts(trades int, bought trade.Quantity) {
	l.t.Helper()
	if got := l.bought("/v1/firm"); len(l.t7.Trades()) != trades || got != bought {
		l.t.Errorf("%d trades in T7 and %d contracts bought, want %d and %d", len(l.t7.Trades()), got, trades, bought)
	}
}

// screenBlock is sampleBlock as someone enters it on Eurex's own screen.
func screenBlock(t testing.TB, quantity trade.Quantity, price string, buyer, seller trade.Trader) *eti.Message {
	listing := t7.Listing{Data: refdata.Demo(), Day: trade.DayOf(testNow), Product: refdata.Demo().Product}
	order, err := listing.Order(&trade.Trade{
		Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)}, Price: trade.MustPrice(price),
	}, &trade.Verdict{}, t7.Choices{})
	if err != nil {
		t.Fatal(err)
	}
	return order.Entry("", []trade.Party{
		{Side: trade.Buy, Quantity: quantity, Clearing: trade.Clearing{Trader: buyer}},
		{Side: trade.Sell, Quantity: quantity, Clearing: trade.Clearing{Trader: seller}},
	})
}

func (l *linked) onScreen(quantity trade.Quantity, price string) eti.Package {
	return l.t7.Enter(standin.Trader, screenBlock(l.t, quantity, price, standin.Trader, otherFirm))
}

func TestATradeIsEnteredOnceAndApprovedWithItsClearingFields(t *testing.T) {
	l := startLinked(t, standin.Options{})
	id := strings.Repeat("long-", 20)
	l.reserve(id, 2000, `"text":"order 17 of the morning"`, `"give_up":"CLRFR"`)
	var calls sync.WaitGroup
	for range 20 {
		calls.Go(func() { l.do("POST", "/v1/trades/"+id+"/enter", withXYZ).want(200, `"t7"`) })
	}
	calls.Wait()
	eventually(t, "our side is approved", func() bool { return len(l.t7.Trades()) > 0 && l.last().Sides[0].Approval.AllocID != 0 })
	approval := l.last().Sides[0].Approval
	want := eti.Clearing{
		TradingCapacity: 1, PositionEffect: "O", Account: "A1", FreeText1: "order 17 of", FreeText2: "the morning",
	}
	if approval.Clearing != want || *approval.PartyIDClientID != 4711 || approval.PartyIDTakeUpTradingFirm != "CLRFR" {
		t.Errorf("%+v", approval)
	}
	l.await("/v1/trades/"+id, `"PENDING"`, `"RESERVED"`)
	l.do("POST", "/v1/trades", sampleBlock("B", 2001, `"replaces":"`+id+`"`)).want(409)
	l.t7.Approve(l.last().Key(), eti.Clearing{})
	l.await("/v1/trades/"+id, `"EXECUTED"`, `"CONFIRMED"`, `"tes_id":"1"`)
	l.do("POST", "/v1/trades/"+id+"/enter", "").want(200, `"EXECUTED"`)
	l.reconnect()
	l.pending("next", 3000)
	l.wantCounts(2, 5000)

	l.t7.Reverse(l.t7.Trades()[0].Key())
	l.await("/v1/trades/"+id, `"DELETED"`, `"RELEASED"`, "T7 reversed")
	l.wantCounts(2, 3000)
}

func TestBothSidesOfACrossAreApproved(t *testing.T) {
	l := startLinked(t, standin.Options{})
	l.do("PUT", "/v1/accounts/BOOK", `{"limits":[{"product":"*"}],"entry":{"capacity":"PRINCIPAL"}}`).want(200)
	l.do("POST", "/v1/trades", `{"id":"X","product":"FESX","expiry":"2027-03","price":5800,"quantity":2000,"sides":[
		{"side":"BUY","quantity":2000,"account":"ACME"},{"side":"SELL","quantity":2000,"account":"BOOK"}]}`).want(201)
	l.do("POST", "/v1/trades/X/enter", "").want(422, `"fields":["sides[1].position"]`)
	l.do("POST", "/v1/trades/X/enter", `{"position":"close","client_id":"9"}`).want(400, "its own client_id")
	l.do("POST", "/v1/trades/X/enter", `{"position":"close"}`).want(200)
	l.await("/v1/trades/X", `"EXECUTED"`)
	l.pending("next", 3000)
	l.wantCounts(2, 5000)
	if seller := l.t7.Trades()[0].Sides[1].Approval; seller.TradingCapacity != 5 || seller.PositionEffect != "C" {
		t.Errorf("%+v", seller)
	}
}

const rollBought = `{"id":"R","price":"12","quantity":2000,"side":"BUY","account":"ACME","intended":true,"legs":[
	{"product":"FESX","expiry":"2027-03","side":"BUY"},{"product":"FESX","expiry":"2027-06","side":"SELL"}]}`

func TestATurnedStrategyIsTheSameTrade(t *testing.T) {
	l := startLinked(t, standin.Options{
		TurnLegs: true, OthersApprove: time.Millisecond,
		Bounds: func(eti.Instrument) (low, high trade.Price, known bool) { return -20 * trade.One, 5 * trade.One, true },
	})
	l.do("POST", "/v1/trades", rollBought).want(201, `"t7_bounds":{"low":"-5","high":"20"`)
	l.do("POST", "/v1/trades/R/enter", withXYZ).want(200)
	l.await("/v1/trades/R", `"EXECUTED"`, `"turned":true`)
	if done := l.last(); done.LastPx != -12*trade.One || done.Sides[0].Side != eti.Sell {
		t.Errorf("%+v", done)
	}
	l.reconnect()
	l.t7.Approve(l.onScreen(3000, "5800"), eti.Clearing{})
	l.await("/v1/trades/T7-20261215-FESX-2%2F1")
	l.wantCounts(2, 5000)
}

func TestNothingIsSentThatMayNotGo(t *testing.T) {
	var late atomic.Int64
	l := startLinked(t, standin.Options{}, func(cfg *Config) {
		cfg.Clock = func() time.Time { return testNow.Add(time.Duration(late.Load())) }
	})
	l.reserve("A", 2000)
	l.do("POST", "/v1/trades/A/enter", "").want(422, `"fields":["counterparty"]`)
	l.do("POST", "/v1/trades/A/enter", `{"counterparty":"XYZ"}`).want(400, "counterparty")
	for _, stop := range []string{"/v1/stop", "/v1/accounts/ACME/stop"} {
		l.do("PUT", stop, "").want(200)
		l.do("POST", "/v1/trades/A/enter", withXYZ).want(409, "stop")
		l.do("DELETE", stop+"?reason=over", "").want(200)
	}
	late.Store(int64(12 * time.Hour))
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(409, "closed")
	late.Store(int64(24 * time.Hour))
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(409, "reserve it anew")
	late.Store(0)
	l.do("DELETE", "/v1/trades/A", "").want(200)
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(409, "RELEASED")
	l.wantCounts(0, 0)
}

func TestSentIsJournalledFirstAndAStopHoldsBackOurApproval(t *testing.T) {
	l := startLinked(t, standin.Options{})
	l.reserve("A", 2000)
	l.intercept.Store(new(func(m *eti.Message) standin.Fault {
		if m.Template == eti.Enter {
			if reply := l.do("GET", "/v1/trades/A", ""); !strings.Contains(reply.body, `"SENT"`) {
				t.Error(reply.body)
			}
			l.do("PUT", "/v1/stop", "")
		}
		return standin.None
	}))
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(200)
	l.await("/v1/trades/A", `"PENDING"`, "our side is not approved")
	l.do("DELETE", "/v1/trades/A", "").want(200, `"DELETED"`, `"RELEASED"`)
	if entry := l.last(); entry.Stage != t7.Deleted || entry.Sides[0].Approval.AllocID != 0 {
		t.Errorf("%+v", entry)
	}
}

func TestARefusalAnExpiryOrADeletionGivesTheLimitBack(t *testing.T) {
	l := startLinked(t, standin.Options{})
	l.reserve("A", 2000)
	once(l, eti.Enter, standin.Refuse)
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(200, `"REFUSED"`, `"RELEASED"`, "Refused by the stand-in")
	l.t7.Expire(l.pending("B", 3000))
	l.await("/v1/trades/B", `"DELETED"`, `"RELEASED"`, "its time ran out")
	l.reserve("C", 4000)
	l.do("POST", "/v1/trades/C/enter", withXYZ).want(200)
	l.do("DELETE", "/v1/trades/C", "").want(200, `"DELETED"`)
	l.wantCounts(2, 0)
}

func TestALostAnswerIsLookedForAndNeverSentAgain(t *testing.T) {
	t.Parallel()
	l := startLinked(t, standin.Options{OthersApprove: time.Millisecond})
	for i, c := range []struct {
		fault standin.Fault
		ends  string
	}{{standin.LoseAnswer, `"EXECUTED"`}, {standin.LoseBroadcasts, `"EXECUTED"`}, {standin.LoseRequest, "never arrived"}} {
		id := fmt.Sprint("L", i)
		l.reserve(id, 2000+i)
		once(l, eti.Enter, c.fault)
		l.await("/v1/t7", `"UP"`)
		l.do("POST", "/v1/trades/"+id+"/enter", withXYZ).want(200)
		l.do("POST", "/v1/trades/"+id+"/enter", withXYZ).want(200)
		l.await("/v1/trades/"+id, c.ends)
	}
	l.wantCounts(2, 4001)
	l.do("GET", "/v1/journal?id=L2", "").want(200, `"SENT"`, `"unknown":true`)
	l.do("GET", "/v1/journal", "").want(200, link.EventLost, link.EventUp)
}

func TestAnEntryThatWasChangedInT7CountsAsItWasDone(t *testing.T) {
	l := startLinked(t, standin.Options{})
	key := l.pending("A", 2000)
	l.t7.Modify(key, trade.MustPrice("5803"))
	l.await("/v1/trades/A", "a person must approve it")
	l.t7.Approve(key, eti.Clearing{})
	l.await("/v1/trades/A", `"EXECUTED"`, `"price":"5803"`)
	l.wantCounts(1, 2000)
}

func onlyListening(cfg *Config) {
	cfg.T7.Trader = ""
	cfg.T7.Session.User = 0
}

func TestTradesFromEurexsScreenAreBooked(t *testing.T) {
	l := startLinked(t, standin.Options{}, onlyListening)
	l.reserve("A", 2000)
	l.do("POST", "/v1/trades/A/enter", withXYZ).want(409, "only listens")
	key := l.onScreen(2000, "5800")
	l.await("/v1/trades/A", `"PENDING"`)
	l.t7.Approve(key, eti.Clearing{})
	l.await("/v1/trades/A", `"EXECUTED"`, `"CONFIRMED"`)

	l.reserve("B", 2500)
	key = l.onScreen(2500, "5800")
	l.await("/v1/trades/B", `"PENDING"`)
	l.t7.Expire(key)
	l.await("/v1/trades/B", `"RELEASED"`)

	key = l.onScreen(3000, "5801")
	l.t7.Approve(key, eti.Clearing{})
	l.await("/v1/trades/T7-20261215-FESX-3%2F1", `"CONFIRMED"`, string(link.Unassigned))
	l.wantCounts(3, 5000)
	l.t7.Reverse(key)
	l.await("/v1/trades/T7-20261215-FESX-3%2F1", `"RELEASED"`)

	// A firm that is on no side hears only stream 7.
	l.reserve("C", 4000)
	l.t7.Approve(l.t7.Enter(standin.Trader, screenBlock(t, 4000, "5800", "CLNTATRD001", otherFirm)), eti.Clearing{})
	l.await("/v1/trades/C", `"EXECUTED"`)
	l.wantCounts(4, 6000)
}

func TestANearMatchIsAQuestionAndNotCountedTwice(t *testing.T) {
	t.Parallel()
	l := startLinked(t, standin.Options{})
	l.reserve("A", 2000)
	l.t7.Approve(l.onScreen(2000, "5801"), eti.Clearing{})
	l.await("/v1/t7", `"unbooked"`, "it may be A, which differs in price")
	l.do("GET", "/v1/journal", "").want(200, link.EventUnbooked)
	l.do("POST", "/v1/executions", strings.Replace(sampleBlock("A", 2000, `"tes_id":"1"`), "5800", "5801", 1)).want(201)
	eventually(t, "the question goes", func() bool { return !strings.Contains(l.do("GET", "/v1/t7", "").body, "unbooked") })
	l.wantCounts(1, 2000)
}

func TestARestartFetchesWhatWasMissed(t *testing.T) {
	file := t.TempDir() + "/state.db"
	keep := func(cfg *Config) { cfg.Limits.File = file }
	l := startLinked(t, standin.Options{}, keep)
	l.t7.Approve(l.onScreen(2500, "5790"), eti.Clearing{})
	l.await("/v1/trades/T7-20261215-FESX-1%2F1")
	entered := l.pending("A", 2000)
	l.reserve("B", 3000)
	l.stop()
	l.t7.Approve(entered, eti.Clearing{})
	l.t7.Approve(l.onScreen(3000, "5800"), eti.Clearing{})
	l.testGateway = startGateway(t, l.config, keep)
	l.await("/v1/trades/A", `"EXECUTED"`)
	l.await("/v1/trades/B", `"EXECUTED"`)
	l.wantCounts(3, 7500)
}

func TestAnEntryOfAnotherFirmWaitsForAPerson(t *testing.T) {
	l := startLinked(t, standin.Options{OthersApprove: time.Millisecond})
	l.t7.Enter(otherFirm, screenBlock(t, 2000, "5800", standin.Trader, otherFirm))
	const entry = "T7-20261215-FESX-1-100"
	l.await("/v1/t7/entries", entry, `"from":"XYZLOTRD002"`, `"ACCEPT"`)
	l.reserve("wrong", 2001)
	l.do("POST", "/v1/trades/wrong/approve", `{"entry":"`+entry+`"}`).want(409, "quantity")
	l.do("DELETE", "/v1/trades/wrong", "").want(200)
	l.reserve(entry, 2000)
	once(l, eti.Approve, standin.Refuse)
	l.do("POST", "/v1/trades/"+entry+"/approve", "").want(409, "T7 refused the approval")
	if l.last().Stage != t7.Pending {
		t.Fatal("it was approved unasked")
	}
	l.do("POST", "/v1/trades/"+entry+"/approve", "").want(200, `"approval":true`)
	l.await("/v1/trades/"+entry, `"EXECUTED"`)
	l.do("POST", "/v1/trades/"+entry+"/approve", "").want(200)
	l.do("GET", "/v1/t7/entries", "").want(200, `"entries":[]`)

	key := l.t7.Enter(otherFirm, screenBlock(t, 3000, "5800", standin.Trader, otherFirm))
	l.reserve("T7-20261215-FESX-2-200", 3000)
	l.do("POST", "/v1/trades/T7-20261215-FESX-2-200/enter", withXYZ).want(409, "approve")
	l.t7.Expire(key)
	l.await("/v1/trades/T7-20261215-FESX-2-200", `"RELEASED"`)
	l.wantCounts(2, 2000)
}

func TestAWaitingStrategyIsComparedByItsInstrument(t *testing.T) {
	l := startLinked(t, standin.Options{TurnLegs: true, OthersApprove: time.Millisecond})
	l.do("POST", "/v1/trades", rollBought).want(201)
	entry := screenBlock(t, 2000, "-12", otherFirm, standin.Trader)
	entry.SecurityID = 72060548975427637
	l.t7.Enter(otherFirm, entry)
	l.await("/v1/t7/entries", `"instrument_id":"72060548975427637"`)
	l.do("POST", "/v1/trades/R/approve", `{"entry":"T7-20261215-FESX-1-101"}`).want(200)
	l.await("/v1/trades/R", `"EXECUTED"`)
}

func TestT7sBoundsDecideWhereItAnswers(t *testing.T) {
	var asked atomic.Int64
	l := startLinked(t, standin.Options{Bounds: func(eti.Instrument) (low, high trade.Price, known bool) {
		asked.Add(1)
		return 5790 * trade.One, 5799 * trade.One, true
	}})
	l.do("POST", "/v1/check", sampleBlock("A", 2000)).want(200, `"ACCEPT"`)
	if asked.Load() != 0 {
		t.Error("a check that is in no doubt asked T7")
	}
	doubtful := strings.Replace(sampleBlock("A", 2000), "5800", "5895", 1)
	l.do("POST", "/v1/check", doubtful).want(200, "T7's own bounds")
	asked.Store(0)
	l.do("POST", "/v1/check/batch", "["+strings.Repeat(doubtful+",", 99)+doubtful+"]").want(200)
	if asked.Load() > 20 {
		t.Errorf("one batch asked T7 %d times", asked.Load())
	}
	l.do("POST", "/v1/trades", sampleBlock("A", 2000)).want(422, `"PRICE_ABOVE_INTERVAL"`, `"nearest":"5799"`, `"t7_bounds"`)
}

func TestOurOwnIntervalHoldsWhereT7IsSilent(t *testing.T) {
	narrow := func(eti.Instrument) (low, high trade.Price, known bool) { return 1, 2, true }
	l := startLinked(t, standin.Options{Bounds: narrow}, func(cfg *Config) { cfg.T7.BoundsTimeout = 0 })
	once(l, eti.InquireBoundaries, standin.Ignore)
	if reply := l.do("POST", "/v1/trades", sampleBlock("A", 2000)).want(201); strings.Contains(reply.body, "t7_bounds") {
		t.Error(reply.body)
	}
}

func TestADemoRefusesAProductionT7(t *testing.T) {
	l := newStandIn(t, standin.Options{Environment: eti.Production})
	startGateway(t, l.config).await("/v1/t7", `"DOWN"`, "production")
}

// BenchmarkEntry times an entry from the call to the stand-in's answer, beside one commit of the store alone.
func BenchmarkEntry(b *testing.B) {
	l := startLinked(b, standin.Options{OthersApprove: time.Nanosecond})
	call := limits.Call{By: "bench", Now: testNow}
	var commits, entries []time.Duration
	timed := func(took *[]time.Duration, do func() (limits.Reservation, error)) {
		began := time.Now()
		if _, err := do(); err != nil {
			b.Fatal(err)
		}
		*took = append(*took, time.Since(began))
	}
	for i := 0; b.Loop(); i++ {
		plain, entered := fmt.Sprint("P", i), fmt.Sprint("E", i)
		l.reserve(plain, 2000)
		timed(&commits, func() (limits.Reservation, error) { return l.book.Confirm(call, plain, "") })
		l.reserve(entered, 2001)
		timed(&entries, func() (limits.Reservation, error) {
			return l.link.Enter(call, entered, link.Details{Counterparty: otherFirm})
		})
		l.await("/v1/trades/"+entered, `"EXECUTED"`)
	}
	median := func(took []time.Duration) float64 {
		return float64(slices.Sorted(slices.Values(took))[len(took)/2].Microseconds())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(commits), "commit-µs")
	b.ReportMetric(median(entries)-median(commits), "added-µs")
}

// BenchmarkBooking times a trade from its execution on Eurex's screen to its entry in the journal.
func BenchmarkBooking(b *testing.B) {
	l := startLinked(b, standin.Options{})
	var took []time.Duration
	for i := 0; b.Loop(); i++ {
		id := fmt.Sprint("B", i)
		l.reserve(id, 2000+i)
		key := l.onScreen(trade.Quantity(2000+i), "5800")
		after, began := l.book.Seq(), time.Now()
		l.t7.Approve(key, eti.Clearing{})
		for booked := false; !booked; {
			entries, next, err := l.book.Follow(b.Context(), after)
			if err != nil {
				b.Fatal(err)
			}
			after = next
			booked = slices.ContainsFunc(entries, func(e limits.Entry) bool { return e.Kind == limits.Confirmed })
		}
		took = append(took, time.Since(began))
	}
	slices.Sort(took)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took[len(took)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(took[len(took)-1].Seconds()*1000, "longest-ms")
}
