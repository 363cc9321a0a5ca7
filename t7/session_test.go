package t7_test

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/certtest"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func start(t *testing.T, options standin.Options) *standin.Server {
	server := must(standin.Start(options))
	t.Cleanup(server.Close)
	return server
}

func dial(t *testing.T, config t7.Config) *t7.Session {
	t.Helper()
	session, err := t7.Dial(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(session.Close)
	return session
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never: " + what)
		}
	}
}

const other trade.Trader = "XYZLOTRD002"

func block(product int32, reference string) *eti.Message {
	return &eti.Message{
		Template:      eti.Enter,
		Terms:         eti.Terms{Instrument: eti.Instrument{MarketSegmentID: product, SecurityID: 7, TrdType: 1}, LastPx: 5},
		TradeReportID: reference,
		SideAllocGrp: []eti.Allocation{
			{Side: eti.Buy, AllocQty: eti.Lot, PartyExecutingFirm: "DEMOF", PartyExecutingTrader: "TRD001"},
			{Side: eti.Sell, AllocQty: eti.Lot, PartyExecutingFirm: "XYZLO", PartyExecutingTrader: "TRD002"},
		},
	}
}

func TestTLSIsVerified(t *testing.T) {
	certificate := certtest.Write(t, t.TempDir())
	pair := must(tls.LoadX509KeyPair(certificate.CertFile, certificate.KeyFile))
	config := start(t, standin.Options{TLS: &tls.Config{Certificates: []tls.Certificate{pair}}}).Config()
	if _, err := t7.Dial(t.Context(), config); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("with an unknown authority: %v", err)
	}
	config.RootCAs = certificate.Pool
	if session := dial(t, config); session.Environment != eti.Simulation {
		t.Error(session.Environment)
	}
}

func TestOnlyLoopbackGoesWithoutTLS(t *testing.T) {
	for address, fine := range map[string]bool{
		"tls://t7.example:19006": true, "tcp://127.0.0.1:1": true, "tcp://[::1]:1": true, "tcp://localhost:1": true,
		"tcp://192.0.2.1:1": false, "tcp://t7.example:1": false, "tcp://:1": false, "t7.example:1": false,
		"tls://t7.example": false,
	} {
		if err := (&t7.Config{Address: address}).Check(); (err == nil) != fine {
			t.Errorf("%s: %v", address, err)
		}
	}
}

func TestARefusedLogonSaysWhyAndShowsNoPassword(t *testing.T) {
	server := start(t, standin.Options{})
	for want, change := range map[string]func(*t7.Config){
		"logon of session 4711: Wrong session": func(c *t7.Config) { c.SessionPassword = "hunter2" },
		"logon of user 1001: Wrong user":       func(c *t7.Config) { c.UserPassword = "hunter2" },
	} {
		config := server.Config()
		change(&config)
		_, err := t7.Dial(t.Context(), config)
		if shown := fmt.Sprintf("%v %+v", err, config); !strings.Contains(shown, want) || strings.Contains(shown, "hunter2") {
			t.Error(shown)
		}
		server.Disconnect()
	}
	dial(t, server.Config())
	if _, err := t7.Dial(t.Context(), server.Config()); err == nil || !strings.Contains(err.Error(), "already logged on") {
		t.Errorf("a second logon: %v", err)
	}
}

func TestARehearsalRefusesARealT7(t *testing.T) {
	for _, environment := range []eti.Environment{eti.Production, eti.DisasterRecovery, 9} {
		config := start(t, standin.Options{Environment: environment}).Config()
		config.Rehearsal = true
		if _, err := t7.Dial(t.Context(), config); !errors.Is(err, t7.ErrProduction) {
			t.Errorf("%s: %v", environment, err)
		}
	}
}

