// Package replay judges the trades of a day of the journal again by Eurex's rules.
package replay

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/journal/dayarchive"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// Change is a trade whose verdict or reasons differ. Both verdicts are without the firm's limits.
type Change struct {
	Entry limits.Place  `json:"entry"`
	Trade *trade.Trade  `json:"trade"`
	Then  trade.Verdict `json:"then"`
	Now   trade.Verdict `json:"now"`
}

// Report is what a replay found.
type Report struct {
	Judged, NowRejected, NowAccepted int
	Changes                          []Change
}

// Day judges by other, or if that is nil by the version that each entry cites.
func Day(day dayarchive.Source, other *refdata.Snapshot) (report Report, err error) {
	validators := validators{day: day, cited: map[string]*validate.Validator{}}
	if other != nil {
		validators.other = validate.New(other)
	}
	for entry, err := range day.Decoded {
		if err != nil {
			return report, err
		}
		if !wasJudged(entry) {
			continue
		}
		validator, err := validators.of(entry)
		if err != nil {
			return report, err
		}
		var fed []refdata.Update
		if entry.Fed != nil {
			if err := json.Unmarshal(entry.Fed, &fed); err != nil {
				return report, fmt.Errorf("entry %s: %w", entry.Place, err)
			}
		}
		report.add(entry, validator, refdata.NewMarket(entry.Place.Day).With(fed))
	}
	return report, nil
}

// wasJudged is false for a conflict of ids, which is found before any rule runs.
func wasJudged(e *limits.Entry) bool {
	judged := e.Kind == limits.Reserved || e.Kind == limits.Rejected || e.Kind == limits.Executed
	return judged && e.Trade != nil && e.Verdict != nil && !e.Verdict.Has(trade.IDConflict)
}

type validators struct {
	day   dayarchive.Source
	other *validate.Validator
	cited map[string]*validate.Validator
}

func (v *validators) of(entry *limits.Entry) (*validate.Validator, error) {
	if v.other != nil {
		return v.other, nil
	}
	if v.cited[entry.Refdata] == nil {
		content, err := v.day.Refdata(entry.Refdata)
		if err != nil {
			return nil, err
		}
		data, err := refdata.ReadArchive(content)
		if err != nil {
			return nil, fmt.Errorf("version %s of the reference data: %w", entry.Refdata, err)
		}
		// A day may cite hundreds of versions, each for a short while.
		if len(v.cited) >= 4 {
			clear(v.cited)
		}
		v.cited[entry.Refdata] = validate.New(data)
	}
	return v.cited[entry.Refdata], nil
}

func (r *Report) add(entry *limits.Entry, validator *validate.Validator, market *refdata.Market) {
	change := Change{Entry: entry.Place, Trade: entry.Trade, Then: daybook.EurexVerdict(entry.Verdict, entry.Override)}
	validator.CheckInto(&change.Now, entry.Trade, market, entry.Time, validate.WithFigures)
	change.Now.RejectOn(entry.RejectOn)
	r.Judged++
	same := func(a, b trade.Reason) bool { return a.Code == b.Code && a.Field == b.Field }
	switch {
	case slices.EqualFunc(change.Then.Reasons, change.Now.Reasons, same):
		return
	case change.Then.Accepted():
		r.NowRejected++
	case change.Now.Accepted():
		r.NowAccepted++
	}
	r.Changes = append(r.Changes, change)
}

// EncodeFed writes, for an entry of the journal, what Validator.CheckFed says that it read of the market feed.
func EncodeFed(updates []refdata.Update) json.RawMessage {
	if len(updates) == 0 {
		return nil
	}
	text, _ := json.Marshal(updates) // an Update always marshals
	return text
}
