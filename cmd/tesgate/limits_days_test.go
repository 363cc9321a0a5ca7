//go:build unix

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

var ledgerSeed = flag.Uint64("ledger-seed", 1, "seed of TestUseEqualsAnIndependentLedger")

const (
	firstDay  = "2026-12-15"
	secondDay = "2026-12-16"
	stepsADay = 165
)

var ledgerAccounts = []string{"A", "B", "C"}

// TestUseEqualsAnIndependentLedger trades at random for two days on real processes, which are killed or paused in the
// middle of requests. The ledger foretells every answer. Redis serves two gateways; a state file serves one at a time.
func TestUseEqualsAnIndependentLedger(t *testing.T) {
	t.Run("file", func(t *testing.T) {
		newTradingDays(t, 1, "--state", filepath.Join(t.TempDir(), "state.db")).run()
	})
	t.Run("redis", func(t *testing.T) {
		server := redistest.Start(t, redistest.Options{Durable: true})
		days := newTradingDays(t, 2, "--redis", server.URL())
		days.redis = server
		days.run()
	})
	t.Run("sentinel", func(t *testing.T) {
		group := redistest.StartSentinel(t, redistest.Options{Durable: true})
		days := newTradingDays(t, 2, "--redis", group.Settings().URL)
		days.sentinel = group
		days.run()
		if days.seen["failover"] == 0 || days.seen["paused"] == 0 {
			t.Errorf("no failover, or no pause: %v", days.seen)
		}
	})
}

// tradingDays drives the gateways and keeps the ledger.
type tradingDays struct {
	t        *testing.T
	random   *rand.Rand
	args     []string
	gateways []*proctest.Gateway
	redis    *redistest.Server
	sentinel *redistest.Sentinel
	// broker and risk are secrets of keys.
	broker, risk string

	ledger
	// approved is the excess that each approved override lifts, and waiting are those trades.
	approved map[string]map[ledgerSide]int
	waiting  []ledgerTrade

	day, clock string
	serial     int
	// seen counts what happened, so that the test cannot pass by doing little.
	seen map[string]int
}

func newTradingDays(t *testing.T, gateways int, store ...string) *tradingDays {
	market := filepath.Dir(limitsFile(t, "contracts.csv",
		"date,product,expiry,last_trading_day,previous_settlement,margin_parameter\n"+
			firstDay+",FESX,2027-03,2027-03-19,5800,400\n"+secondDay+",FESX,2027-03,2027-03-19,5800,400\n"))
	// The window opens at midnight, so that trading goes on as soon as the day has turned.
	if err := os.WriteFile(
		filepath.Join(market, "products.csv"),
		[]byte("product,opens\nFESX,00:00\n"),
		0o600,
	); err != nil {
		t.Fatal(err)
	}
	keysFile := filepath.Join(t.TempDir(), "keys.json")
	add := func(key keys.Key) string {
		secret, err := keys.Add(keysFile, key)
		if err != nil {
			t.Fatal(err)
		}
		return secret
	}
	return &tradingDays{
		t:        t,
		random:   rand.New(rand.NewPCG(*ledgerSeed, 14)),
		args:     append(store, "--refdata", market, "--keys", keysFile),
		gateways: make([]*proctest.Gateway, gateways),
		broker:   add(keys.Key{Name: "bob", Role: keys.Broker, Accounts: []trade.Account{"*"}}),
		risk:     add(keys.Key{Name: "rita", Role: keys.Risk}),
		ledger: ledger{
			trades:  map[string]ledgerTrade{},
			limits:  map[string]int{"A": 9_000, "B": 18_000, "C": 35_000, ledgerFirm: 55_000},
			stopped: map[string]bool{},
		},
		approved: map[string]map[ledgerSide]int{},
		seen:     map[string]int{},
	}
}

func (d *tradingDays) run() {
	d.day = firstDay
	d.restartAll(firstDay + "T11:00:00+01:00")
	for holder, most := range d.limits {
		d.must(
			200,
			d.risk,
			"PUT",
			holderPath(holder),
			fmt.Sprintf(`{"limits":[{"product":"*","max_daily_quantity":%d}]}`, most),
		)
	}
	d.trade()
	for range 6 {
		d.release()
		d.reserve()
	}
	d.passMidnight()
	d.retry()
	d.trade()
	d.restartAll(d.clock)
	d.audit()

	for _, event := range []string{
		"reserved", "rejected", "amended", "released", "confirmed", "executed", "executed at other terms",
		"executed late", "breach", "TES id taken", "overridden", "override outgrown", "reconciled", "only at Eurex",
		"killed", "earlier day",
	} {
		if d.seen[event] == 0 && *ledgerSeed == 1 {
			d.t.Errorf("nothing was %s", event)
		}
	}
	d.t.Log(d.seen)
}