func TestTheThrottleIsNeverExceeded(t *testing.T) {
	server := start(t, standin.Options{Throttle: eti.Throttle{ThrottleNoMsgs: 8, ThrottleTimeInterval: 50}})
	session := dial(t, server.Config())
	var calls sync.WaitGroup
	for i := range 60 {
		calls.Go(func() {
			_, _ = session.Ask(t.Context(), &eti.Message{Template: eti.InquireBoundaries})
			if _, err := session.Call(t.Context(), block(1, fmt.Sprint(i)), nil); err != nil {
				t.Error(err)
			}
		})
	}
	calls.Wait()
	if server.Throttled() != 0 || len(server.Trades()) != 60 {
		t.Errorf("%d throttled, %d entered", server.Throttled(), len(server.Trades()))
	}
}

func TestQuestionsLeaveHalfTheThrottleToEntries(t *testing.T) {
	server := start(t, standin.Options{Throttle: eti.Throttle{ThrottleNoMsgs: 10, ThrottleTimeInterval: 60_000}})
	session := dial(t, server.Config()) // which takes four places
	for _, want := range []error{nil, t7.ErrNotSent} {
		_, err := session.Ask(t.Context(), &eti.Message{Template: eti.InquireBoundaries})
		if !errors.Is(err, want) {
			t.Errorf("want %v, got %v", want, err)
		}
	}
	if _, err := session.Call(t.Context(), block(1, "A"), nil); err != nil {
		t.Error(err)
	}
}

func TestAnErrorSaysWhetherT7MayHaveActed(t *testing.T) {
	var fault atomic.Uint32
	server := start(t, standin.Options{Intercept: func(*eti.Message) standin.Fault { return standin.Fault(fault.Swap(0)) }})
	session := dial(t, server.Config())
	enter := func(ready func() error) error {
		_, err := session.Call(t.Context(), block(1, "A"), ready)
		return err
	}
	if err := enter(func() error { return context.Canceled }); !errors.Is(err, t7.ErrNotSent) {
		t.Errorf("held back: %v", err)
	}
	fault.Store(uint32(standin.Refuse))
	if refusal, refused := errors.AsType[*eti.Refusal](enter(nil)); !refused || !refusal.Certain() {
		t.Errorf("refused: %v", refusal)
	}
	fault.Store(uint32(standin.LoseAnswer))
	if err := enter(nil); err == nil || errors.Is(err, t7.ErrNotSent) {
		t.Errorf("with the answer lost: %v", err)
	}
	if err := enter(nil); !errors.Is(err, t7.ErrNotSent) || len(server.Trades()) != 1 {
		t.Errorf("on a dead connection: %v, with %d trades", err, len(server.Trades()))
	}
}

func TestCatchingUpFetchesTheDayInPartsAndCountsNothingTwice(t *testing.T) {
	server := start(t, standin.Options{Partition: func(product int32) uint16 { return uint16(product) }})
	for i := range 120 {
		server.Approve(server.Enter(standin.Trader, block(int32(1+i%2), fmt.Sprint(i))), eti.Clearing{})
	}
	session := dial(t, server.Config())
	// Live broadcasts overtake the resent ones, which then repeat them.
	server.Reverse(eti.Package{MarketSegmentID: 2, PackageID: 1})
	server.Expire(server.Enter(other, block(1, "")))
	eventually(t, "a gap", session.Book.HasGap)
	if err := session.CatchUp(t.Context(), []uint16{1, 2, 3}); err != nil {
		t.Fatal(err)
	}
	stages := map[t7.Stage]int{}
	for _, told := range session.Book.Unsettled(nil) {
		stages[told.Stage]++
		session.Book.Settle(told)
	}
	if fmt.Sprint(stages) != fmt.Sprint(map[t7.Stage]int{t7.Deleted: 1, t7.Executed: 119, t7.Reversed: 1}) {
		t.Error(stages)
	}
	last := session.Book.ByReference("119")
	if last.TESID() != "60" || len(last.Sides) != 2 || !last.Sides[0].Ours || last.Sides[1].Ours || last.Sides[0].Waits() {
		t.Errorf("%+v", last)
	}
	if err := session.CatchUp(t.Context(), nil); err != nil || len(session.Book.Unsettled(nil)) > 0 {
		t.Errorf("a second time: %v", err)
	}
}
