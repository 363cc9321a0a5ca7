package limits_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

var morning = time.Date(2026, 12, 15, 11, 0, 0, 0, trade.Frankfurt())

var plainly limits.ReleaseOptions

func figure(value string) trade.Figure {
	return trade.Figure{Value: trade.MustPrice(value), Mark: trade.Operator}
}

// products are made up. They stand in for Eurex's rules, which this package does not know.
var products = map[trade.ProductCode]trade.Figures{
	"FESX": {Class: trade.IndexFuture, Currency: "EUR", PointValue: 10 * trade.One, Settlement: figure("5800")},
	"FDAX": {Class: trade.IndexFuture, Currency: "EUR", PointValue: 25 * trade.One, Settlement: figure("24000")},
	"FSMI": {Class: trade.IndexFuture, Currency: "CHF", PointValue: 10 * trade.One, Settlement: figure("12000")},
	"FGBL": {Class: trade.BondFuture, Currency: "EUR", PointValue: 1000 * trade.One, Settlement: figure("130")},
	"VODF": {Class: trade.StockFuture, Currency: "GBX", PointValue: 1000 * trade.One, Settlement: figure("70")},
	"ODAX": {Class: trade.IndexOption, Currency: "EUR", PointValue: 5 * trade.One, UnderlyingPrice: figure("24000")},
	"OESX": {Class: trade.IndexOption, Currency: "EUR", PointValue: 10 * trade.One, Settlement: figure("200")},
	"TESX": {Class: trade.TotalReturnFuture, Currency: "EUR", PointValue: 10 * trade.One, Settlement: figure("40")},
	"TDAX": {
		Class:           trade.TotalReturnFuture,
		Currency:        "EUR",
		PointValue:      10 * trade.One,
		UnderlyingPrice: figure("5000"),
	},
	"EVAR": {
		Class:      trade.VarianceFuture,
		Currency:   "EUR",
		PointValue: trade.One,
		Settlement: figure("3000"),
		Volatility: figure("25"),
	},
	"EVAX": {Class: trade.VarianceFuture, Currency: "EUR", PointValue: trade.One, Settlement: figure("3000")},
	"NOPV": {Class: trade.OtherFuture, Currency: "EUR", Settlement: figure("100")},
	"NOSP": {Class: trade.OtherFuture, Currency: "EUR", PointValue: trade.One},
}

// desk is a book and a caller of it.
type desk struct {
	t       testing.TB
	book    *limits.Book
	options limits.Options
	call    limits.Call
	version string
	// eurex, if set, changes what Eurex's rules say of each trade.
	eurex func(*trade.Verdict)
}

func open(t testing.TB, o limits.Options) *desk {
	t.Helper()
	o.Program = "test"
	if o.Clock == nil {
		o.Clock = func() time.Time { return morning }
	}
	book, err := limits.Open(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = book.Close() })
	return &desk{t: t, book: book, options: o, call: limits.Call{By: "rita", Risk: true, Now: morning}, version: "v1"}
}

func onFile(t testing.TB) limits.Options {
	return limits.Options{File: filepath.Join(t.TempDir(), "state.db")}
}

func onRedis(t testing.TB, conn *redisconn.Conn) limits.Options {
	return limits.Options{Redis: conn.UniversalClient, Prefix: t.Name(), AllowLoss: true}
}

