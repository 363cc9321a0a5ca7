//go:build unix

package link_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
)

// accident befalls the next request of a type, which T7 has then carried out or not.
type accident struct {
	step, victim string
	carriedOut   bool
}

// rig is two gateway processes on one Redis, and the stand-in.
type rig struct {
	t     *testing.T
	redis *redistest.Server
	t7    *standin.Server

	mu       sync.Mutex
	gateways [2]*proctest.Gateway
	armed    atomic.Pointer[accident]
	// struck gets what mends the accident.
	struck chan func()
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, redis: redistest.Start(t, redistest.Options{Durable: true}), struck: make(chan func(), 1)}
	day := trade.NewDate(2026, 12, 15)
	product, _ := refdata.Demo().Product("FESX", day)
	var err error
	r.t7, err = standin.Start(standin.Options{
		Intercept: r.intercept, TurnLegs: true, Partition: func(int32) uint16 { return uint16(product.Partition) },
		Throttle: eti.Throttle{ThrottleNoMsgs: 50, ThrottleTimeInterval: 100, ThrottleDisconnectLimit: 5},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.t7.Close)
	for i := range r.gateways {
		cmd := proctest.Command(t, "serve", "--listen", "127.0.0.1:0", "--demo", "--clock", "2026-12-15T11:00",
			"--redis", r.redis.URL(), "--t7", r.t7.Config().Address, "--t7-session", fmt.Sprint(standin.Session),
			"--t7-user", fmt.Sprint(standin.User), "--t7-trader", string(standin.Trader), "--t7-grace", "500ms")
		cmd.Env = append(cmd.Env, "TESGATE_T7_SESSION_PASSWORD="+string(standin.SessionPassword),
			"TESGATE_T7_USER_PASSWORD="+string(standin.UserPassword))
		r.gateways[i] = proctest.Start(t, cmd)
	}
	r.gateways[0].Must(200, "PUT", "/v1/accounts/ACME",
		`{"limits":[{"product":"*"}],"entry":{"capacity":"PRINCIPAL","position":"OPEN"}}`)
	return r
}

func (r *rig) gateway(i int) *proctest.Gateway {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.gateways[i%2]
}

func (r *rig) intercept(m *eti.Message) standin.Fault {
	a := r.armed.Load()
	if a == nil || !strings.HasPrefix(string(m.Template), a.step) || !r.armed.CompareAndSwap(a, nil) {
		return standin.None
	}
	fault := standin.LoseRequest
	if a.carriedOut {
		fault = standin.LoseAnswer
	}
	switch a.victim {
	case "Redis":
		r.redis.Kill()
		r.struck <- r.redis.Restart
		if a.carriedOut {
			return standin.None
		}
	case "gateway":
		var killed []int
		for i := range r.gateways {
			// Each that has had the session since it started, which is the owner and seldom the other.
			if strings.Contains(r.gateway(i).Log(), "link to T7") {
				r.gateway(i).Kill()
				killed = append(killed, i)
			}
		}
		r.struck <- func() {
			for _, i := range killed {
				next := r.gateway(i).Restart()
				r.mu.Lock()
				r.gateways[i] = next
				r.mu.Unlock()
			}
		}
	default:
		r.struck <- func() {}
	}
	return fault
}

// insist repeats a request on both gateways, as a client may, until done is content.
func (r *rig) insist(method, path, body string, done func(status int, reply string) bool) string {
	for i, deadline := 0, time.Now().Add(time.Minute); ; i++ {
		status, reply, err := r.gateway(i).Do(method, path, body)
		if err == nil && done(status, reply) {
			return reply
		}
		if time.Now().After(deadline) {
			r.t.Errorf("%s %s: %d %s %v", method, path, status, reply, err)
			return reply
		}
		time.Sleep(30 * time.Millisecond)
	}
}

func answered(status int, _ string) bool { return status < 300 }

func holds(text string) func(int, string) bool {
	return func(_ int, reply string) bool { return strings.Contains(reply, text) }
}

func (r *rig) find(quantity int) (found []standin.Trade) {
	for _, t := range r.t7.Trades() {
		if t.Sides[0].AllocQty == eti.Lots(trade.Quantity(quantity)) {
			found = append(found, t)
		}
	}
	return found
}