func holderPath(holder string) string {
	if holder == ledgerFirm {
		return "/v1/firm"
	}
	return "/v1/accounts/" + holder
}

func (d *tradingDays) restart(i int) {
	if d.gateways[i] != nil {
		d.gateways[i].Kill()
	}
	d.gateways[i] = proctest.Serve(d.t, slices.Concat(d.args, []string{"--clock", d.clock})...)
}

func (d *tradingDays) restartAll(clock string) {
	d.clock = clock
	for i := range d.gateways {
		d.restart(i)
	}
}

// passMidnight lets the day turn under running gateways.
func (d *tradingDays) passMidnight() {
	d.restartAll(firstDay + "T23:59:58.5+01:00")
	for _, g := range d.gateways {
		g.Key = d.risk
		redistest.Eventually(d.t, "midnight", func() error {
			_, reply, _ := g.Do("GET", "/v1/firm", "")
			if !strings.Contains(reply, secondDay) {
				return fmt.Errorf("the firm is %.80s", reply)
			}
			return nil
		})
	}
	d.day = secondDay
	d.clock = secondDay + "T00:01:00+01:00"
	// An override ends with its day.
	clear(d.approved)
}

// must sends a request to any gateway until it has an answer. Now and then the gateway or Redis is killed meanwhile,
// or the answer is taken for lost.
func (d *tradingDays) must(status int, key, method, path, body string) string {
	d.t.Helper()
	first := d.random.IntN(len(d.gateways))
	accident := d.random.IntN(100)
	pause := time.Duration(d.random.IntN(3000)) * time.Microsecond
	if method != "GET" && accident < 12 {
		g := d.gateways[first]
		g.Key = key
		sent := make(chan struct{})
		go func() {
			_, _, _ = g.Do(method, path, body)
			close(sent)
		}()
		time.Sleep(pause)
		switch {
		case accident < 2:
			d.seen["killed"]++
			d.restart(first)
		case accident == 2 && d.redis != nil:
			d.seen["Redis killed"]++
			d.redis.Restart()
		case accident == 2 && d.sentinel != nil:
			d.failOver()
		case accident == 3 && d.sentinel != nil:
			// It outlasts its read lease and its turn, while the other gateway goes on.
			d.seen["paused"]++
			g.Signal(syscall.SIGSTOP)
			paused := time.After(1200 * time.Millisecond)
			other := d.gateways[(first+1)%len(d.gateways)]
			other.Key = key
			_, _, _ = other.Do(method, path, body)
			<-paused
			g.Signal(syscall.SIGCONT)
		}
		<-sent
		first++
	}
	var got int
	var reply string
	redistest.Eventually(d.t, "an answer", func() (err error) {
		g := d.gateways[first%len(d.gateways)]
		g.Key = key
		got, reply, err = g.Do(method, path, body)
		if got == http.StatusServiceUnavailable {
			err = fmt.Errorf("503 %s", reply)
		}
		return err
	})
	if got != status {
		d.t.Fatalf("seed %d: %s %s %s\ngot %d, want %d: %.1500s", *ledgerSeed, method, path, body, got, status, reply)
	}
	return reply
}

// failOver orders one only while the master has its replica. Sentinel would also promote one that has not caught up.
func (d *tradingDays) failOver() {
	ctx := d.t.Context()
	if !strings.Contains(d.sentinel.Conn().Info(ctx, "replication").Val(), "state=online") {
		return
	}
	// The gateways look at the master once a second.
	time.Sleep(2 * time.Second)
	if d.sentinel.Watcher.Conn().Do(ctx, "sentinel", "failover", "main").Err() == nil {
		d.seen["failover"]++
	}
}

func (d *tradingDays) decode(reply string, into any) {
	d.t.Helper()
	if err := json.Unmarshal([]byte(reply), into); err != nil {
		d.t.Fatal(err)
	}
}