// TestStores runs one suite on every kind of store.
func TestStores(t *testing.T) {
	suite := map[string]func(*desk){
		"DailyUse":          testDailyUse,
		"AllAccountsOrNone": testAllAccountsOrNone,
		"Exact":             testExact,
		"Vega":              testVega,
		"Retry":             testRetry,
		"Lifecycle":         testLifecycle,
		"Replace":           testReplace,
		"Open":              testOpen,
		"Stops":             testStops,
		"Overrides":         testOverrides,
		"RejectOn":          testRejectOn,
		"Journal":           testJournal,
		"Archive":           testArchive,
		"Reopen":            testReopen,
		"Race":              testRace,
		"Model":             testModel,
		"ArchiveOfACrowd":   testArchiveOfACrowd,
		"Execution":         testExecution,
		"ExecutionConfirms": testExecutionConfirms,
		"ExecutionLate":     testExecutionOnAnEarlierDay,
		"TESIDs":            testTESIDs,
		"Duplicates":        testDuplicates,
		"T7":                testT7,
		"Follow":            testFollow,
		"Notes":             testNotes,
		"Versions":          testVersions,
		"Tally":             testTally,
	}
	for kind, start := range map[string]func(*testing.T) *redisconn.Conn{
		"file":  func(*testing.T) *redisconn.Conn { return nil },
		"redis": func(t *testing.T) *redisconn.Conn { return redistest.Start(t, redistest.Options{}).Conn() },
		"sentinel": func(t *testing.T) *redisconn.Conn {
			return redistest.StartSentinel(t, redistest.Options{}).Conn()
		},
		"cluster": func(t *testing.T) *redisconn.Conn { return redistest.StartCluster(t, redistest.Options{}).Conn() },
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			conn := start(t)
			for name, test := range suite {
				t.Run(name, func(t *testing.T) {
					o := onFile(t)
					if conn != nil {
						o = onRedis(t, conn)
					}
					o.WaitTimeout = 20 * time.Second
					test(open(t, o))
				})
			}
		})
	}
}

func (d *desk) with(change func(*desk)) *desk {
	other := *d
	change(&other)
	return &other
}

func (d *desk) at(now time.Time) *desk      { return d.with(func(d *desk) { d.call.Now = now }) }
func (d *desk) because(why string) *desk    { return d.with(func(d *desk) { d.call.Reason = why }) }
func (d *desk) as(name string) *desk        { return d.with(func(d *desk) { d.call.By = name }) }
func (d *desk) citing(version string) *desk { return d.with(func(d *desk) { d.version = version }) }

func (d *desk) judged(eurex func(*trade.Verdict)) *desk {
	return d.with(func(d *desk) { d.eurex = eurex })
}

func (d *desk) broker(accounts ...trade.Account) *desk {
	return d.with(func(d *desk) {
		d.call.By = "bob"
		d.call.Risk = false
		d.call.Covers = func(a trade.Account) bool { return slices.Contains(accounts, a) }
	})
}

// reopen closes the book and opens its store again.
func (d *desk) reopen(change func(*limits.Options)) *desk {
	d.must(d.book.Close())
	change(&d.options)
	return open(d.t, d.options)
}

func (d *desk) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

// refused takes the results of a call, of which the error is the last.
func (d *desk) refused(kind error) func(...any) {
	return func(results ...any) {
		d.t.Helper()
		err, _ := results[len(results)-1].(error)
		if !errors.Is(err, kind) {
			d.t.Fatalf("error %v, want %v", err, kind)
		}
	}
}

func (d *desk) equal(got, want any) {
	d.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		d.t.Fatalf("got %v, want %v", got, want)
	}
}

func (d *desk) set(account trade.Account, rows string) {
	d.t.Helper()
	var list []limits.Limit
	d.must(json.Unmarshal([]byte("["+rows+"]"), &list))
	_, err := d.book.SetLimitsWith(d.call, map[trade.Account][]limits.Limit{account: list}, limits.SetOptions{})
	d.must(err)
}

func block(id string, account trade.Account, side trade.Side, quantity int) string {
	return fmt.Sprintf(
		`{"id":%q,"account":%q,"side":%q,"quantity":%d,"product":"FESX","expiry":"2027-03","price":5800}`,
		id,
		account,
		side,
		quantity,
	)
}

func and(body, fields string) string { return strings.TrimSuffix(body, "}") + "," + fields + "}" }