// work takes one trade, which its quantity names, from its reservation to its end.
func (r *rig) work(quantity int, terms string, deleted bool) {
	path := fmt.Sprint("/v1/trades/", quantity)
	r.insist("POST", "/v1/trades", fmt.Sprintf(
		`{"id":"%d","quantity":%[1]d,"side":"BUY","account":"ACME","intended":true,%s}`, quantity, terms), answered)
	reply := r.insist("POST", path+"/enter", `{"counterparty":"XYZLOTRD002"}`, func(status int, reply string) bool {
		return status == 200 && (strings.Contains(reply, `"PENDING"`) || strings.Contains(reply, `"RELEASED"`))
	})
	switch {
	case !strings.Contains(reply, `"PENDING"`):
	case deleted:
		r.insist("DELETE", path, "", answered)
	default:
		r.insist("GET", path, "", func(int, string) bool { return r.find(quantity)[0].Sides[0].Approval.AllocID != 0 })
		r.t7.Approve(r.find(quantity)[0].Key(), eti.Clearing{})
		r.insist("GET", path, "", holds(`"EXECUTED"`))
	}
}

func TestEachTradeIsInT7AtMostOnceThroughKillsAtEveryStep(t *testing.T) {
	var accidents []accident
	for _, step := range []string{"AddComplex", "TESInquire", "Enter", "Approve", "Delete", "Retransmit"} {
		for _, victim := range []string{"gateway", "Redis", "connection"} {
			accidents = append(accidents, accident{step, victim, false}, accident{step, victim, true})
		}
	}
	random := rand.New(rand.NewPCG(24, 0))
	random.Shuffle(len(accidents), func(i, j int) { accidents[i], accidents[j] = accidents[j], accidents[i] })

	const outright = `"product":"FESX","expiry":"2027-03","price":"5800"`
	const roll = `"price":"12","legs":[{"product":"FESX","expiry":"2027-03","side":"BUY"},
		{"product":"FESX","expiry":"2027-06","side":"SELL"}]`
	r := newRig(t)
	const first = 2000
	next := first
	for _, a := range accidents {
		r.insist("GET", "/v1/t7", "", holds(`"UP"`))
		began := time.Now()
		r.armed.Store(&a)
		// A new session has its streams to fetch, and no instrument yet.
		if a.step == "Retransmit" || a.step == "AddComplex" {
			r.t7.Disconnect()
		}
		var mend func()
		for mend == nil && !t.Failed() {
			var brokers sync.WaitGroup
			for i, terms := range []string{roll, outright, outright} {
				quantity, deleted := next, i == 2 || random.IntN(4) == 0
				brokers.Go(func() { r.work(quantity, terms, deleted) })
				next++
			}
			finished := make(chan struct{})
			go func() {
				brokers.Wait()
				close(finished)
			}()
			select {
			case mend = <-r.struck:
				mend()
				<-finished
			case <-finished:
			}
		}
		t.Logf("%+v took %.1f s", a, time.Since(began).Seconds())
		if t.Failed() {
			t.FailNow()
		}
	}

	var inT7 trade.Quantity
	stages := map[string]int{}
	for quantity := first; quantity < next; quantity++ {
		found := r.find(quantity)
		want, stage := `"state":"RELEASED"`, "never arrived"
		switch {
		case len(found) > 1:
			t.Errorf("trade %d is in T7 %d times", quantity, len(found))
		case len(found) == 1 && found[0].Stage == t7.Deleted:
			stage = "deleted"
		case len(found) == 1:
			want, stage = `"state":"CONFIRMED"`, "executed"
			inT7 += trade.Quantity(quantity)
		}
		stages[stage]++
		r.insist("GET", fmt.Sprint("/v1/trades/", quantity), "", holds(want))
	}
	var firm limits.Account
	if err := json.Unmarshal([]byte(r.insist("GET", "/v1/firm", "", answered)), &firm); err != nil {
		t.Fatal(err)
	}
	if len(firm.Use) != 1 || firm.Use[0].Bought != inT7 || r.t7.Throttled() > 0 || len(stages) != 3 {
		t.Errorf("T7 has %d contracts bought and throttled %d; the limits have %+v", inT7, r.t7.Throttled(), firm.Use)
	}
	for _, g := range r.gateways {
		if strings.Contains(g.Log(), "Secret") {
			t.Error("a password is in the log")
		}
	}
	t.Logf("%d accidents, %d trades: %v", len(accidents), next-first, stages)
}
