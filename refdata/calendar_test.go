package refdata

import (
	"encoding/csv"
	"os"
	"slices"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/trade"
)

func must[T any](v T, err error) T { return builtin.Must(v, err) }

func date(s string) trade.Date { return must(trade.ParseDate(s)) }

func realRows(t *testing.T, name string) [][]string {
	t.Helper()
	file := must(os.Open(eurextest.File(t, name)))
	t.Cleanup(func() { _ = file.Close() })
	return must(csv.NewReader(file).ReadAll())[1:]
}

func TestClosingDays(t *testing.T) {
	for day, want := range map[string]string{
		"2027-03-26": "Good Friday", "2027-03-29": "Easter Monday", "2038-04-23": "Good Friday", "2008-03-24": "Easter Monday",
		"2026-12-24": "Christmas Eve", "2026-12-19": "a Saturday", "2027-05-03": "", "2026-12-30": "",
	} {
		if got := closedFor(date(day)); got != want {
			t.Errorf("%s: %q, want %q", day, got, want)
		}
	}
}

func TestTheCalendarAgreesWithEverySession(t *testing.T) {
	sessions := map[trade.Date]bool{}
	for _, row := range realRows(t, "calendar-xeur-sessions.csv") {
		sessions[date(row[0][:10])] = true
	}
	for day := date("2026-01-01"); day <= date("2030-12-31"); day++ {
		if IsExchangeDay(day) != sessions[day] {
			t.Errorf("%s: open is %t", day, IsExchangeDay(day))
		}
	}
	t.Logf("%d sessions", len(sessions))
}

func TestExpiryRulesAgreeWithRealExpiries(t *testing.T) {
	benchmarks := []string{"FESX", "FDAX", "FDXM", "FGBS", "FGBM", "FGBL", "FGBX", "FBTP", "FOAT", "FEU3", "FVS", "OESX", "ODAX", "OGBL", "EVAR"}
	compared := 0
	for _, row := range realRows(t, "derived-expiry-dates.csv") {
		if !slices.Contains(benchmarks, row[0]) {
			continue
		}
		want := date(row[2])
		year, month, _ := want.Parts()
		if row[0] == "OGBL" {
			month++
		}
		expiry := trade.NewExpiry(year, month)
		if row[1] != "" {
			expiry = must(trade.ParseExpiry(row[1]))
		}
		// On its last day a contract is the demo market's front month.
		p, _ := Demo().Product(trade.ProductCode(row[0]), want)
		if front := p.Expirations[0]; front.Expiry != expiry || front.LastTradingDay != want {
			t.Errorf("%s %s ends on %s, but the demo has %s ending on %s", row[0], expiry, want, front.Expiry, front.LastTradingDay)
		}
		compared++
	}
	if t.Logf("%d expiries", compared); compared < 200 {
		t.Errorf("only %d expiries were compared", compared)
	}
}