func (d *desk) request(body string) limits.Request {
	t, fault := wire.ParseTrade([]byte(body))
	if fault != nil {
		d.t.Errorf("%s: %s", body, fault.Message)
	}
	v := &trade.Verdict{ID: t.ID, Outcome: trade.Accept, Refdata: d.version, Tags: t.Tags}
	add := func(field string, contract trade.Contract) {
		f := products[contract.Product]
		f.Field = field
		f.Contract = contract
		v.Figures = append(v.Figures, f)
	}
	if len(t.Legs) == 0 {
		add("", t.Contract)
	}
	for i, leg := range t.Legs {
		add(fmt.Sprintf("legs[%d]", i), leg.Contract)
	}
	if t.Hedge != nil {
		add("hedge", t.Hedge.Contract)
	}
	if t.Option != nil {
		add("option", t.Option.Contract)
	}
	if d.eurex != nil {
		d.eurex(v)
	}
	return limits.Request{
		Trade:     &t,
		Verdict:   v,
		VegaLimit: figure("10000000"),
		Allowance: 30 * time.Minute,
		WriteRefdata: func(w io.Writer) error {
			_, err := io.WriteString(w, contentOf(d.version))
			return err
		},
	}
}

// contentOf is long enough to be kept in pieces.
func contentOf(version string) string { return strings.Repeat(version+"\x00\xff", 70_000) }

func (d *desk) try(body string) (*trade.Verdict, error) {
	r := d.request(body)
	return r.Verdict, d.book.Reserve(d.call, r)
}

// reserve ends the test unless the verdict has just these reasons and warnings, and a plain check said the same before.
func (d *desk) reserve(body string, codes ...trade.Code) *trade.Verdict {
	d.t.Helper()
	d.look(body, codes...)
	v, err := d.try(body)
	d.must(err)
	d.want(v, codes)
	return v
}

func (d *desk) look(body string, codes ...trade.Code) *trade.Verdict {
	d.t.Helper()
	r := d.request(body)
	d.must(d.book.View().Look(d.call, r))
	d.want(r.Verdict, codes)
	return r.Verdict
}

func (d *desk) want(v *trade.Verdict, codes []trade.Code) {
	d.t.Helper()
	var got []trade.Code
	for _, r := range slices.Concat(v.Reasons, v.Warnings) {
		// Many tests book one trade again and again. testDuplicates holds this warning to its rule.
		if r.Code != trade.PossibleDuplicate {
			got = append(got, r.Code)
		}
	}
	if !slices.Equal(got, codes) || v.Accepted() != (len(v.Reasons) == 0) {
		d.t.Fatalf("%s: %s %+v %+v, want %v", v.ID, v.Outcome, v.Reasons, v.Warnings, codes)
	}
}

func (d *desk) account(name trade.Account) limits.Account {
	d.t.Helper()
	a, err := d.book.Account(d.call, name)
	d.must(err)
	return a
}

// used is such as "FESX 10/0 580000/0".
func (d *desk) used(name trade.Account) string {
	d.t.Helper()
	var rows []string
	for _, u := range d.account(name).Use {
		rows = append(
			rows,
			fmt.Sprintf("%s %d/%d %s/%s", u.Product, u.Bought, u.Sold, u.BoughtNotional, u.SoldNotional),
		)
	}
	return strings.Join(rows, ", ")
}

func (d *desk) search(q limits.Query) (all []limits.Entry) {
	d.t.Helper()
	for {
		page, err := d.book.Search(q)
		d.must(err)
		all = append(all, page.Entries...)
		q.After = page.Next
		if page.Next.Day == 0 {
			return all
		}
	}
}

// story is such as "RESERVED a, RELEASED a".
func (d *desk) story(q limits.Query) string {
	d.t.Helper()
	var lines []string
	for _, e := range d.search(q) {
		lines = append(lines, strings.TrimSpace(string(e.Kind)+" "+e.ID))
	}
	return strings.Join(lines, ", ")
}

func (d *desk) state(id string) trade.State {
	d.t.Helper()
	r, err := d.book.Reservation(d.call, id)
	d.must(err)
	return r.State
}

func (d *desk) ok(_ any, err error) {
	d.t.Helper()
	d.must(err)
}