func (d *tradingDays) trade() {
	steps := []func(){
		d.reserve, d.reserve, d.reserve, d.reserve, d.amend, d.amend, d.release, d.release, d.release, d.confirm,
		d.execute, d.executeReserved, d.reuseTESID, d.retry, d.askOverride, d.askOverride, d.useOverride, d.flipStop,
	}
	for step := 1; step <= stepsADay; step++ {
		steps[d.random.IntN(len(steps))]()
		if step%55 == 0 {
			d.reconcile(firstDay)
			d.reconcile(d.day)
			d.audit()
		}
	}
}

// newTrade has a quantity of its own, so that its terms tell it from every other.
func (d *tradingDays) newTrade() ledgerTrade {
	d.serial++
	t := ledgerTrade{id: fmt.Sprintf("T%04d", d.serial), day: d.day}
	t.quantity = 2000 + d.serial + 1000*d.random.IntN(3)
	t.price = 5790 + d.random.IntN(21)
	accounts := d.random.Perm(len(ledgerAccounts))
	kind := d.random.IntN(5)
	if kind <= 2 {
		t.buyer = ledgerAccounts[accounts[0]]
	}
	if kind >= 2 {
		t.seller = ledgerAccounts[accounts[1]]
	}
	return t
}

func (d *tradingDays) pick(wanted func(ledgerTrade) bool) (ledgerTrade, bool) {
	found := d.where(wanted)
	if len(found) == 0 {
		return ledgerTrade{}, false
	}
	return found[d.random.IntN(len(found))], true
}

func isOpen(t ledgerTrade) bool { return t.state == "RESERVED" }

func (d *tradingDays) reserve() { d.send(d.newTrade()) }

// send holds both a check and the reservation to the ledger's answer.
func (d *tradingDays) send(t ledgerTrade) (accepted bool) {
	accepted = !d.isStopped(t) && !exceeds(d.excess(t, t.replaces), d.approved[t.id])
	// A check may lack the last moment's trades of another gateway. A look-up brings each up to date.
	for range d.gateways {
		d.get("/v1/stop")
		d.gateways = append(d.gateways[1:], d.gateways[0])
	}
	var checked trade.Verdict
	d.decode(d.must(200, d.broker, "POST", "/v1/check", t.json("")), &checked)
	if checked.Accepted() != accepted {
		d.t.Fatalf("seed %d: the check of %s gives %+v", *ledgerSeed, t.json(""), checked)
	}
	if !accepted {
		d.seen["rejected"]++
		d.must(422, d.broker, "POST", "/v1/trades", t.json(""))
		return false
	}
	d.seen["reserved"]++
	d.must(201, d.broker, "POST", "/v1/trades", t.json(""))
	t.state = "RESERVED"
	d.trades[t.id] = t
	return true
}

func (d *tradingDays) amend() {
	old, found := d.pick(isOpen)
	t := d.newTrade()
	t.replaces = old.id
	if found && d.send(t) {
		d.seen["amended"]++
		old.state = "RELEASED"
		d.trades[old.id] = old
	}
}

func (d *tradingDays) retry() {
	t, found := d.pick(isOpen)
	if !found {
		return
	}
	status := 201
	switch {
	case t.day != d.day:
		d.seen["earlier day"]++
		status = 409
	case d.isStopped(t):
		status = 422
	}
	d.must(status, d.broker, "POST", "/v1/trades", t.json(""))
}

func (d *tradingDays) release() {
	t, found := d.pick(func(t ledgerTrade) bool { return t.state != "RELEASED" })
	if !found {
		return
	}
	if isOpen(t) {
		d.must(200, d.broker, "DELETE", "/v1/trades/"+t.id, `{"t7_error":"refused"}`)
	} else {
		d.must(403, d.broker, "DELETE", "/v1/trades/"+t.id, "")
		d.must(200, d.risk, "DELETE", "/v1/trades/"+t.id, `{"reason":"busted"}`)
	}
	d.seen["released"]++
	t.state = "RELEASED"
	d.trades[t.id] = t
}

func (d *tradingDays) newTESID() string {
	d.serial++
	return fmt.Sprint(700_000 + d.serial)
}

func (d *tradingDays) dayIf(breach bool) string {
	if breach {
		return d.day
	}
	return ""
}

func (d *tradingDays) confirm() {
	t, found := d.pick(isOpen)
	if !found {
		return
	}
	t.state = "CONFIRMED"
	t.tesID = d.newTESID()
	t.breachOn = d.dayIf(d.isStopped(t))
	d.must(200, d.broker, "POST", "/v1/trades/"+t.id+"/confirm?tes_id="+t.tesID, "")
	d.seen["confirmed"]++
	d.trades[t.id] = t
}

