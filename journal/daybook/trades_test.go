package daybook

import (
	"fmt"
	"iter"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

var monday = trade.NewDate(2026, 12, 14)

func place(daysLater trade.Date, number int64) limits.Place {
	return limits.Place{Day: monday + daysLater, Number: number}
}

func journalOf(entries []limits.Entry) Journal {
	return func(q limits.Query) iter.Seq2[*limits.Entry, error] {
		return func(yield func(*limits.Entry, error) bool) {
			for _, e := range entries {
				e.ID = "A"
				e.Verdict = &trade.Verdict{Outcome: trade.Accept}
				if e.Trade == nil {
					e.Trade = &trade.Trade{Quantity: 1}
				}
				inDays := q.From <= e.Place.Day && (q.To == 0 || e.Place.Day <= q.To)
				if inDays && q.Matches(&e) && !yield(&e, nil) {
					return
				}
			}
		}
	}
}

func TestATradeEndsAsTheJournalSays(t *testing.T) {
	first := place(0, 1)
	reserved := limits.Entry{Place: first, Kind: limits.Reserved}
	confirmed := limits.Entry{Place: place(0, 2), Kind: limits.Confirmed, Of: first, TESID: "7"}
	for name, c := range map[string]struct {
		entries []limits.Entry
		want    string
	}{
		"left open": {[]limits.Entry{reserved}, "RESERVED  [neither confirmed nor released]"},
		"confirmed": {[]limits.Entry{reserved, confirmed}, "CONFIRMED 7 []"},
		"confirmed next day, in format 1": {
			[]limits.Entry{reserved, {Place: place(1, 1), Kind: limits.Confirmed, TESID: "7"}}, "CONFIRMED 7 []",
		},
		"busted next day": {
			[]limits.Entry{reserved, confirmed, {Place: place(1, 1), Kind: limits.Released, Releases: first}},
			"RELEASED 7 [released after it was confirmed]",
		},
		"refused by T7": {
			[]limits.Entry{reserved, {Place: place(0, 2), Kind: limits.Released, Releases: first, T7Error: "no"}},
			"RELEASED  [T7 refused it: no]",
		},
		"TES id corrected": {
			[]limits.Entry{reserved, confirmed, {Place: place(0, 3), Kind: limits.TESIDCorrected, Of: first, TESID: "8", TESIDBefore: "7"}},
			"CONFIRMED 8 [the TES id was corrected from 7]",
		},
		"done at other terms": {
			[]limits.Entry{reserved, {Place: place(0, 2), Kind: limits.Executed, Of: first, TESID: "7", Trade: &trade.Trade{Quantity: 2}}},
			"CONFIRMED 7 [done at other terms than 1 at 0]",
		},
		"done the next day":   {[]limits.Entry{reserved, {Place: place(1, 1), Kind: limits.Executed, Of: first}}, ""},
		"done the day before": {[]limits.Entry{{Place: place(-1, 1), Kind: limits.Executed, Of: first}, reserved}, ""},
		"rejected twice, then reserved": {
			[]limits.Entry{{Place: first, Kind: limits.Rejected}, {Place: place(0, 2), Kind: limits.Rejected}, {Place: place(0, 3), Kind: limits.Reserved}},
			"RESERVED  [neither confirmed nor released]",
		},
		"the release of a later trade of that id": {
			[]limits.Entry{reserved, confirmed, {Place: place(2, 2), Kind: limits.Released, Releases: place(2, 1)}},
			"CONFIRMED 7 []",
		},
	} {
		t.Run(name, func(t *testing.T) {
			trades, err := Collect(Trades(journalOf(c.entries), monday, monday))
			var rows []string
			for _, ended := range trades {
				rows = append(rows, fmt.Sprintf("%s %s %v", ended.State, ended.TESID, ended.Exceptions))
			}
			if got := strings.Join(rows, "; "); err != nil || got != c.want {
				t.Errorf("got %q, %v; want %q", got, err, c.want)
			}
		})
	}
}

func TestALargeDayEndsAsASmallOneDoes(t *testing.T) {
	var entries []limits.Entry
	for n := int64(1); n < 2*(mostKept+5); n += 2 {
		entries = append(entries, limits.Entry{Place: place(0, n), Kind: limits.Reserved},
			limits.Entry{Place: place(0, n+1), Kind: limits.Confirmed, Of: place(0, n), TESID: fmt.Sprint(n)})
	}
	trades, err := Collect(Trades(journalOf(entries), monday, monday))
	if err != nil || len(trades) != mostKept+5 {
		t.Fatalf("%d trades, %v", len(trades), err)
	}
	for i, ended := range trades {
		if ended.TESID != fmt.Sprint(2*i+1) || ended.Trade == nil || ended.Exceptions != nil {
			t.Fatalf("trade %d is %+v", i, ended)
		}
	}
}

func TestAnOverriddenDoubtStillCountsAsEurexsRejection(t *testing.T) {
	accepted := trade.Verdict{Outcome: trade.Accept, Warnings: []trade.Reason{{Code: trade.Overridden}}}
	override := limits.Override{Breaches: []trade.Reason{
		{Code: trade.PriceAboveInterval, Doubtful: true}, {Code: trade.DailyLimitExceeded},
	}}
	got := EurexVerdict(&accepted, &override)
	if got.Accepted() || !got.Doubtful || len(got.Reasons) != 1 || len(got.Warnings) != 0 {
		t.Errorf("%+v", got)
	}
}
