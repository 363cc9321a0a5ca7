package service_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/journal/reconcile"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// riskDesk reconciles on a book of its own, in which ACME and BOREAS have limits.
type riskDesk struct {
	t testing.TB
	*service.Service
	call limits.Call
}

var (
	demoMarket  = validate.New(refdata.Demo())
	demoMorning = time.Date(2026, 12, 15, 11, 0, 0, 0, trade.Frankfurt())
)

func newRiskDesk(t testing.TB, validator *validate.Validator, now time.Time) riskDesk {
	t.Helper()
	book, err := limits.Open(limits.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = book.Close() })
	data := func() (*validate.Validator, *refdata.Market) { return validator, nil }
	d := riskDesk{t, service.New(service.Options{Data: data, Book: book}), limits.Call{By: "rita", Risk: true, Now: now}}
	rows := []limits.Limit{{Product: "*", MaxDailyQuantity: new(trade.Quantity(1e9))}}
	_, err = book.SetLimitsWith(d.call, map[trade.Account][]limits.Limit{"ACME": rows, "BOREAS": rows}, limits.SetOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func (d riskDesk) reserve(text string) {
	d.t.Helper()
	t, fault := wire.ParseTrade([]byte(text))
	if fault != nil {
		d.t.Fatal(fault.Message)
	}
	if v, err := d.Reserve(d.call, &t, ""); err != nil || !v.Accepted() {
		d.t.Fatalf("%s: %v %+v", text, err, v.Reasons)
	}
}

func (d riskDesk) read(file string, extract bool, columns ...string) *blotter.Blotter {
	d.t.Helper()
	o := blotter.Options{Resolver: resolve.New(d.Data()), Now: d.call.Now, Extract: extract}
	o.Table = table.Options{MaxBytes: blotter.MaxRouteBytes, MaxRows: 200_000}
	for _, text := range columns {
		m, err := blotter.ParseMapping(text)
		if err != nil {
			d.t.Fatal(err)
		}
		o.Columns = append(o.Columns, m)
	}
	b, err := blotter.Read("the file", strings.NewReader(file), o)
	if err != nil {
		d.t.Fatalf("%v\n%s", err, file)
	}
	return b
}

// apply takes answers, which start with a line's number, and columns.
func (d riskDesk) apply(file string, settings ...string) *reconcile.Report {
	d.t.Helper()
	o := service.ReconcileOptions{Day: trade.DayOf(d.call.Now), Apply: true}
	var columns []string
	for _, setting := range settings {
		if strings.Contains(setting, ":") {
			o.Answers = append(o.Answers, setting)
		} else {
			columns = append(columns, setting)
		}
	}
	report, err := d.Reconcile(d.t.Context(), d.call, d.read(file, true, columns...), o)
	if err != nil {
		d.t.Fatal(err)
	}
	if text := textOf(report); strings.Contains(text, "failed:") {
		d.t.Errorf("an action was offered and failed:\n%s", text)
	}
	return report
}

func textOf(report *reconcile.Report) string {
	var text strings.Builder
	_ = report.WriteText(&text) // writing to memory cannot fail
	return text.String()
}

// use is such as "ACME FESX 2000/0": the contracts bought and sold.
func (d riskDesk) use() string {
	d.t.Helper()
	var parts []string
	for _, name := range []trade.Account{"A1", "acme", "ACME", "BOREAS", "CEDAR"} {
		account, err := d.Book.AccountOn(d.call, name, trade.DayOf(d.call.Now))
		if errors.Is(err, limits.ErrNotFound) || account.Account != name {
			continue
		}
		for _, u := range account.Use {
			if u.Bought+u.Sold > 0 {
				parts = append(parts, fmt.Sprintf("%s %s %d/%d", name, u.Product, u.Bought, u.Sold))
			}
		}
	}
	return strings.Join(parts, ", ")
}

func (d riskDesk) want(report *reconcile.Report, use string, texts ...string) {
	d.t.Helper()
	if got := d.use(); got != use {
		d.t.Errorf("the day's use is %q, want %q\n%s", got, use, textOf(report))
	}
	for _, text := range texts {
		if !strings.Contains(textOf(report), text) {
			d.t.Errorf("the report lacks %q:\n%s", text, textOf(report))
		}
	}
}

func extractFile(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile("testdata/extracts/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

const oneBlock = "ACME FESX 2000/0"

func TestExtractsWithTheUsualTrouble(t *testing.T) {
	for files, want := range map[string]struct{ use, text string }{
		"status.csv":                        {oneBlock, "it is cancelled"},
		"rebook.csv":                        {oneBlock, "at 5803"},
		"equal-sides.csv":                   {"ACME FESX 4000/0", ""},
		"trade-date.csv":                    {oneBlock, "it is a trade of 2026-12-14"},
		"account-case.csv":                  {oneBlock, ""},
		"padded-id-first.csv padded-id.csv": {oneBlock, "1 matched"},
		"padded-id.csv padded-id-first.csv": {oneBlock, "1 matched"},
		"gap.fix":                           {"", "line 1 cancels line 3"},
		"id-scope.fix":                      {oneBlock, "line 3 cancels line 2"},
		"missing-leg.fix":                   {"", "the strategy has 3 legs (748), and the log has 2"},
		"strategy-bust.fix":                 {"", "line 4 cancels line 1"},
		"refused-report.fix":                {"", "line 2 refuses line 1"},
		"copy-first.fix":                    {oneBlock, "1 repeated report"},
	} {
		t.Run(files, func(t *testing.T) {
			d := newRiskDesk(t, demoMarket, demoMorning)
			var report *reconcile.Report
			for name := range strings.FieldsSeq(files) {
				report = d.apply(extractFile(t, name))
			}
			d.want(report, want.use, want.text)
		})
	}
}

func TestEurexsOwnNamesDoNotCountATradeTwice(t *testing.T) {
	market := validate.New(markettest.Snapshot(t))
	for name, text := range map[string]string{
		"clearing-account.fix":   "T-1, TES id 4702, ACME, line 1, now confirmed",
		"unknown-instrument.fix": `has no contract "instrument 1234567"`,
	} {
		d := newRiskDesk(t, market, time.Date(2015, 11, 30, 11, 0, 0, 0, trade.Frankfurt()))
		d.reserve(`{"id":"T-1","account":"ACME","side":"BUY","product":"FESX","expiry":"2015-12","quantity":2000,"price":3491}`)
		d.call.Now = d.call.Now.Add(time.Hour)
		d.want(d.apply(extractFile(t, name)), oneBlock, text)
	}
}

func TestFilesAsOtherSystemsWriteThem(t *testing.T) {
	numbered, err := refdata.Load("testdata/extracts/market")
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"utc-header.csv": "OUTSIDE_WINDOW", "numeric-symbol.fix": `"name":"CALL-U"`,
		"copy-first.fix": "ACCEPT", "separator.fix": "ACCEPT", "data-field.fix": "ACCEPT", "json-log.jsonl": "ACCEPT",
		"broker-symbol.csv": "ACCEPT", "expiry-with-time.csv": "ACCEPT", "open-close-side.csv": "ACCEPT",
	} {
		market := demoMarket
		var columns []string
		switch name {
		case "numeric-symbol.fix":
			market = validate.New(numbered)
		case "utc-header.csv":
			columns = []string{"at=Time (UTC)"}
		}
		rows := newRiskDesk(t, market, demoMorning).read(extractFile(t, name), false, columns...).Rows
		if len(rows) != 1 || rows[0].Fault != nil {
			t.Errorf("%s: %d rows, the first with %+v", name, len(rows), rows[0].Fault)
			continue
		}
		var v trade.Verdict
		market.CheckInto(&v, rows[0].Trade, nil, demoMorning, validate.Plain)
		if got, _ := json.Marshal(v); !strings.Contains(string(got), want) || v.Accepted() == (want == "OUTSIDE_WINDOW") {
			t.Errorf("%s: %s", name, got)
		}
	}
}

const (
	header   = "tes_id,account,side,product,expiry,quantity,price"
	block    = "71,ACME,BUY,FESX,2027-03,2000,5801.5"
	reserved = `{"id":"T-1","account":"ACME","side":"BUY","product":"FESX","expiry":"2027-03","quantity":2000,"price":5801.5}`
)

func sheet(moreColumns string, rows ...string) string {
	return header + moreColumns + "\n" + strings.Join(rows, "\n") + "\n"
}

func TestNothingIsBookedPastAnUnreadColumn(t *testing.T) {
	d := newRiskDesk(t, demoMarket, demoMorning)
	d.reserve(strings.Replace(reserved, "BUY", "SELL", 1))
	file := sheet(",Trader,Fee,Flag", "70,ACME,SELL,FESX,2027-03,2000,5801.5,anna,12.50,", block+",ben,12.50,X")
	report := d.apply(file)
	d.want(report, "ACME FESX 0/2000", `The column "Flag" holds "X"`, `--column "=Flag"`)
	if report.Applied || report.Agrees || len(report.UnreadColumns) != 1 || report.Matched[0].Done {
		t.Errorf("%+v", report)
	}
	d.want(d.apply(file, "cancelled=Flag"), "ACME FESX 0/2000", "now confirmed", "it is cancelled")
	d.want(d.apply(file, "=Flag", "3:new=ACME"), "ACME FESX 2000/2000")
	d.want(d.apply(sheet(",Comment", block+",busted by Eurex")), "ACME FESX 2000/2000", `--column "status=Comment"`)
}

func TestRowsThatAreUnclearAreNotBooked(t *testing.T) {
	const put, future = "71,ACME,BUY,OESX,2027-03,2000,185", "71,ACME,BUY,FESX,2027-06,2000,5820"
	for want, file := range map[string]string{
		"does not say whether the trade stands":  sheet(",Status", block+",Replaced"),
		"it is not executed yet":                 sheet(",Status", block+",Pending"),
		"line 3 has the same TES id, and cannot": sheet(",Action", block+",New", block+",Undo"),
		"no time says which came last":           sheet(",Action", block+",New", block+"5,Amend", block+"1,Amend"),
		"fits none of its rows":                  sheet(",Action", block+",New", block+"5,Cancel"),
		"and was cancelled":                      sheet(",Action", block+",New", future+",New", future+",Cancel"),
		"may be a second side":                   sheet(",Trade ID", block+",501", block+",502"),
		"names no product":                       sheet(",Action", block+",New", "71,,,,,,,Cancel"),
		"there is no account CEDAR":              sheet("", strings.Replace(block, "ACME", "CEDAR", 1)),
		"A1 is a clearing account":               sheet("", strings.Replace(block, "ACME", "A1", 1)),
		"does not list FESX 2027-04":             sheet("", strings.Replace(block, "2027-03", "2027-04", 1)),
		"it cannot be recorded: ":                sheet(",put_call,strike", put+",,"),
		"it is a trade of 2026-12-16":            sheet(",Trade Date,Time (UTC)", block+",16.12.2026,09:30"),
	} {
		d := newRiskDesk(t, demoMarket, demoMorning)
		report := d.apply(file)
		d.want(report, "", want)
		if report.Agrees {
			t.Errorf("%s: it agrees", want)
		}
	}
}

func TestTheUserAnswersForANearMatch(t *testing.T) {
	file := sheet("", strings.Replace(block, "2000", "2100", 1))
	for answer, use := range map[string]string{"2:same=T-1": "ACME FESX 2100/0", "2:new=ACME": "ACME FESX 4100/0"} {
		d := newRiskDesk(t, demoMarket, demoMorning)
		d.reserve(reserved)
		d.want(d.apply(file), oneBlock, "it may be T-1, which differs in quantity", answer)
		d.want(d.apply(file, answer), use)
		d.want(d.apply(file, answer), use, "1 matched", "fits no open question")
	}
}

func TestALaterExtractCancelsAndCorrects(t *testing.T) {
	d := newRiskDesk(t, demoMarket, demoMorning)
	d.reserve(reserved)
	d.want(d.apply(sheet(",Action", block+",Buy")), oneBlock, "now confirmed")
	larger := strings.Replace(block, "2000", "2500", 1)
	d.want(d.apply(sheet("", larger)), oneBlock, "differs in quantity")
	d.want(d.apply(sheet(",Action", larger+",Amend", block+",New")), "ACME FESX 2500/0", "T-1", "now corrected")
	d.want(d.apply(sheet(",Status", block+",Cancelled")), "ACME FESX 2500/0", "at other terms", "2:release=T-1")
	d.want(d.apply(sheet(",Status", larger+",Cancelled")), "", "now released")
	d.want(d.apply(sheet("", larger)), "", "it was released here")
}

func TestAnEmptyStatusIsAQuestionUnlessTheFileMakesItPlain(t *testing.T) {
	const other, both = "72,BOREAS,SELL,FESX,2027-03,3000,5802", oneBlock + ", BOREAS FESX 0/3000"
	const question = "its status is empty"
	legs := []string{"71,ACME,BUY,FESX,2027-03,2000,5801.5,Done", "71,ACME,SELL,FESX,2027-06,2000,5820,"}
	for _, c := range []struct{ file, use, text string }{
		{sheet(",Status", block+","), "", question},
		{sheet(",Status", block+",", other+",Done"), "BOREAS FESX 0/3000", question},
		{sheet(",Action", block+",", other+",New"), "BOREAS FESX 0/3000", "its action is empty"},
		{sheet(",Status,Action", block+",,New", other+",Done,New"), "BOREAS FESX 0/3000", question},
		{sheet(",Status,Action", block+",,Buy"), "", question},
		{sheet(",Status", legs...), "", question},
		{sheet(",Status", block+",", other+",Cancelled"), oneBlock, "now recorded"},
		{sheet(",Status,Action", block+",,New"), oneBlock, "now recorded"},
		{sheet(",Status,Action", block+",Done,", other+",Done,New"), both, "now recorded"},
	} {
		d := newRiskDesk(t, demoMarket, demoMorning)
		d.want(d.apply(c.file), c.use, c.text)
	}

	file := sheet(",Status", block+",")
	for setting, text := range map[string]string{"2:same=T-1": "now confirmed", "=Status": "now confirmed", "2:none": question} {
		d := newRiskDesk(t, demoMarket, demoMorning)
		d.reserve(reserved)
		d.want(d.apply(file, setting), oneBlock, text)
		if again := d.apply(file); again.Agrees == (text == question) {
			t.Errorf("after %s:\n%s", setting, textOf(again))
		}
	}
}

func TestAnEmptyDateIsAQuestionInAFileOfSeveralDays(t *testing.T) {
	const other = "72,BOREAS,SELL,FESX,2027-03,3000,5802"
	d := newRiskDesk(t, demoMarket, demoMorning)
	d.want(d.apply(sheet(",Trade Date", other+",2026-12-14", block+",")), "", "its day is empty")
	d.want(d.apply(sheet(",Trade Date", other+",2026-12-15", block+",")), oneBlock+", BOREAS FESX 0/3000")
}

const terms = "55=FESX 200=202703 32=2000 31=5801.5 552=1 54=1 1=ACME"

func message(number int, fields string) string {
	return sealed(fmt.Sprintf("35=AE 49=XEUR 56=DESK 34=%d 75=20261215 %s", number, fields)) + "\n"
}

func TestFilesInTurnCountATradeOnceAsItStands(t *testing.T) {
	larger := strings.Replace(block, "2000", "2500", 1)
	with := func(statusAndAction string) string {
		return sheet(",Status,Action", block+",Done,New", block+","+statusAndAction)
	}
	numbered := func(tesID string) string { return sheet("", tesID+strings.TrimPrefix(block, "71")) }
	first := message(1, "571=A 1003=71 "+terms)
	final := message(2, "571=B 1003=72 1126=71 856=5 "+strings.Replace(terms, "2000", "2500", 1))
	amended := sheet(",Action,Time", block+",New,09:00", larger+",Amend,09:10")
	for name, c := range map[string]struct {
		files []string
		use   string
	}{
		"a cancellation that is pending":  {[]string{sheet("", block), with("Pending,Cancel")}, oneBlock},
		"a cancellation that was refused": {[]string{sheet("", block), with("Rejected,Cancel")}, oneBlock},
		"a cancellation that was done":    {[]string{sheet("", block), with("Done,Cancel")}, ""},
		"replaced under a new id":         {[]string{first, final, first}, "ACME FESX 2500/0"},
		"the replacement first":           {[]string{final, first, final}, "ACME FESX 2500/0"},
		"corrected back":                  {[]string{amended + block + ",Amend,09:20\n", amended}, oneBlock},
		"an id as a spreadsheet shows it": {
			[]string{numbered("1071"), numbered(`"1,071"`), numbered("1.071"), numbered("1071.00"), numbered("'1071")}, oneBlock,
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := newRiskDesk(t, demoMarket, demoMorning)
			var report *reconcile.Report
			for _, file := range c.files {
				report = d.apply(file)
			}
			d.want(report, c.use)
		})
	}
}

func TestAnOlderFileDoesNotBookWhatANewerOneBusted(t *testing.T) {
	log, extract := message(1, "571=A 2489=71 "+terms), sheet("", block)
	larger := strings.Replace(block, "2000", "2500", 1)
	for name, c := range map[string]struct {
		newer []string
		older string
	}{
		"a whole log":         {[]string{log + message(2, "571=B 572=A 487=1")}, log},
		"the bust alone":      {[]string{message(2, "571=B 2489=71 487=1 "+terms)}, log},
		"only its TES id":     {[]string{message(2, "571=B 2489=0071 856=7")}, extract},
		"only its report id":  {[]string{message(2, "571=B 572=A 487=1")}, log},
		"an extract":          {[]string{sheet(",Status", block+",Cancelled")}, extract},
		"one of two sides":    {[]string{sheet(",Side ID,Status", block+",1,Done", block+",2,Cancelled")}, extract},
		"corrected, and then": {[]string{sheet("", larger), sheet(",Status", larger+",Cancelled")}, extract},
	} {
		t.Run(name, func(t *testing.T) {
			d := newRiskDesk(t, demoMarket, demoMorning)
			for _, file := range c.newer {
				d.apply(file)
			}
			before := d.entries()
			d.apply(c.newer[len(c.newer)-1])
			report := d.apply(c.older)
			d.want(report, "", "ONLY AT EUREX", "new=ACME")
			if d.entries() != before {
				t.Fatalf("the journal has grown:\n%s", textOf(report))
			}
			d.want(d.apply(c.older, report.OnlyAtEurex[0].Choices[0].Answer), oneBlock)
			d.want(d.apply(c.older), oneBlock, "1 matched")
		})
	}

	d := newRiskDesk(t, demoMarket, demoMorning)
	d.reserve(reserved)
	d.want(d.apply(sheet(",Status", block+",Cancelled")), oneBlock, "now noted")
	d.want(d.apply(sheet("", block, "71,ACME,BUY,FGBL,2027-03,2000,131")), "ACME FESX 2000/0, ACME FGBL 2000/0",
		"an earlier reconciliation found it cancelled", "It stands: confirm it")
	d.call.Now = d.call.Now.AddDate(0, 0, 1)
	d.want(d.apply(sheet("", larger)), "ACME FESX 2500/0")
}

func TestReconcilingStopsWithItsCaller(t *testing.T) {
	d := newRiskDesk(t, demoMarket, demoMorning)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	o := service.ReconcileOptions{Day: trade.DayOf(demoMorning), Apply: true}
	if _, err := d.Reconcile(ctx, d.call, d.read(sheet("", block), true), o); !errors.Is(err, context.Canceled) || d.use() != "" {
		t.Errorf("%v, and the use is %q", err, d.use())
	}
}

func TestAnAccountNamesItsClearingAccounts(t *testing.T) {
	d := newRiskDesk(t, demoMarket, demoMorning)
	rows := []limits.Limit{{Product: "*"}}
	names := limits.SetOptions{ClearingAccounts: map[trade.Account][]string{"ACME": {"A1", "gcm-7"}, "BOREAS": {"A1"}}}
	if _, err := d.Book.SetLimitsWith(d.call, map[trade.Account][]limits.Limit{"ACME": rows, "BOREAS": rows}, names); err != nil {
		t.Fatal(err)
	}
	d.want(d.apply(sheet("", strings.Replace(block, "ACME", "GCM-7", 1))), oneBlock)
	shared := sheet("", "72,A1,SELL,FESX,2027-03,3000,5802")
	d.want(d.apply(shared), oneBlock, "A1 is the clearing account of 2 accounts")
	d.want(d.apply(shared, "2:new=BOREAS"), oneBlock+", BOREAS FESX 0/3000")
	d.want(d.apply(shared), oneBlock+", BOREAS FESX 0/3000", "1 matched")
}

// reserveMany reserves trades that buy at the same price, and whose quantities quantityOf gives.
func (d riskDesk) reserveMany(count int, quantityOf func(int) int) {
	var reservations errgroup.Group
	reservations.SetLimit(256)
	for i := range count {
		reservations.Go(func() error {
			t, _ := wire.ParseTrade([]byte(reserved))
			t.ID = fmt.Sprint("M-", i)
			t.Quantity = trade.Quantity(quantityOf(i))
			t.Intended = true
			_, err := d.Reserve(d.call, &t, "")
			return err
		})
	}
	if err := reservations.Wait(); err != nil {
		d.t.Fatal(err)
	}
}

func TestAFewRowsBesideALargeDayMissNoTrade(t *testing.T) {
	const count = 600
	d := newRiskDesk(t, demoMarket, demoMorning)
	d.reserveMany(count, func(int) int { return 2000 })
	d.reserve(strings.Replace(reserved, "BUY", "SELL", 1))
	d.reserve(strings.NewReplacer("T-1", "T-2", "ACME", "BOREAS").Replace(reserved))
	const use = "ACME FESX 1200000/2000, BOREAS FESX 2000/0"
	for row, want := range map[string]string{
		"71,ACME,SELL,FESX,2027-03,2000,5801.5": "T-1, TES id 71, ACME, line 2, now confirmed",
		"72,,BUY,FESX,2027-03,2000,5801.5":      "which are for different accounts",
		"73,BOREAS,BUY,FESX,2027-03,2000,5802":  "it may be T-2, which differs in price",
	} {
		report := d.apply(sheet("", row))
		d.want(report, use, want)
		if listed := len(report.OnlyHere) + len(report.Matched); listed != count+2 {
			t.Errorf("%s: %d of our trades are listed", row, listed)
		}
	}
}

// BenchmarkReconcile matches rows by their terms, beside a day of open trades.
func BenchmarkReconcile(b *testing.B) {
	for _, size := range []struct{ trades, rows int }{{3000, 3000}, {30_000, 30_000}, {90_000, 1}} {
		b.Run(fmt.Sprint(size.rows, " rows and ", size.trades, " trades"), func(b *testing.B) {
			d := newRiskDesk(b, demoMarket, demoMorning)
			d.reserveMany(size.trades, func(i int) int { return 2000 + i%10 })
			rows := make([]string, size.rows)
			for i := range rows {
				rows[i] = fmt.Sprintf("%d,ACME,BUY,FESX,2027-03,%d,5801.5", i+1, 2000+i%10)
			}
			for b.Loop() {
				o := service.ReconcileOptions{Day: trade.DayOf(demoMorning)}
				report, err := d.Reconcile(b.Context(), d.call, d.read(sheet("", rows...), true), o)
				if _, unwritten := json.Marshal(report); err != nil || unwritten != nil || len(report.Matched) != size.rows {
					b.Fatal(err, unwritten, len(report.Matched))
				}
			}
		})
	}
}