// record sends an execution, which may be off the price interval, and holds its mark as a breach to the ledger's.
func (d *tradingDays) record(t ledgerTrade, approved map[ledgerSide]int) {
	t.state = "CONFIRMED"
	t.tesID = d.newTESID()
	t.price += 900 * d.random.IntN(2)
	extra := fmt.Sprintf(`,"tes_id":%q`, t.tesID)
	if t.day != d.day {
		d.seen["executed late"]++
		extra += `,"at":"` + t.day + `T09:00"`
	}
	// Every stop was set after nine o'clock.
	t.breachOn = d.dayIf(t.day == d.day && d.isStopped(t) || exceeds(d.excess(t, t.id), approved))
	var done limits.Reservation
	d.decode(d.must(201, d.risk, "POST", "/v1/executions?reason=late", t.json(extra)), &done)
	if done.Breach != (t.breachOn != "") || done.State != trade.Confirmed {
		d.t.Fatalf("seed %d: %+v is recorded as %+v", *ledgerSeed, t, done)
	}
	if done.Breach {
		d.seen["breach"]++
	}
	d.trades[t.id] = t
}

func (d *tradingDays) execute() {
	t := d.newTrade()
	if d.random.IntN(2) == 0 {
		t.day = firstDay
	}
	d.seen["executed"]++
	d.record(t, nil)
}

func (d *tradingDays) executeReserved() {
	// An override's excess would count here too, and useOverride covers that.
	t, found := d.pick(func(t ledgerTrade) bool { return isOpen(t) && !strings.HasPrefix(t.id, "O") })
	if found {
		d.seen["executed at other terms"]++
		t.quantity = d.newTrade().quantity
		d.record(t, nil)
	}
}

func (d *tradingDays) reuseTESID() {
	t, found := d.pick(func(t ledgerTrade) bool { return t.state == "CONFIRMED" && t.day == d.day })
	if found {
		other := d.newTrade()
		other.buyer = t.buyer
		other.seller = t.seller
		d.must(409, d.broker, "POST", "/v1/executions", other.json(fmt.Sprintf(`,"tes_id":%q`, t.tesID)))
		d.seen["TES id taken"]++
	}
}

func (d *tradingDays) askOverride() {
	t := d.newTrade()
	t.id = "O" + t.id
	excess := d.excess(t, "")
	body := `{"reason":"roll","trade":` + t.json("") + `}`
	switch {
	case d.isStopped(t):
		d.must(422, d.broker, "POST", "/v1/overrides", body)
	case len(excess) == 0:
		d.must(409, d.broker, "POST", "/v1/overrides", body)
	default:
		d.must(201, d.broker, "POST", "/v1/overrides", body)
		d.reserve()
		d.must(200, d.risk, "POST", "/v1/overrides/"+t.id+"/approve", `{"reason":"fine"}`)
		d.approved[t.id] = d.excess(t, "")
		d.waiting = append(d.waiting, t)
		if d.random.IntN(3) == 0 {
			// Another trade of the same accounts gets in first.
			other := d.newTrade()
			other.buyer = t.buyer
			other.seller = t.seller
			d.record(other, nil)
		}
	}
}

func (d *tradingDays) useOverride() {
	if len(d.waiting) == 0 {
		return
	}
	t := d.waiting[len(d.waiting)-1]
	d.waiting = d.waiting[:len(d.waiting)-1]
	t.day = d.day
	needed := len(d.excess(t, "")) > 0 && !d.isStopped(t)
	accepted := d.send(t)
	switch {
	case needed && !accepted:
		d.seen["override outgrown"]++
	case needed:
		d.seen["overridden"]++
	}
	if needed && accepted && d.random.IntN(2) == 0 {
		t.quantity += 500 - 1000*d.random.IntN(2)
		d.record(t, d.approved[t.id])
	}
}

// flipStop leaves an account stopped for about a third of the time.
func (d *tradingDays) flipStop() {
	const account = "B"
	d.stopped[account] = d.random.IntN(3) == 0
	method := "DELETE"
	if d.stopped[account] {
		method = "PUT"
	}
	d.must(200, d.risk, method, holderPath(account)+"/stop", `{"reason":"two\nlines"}`)
}

// reconcile applies an extract with the day's confirmed trades, some of its open ones, and one that nobody booked.
func (d *tradingDays) reconcile(day string) {
	unbooked := d.newTrade()
	unbooked.day = day
	unbooked.buyer = "C"
	unbooked.seller = ""
	// A trade that differs from an open one in a single term would be a question.
	unbooked.price = 5820
	unbooked.tesID = d.newTESID()
	unbooked.id = "TES-" + unbooked.tesID
	unbooked.breachOn = d.dayIf(len(d.excess(unbooked, "")) > 0)
	d.seen["only at Eurex"]++

	extract := "tes_id,account,side,product,expiry,price,quantity\n"
	row := func(t ledgerTrade, account, side string) {
		if account != "" {
			extract += fmt.Sprintf("%s,%s,%s,FESX,2027-03,%d,%d\n", t.tesID, account, side, t.price, t.quantity)
		}
	}
	live := d.where(func(t ledgerTrade) bool { return t.day == day && t.state != "RELEASED" })
	for _, t := range append(live, unbooked) {
		if isOpen(t) && (d.random.IntN(4) > 0 || d.isStopped(t)) {
			continue
		}
		if isOpen(t) {
			d.seen["reconciled"]++
			t.tesID = d.newTESID()
		}
		t.state = "CONFIRMED"
		d.trades[t.id] = t
		row(t, t.buyer, "BUY")
		row(t, t.seller, "SELL")
	}
	for range 2 {
		d.must(200, d.risk, "POST", "/v1/reconcile?apply=true&day="+day, extract)
	}
}

// audit holds the use, the open trades and the breaches on every gateway to the ledger.
func (d *tradingDays) audit() {
	d.t.Helper()
	for range d.gateways {
		for _, day := range []string{firstDay, secondDay} {
			for holder := range d.limits {
				d.auditUse(day, holder)
			}
			var list struct{ Breaches []limits.Reservation }
			d.decode(d.get("/v1/breaches?day="+day), &list)
			d.sameTrades("breaches", list.Breaches, func(t ledgerTrade) bool {
				return t.breachOn == day || t.breachOn != "" && t.day == day
			})
		}
		var page struct{ Trades []limits.Reservation }
		d.decode(d.get("/v1/trades?limit=1000"), &page)
		d.sameTrades("open trades", page.Trades, isOpen)
		d.gateways = append(d.gateways[1:], d.gateways[0])
	}
}

// get asks the first gateway.
func (d *tradingDays) get(path string) (reply string) {
	d.t.Helper()
	g := d.gateways[0]
	g.Key = d.risk
	redistest.Eventually(d.t, path, func() (err error) {
		var status int
		status, reply, err = g.Do("GET", path, "")
		if status != http.StatusOK {
			return fmt.Errorf("%d %s: %w", status, reply, err)
		}
		return nil
	})
	return reply
}

func (d *tradingDays) auditUse(day, holder string) {
	d.t.Helper()
	var a limits.Account
	d.decode(d.get(holderPath(holder)+"?day="+day), &a)
	var use limits.Use
	if len(a.Use) > 0 {
		use = a.Use[0]
	}
	bought, boughtNotional := d.use(day, ledgerSide{holder, false}, "")
	sold, soldNotional := d.use(day, ledgerSide{holder, true}, "")
	row := a.Limits[0].Used
	got := fmt.Sprint(use.Bought, use.Sold, use.BoughtNotional, use.SoldNotional, row.Bought, row.Sold)
	want := fmt.Sprint(bought, sold, boughtNotional, soldNotional, bought, sold)
	if got != want {
		d.t.Fatalf("seed %d: %q has used %s on %s, and the ledger says %s", *ledgerSeed, holder, got, day, want)
	}
}

func (d *tradingDays) sameTrades(what string, shown []limits.Reservation, wanted func(ledgerTrade) bool) {
	d.t.Helper()
	var got, want []string
	for _, r := range shown {
		got = append(got, fmt.Sprint(r.ID, " ", r.State, " ", r.TESID))
	}
	for _, t := range d.where(wanted) {
		want = append(want, fmt.Sprint(t.id, " ", t.state, " ", t.tesID))
	}
	slices.Sort(got)
	if !slices.Equal(got, want) {
		d.t.Fatalf("seed %d: the %s are %q, and the ledger says %q", *ledgerSeed, what, got, want)
	}
}
