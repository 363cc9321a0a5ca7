package validate_test

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// morning is inside every window of the cases' day but that of variance futures.
var morning = time.Date(2026, 12, 15, 11, 0, 0, 0, trade.Frankfurt())

func load(t testing.TB, dir string) *validate.Validator {
	t.Helper()
	snapshot, err := refdata.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return validate.New(snapshot)
}

func judge(v *validate.Validator, body []byte, market *refdata.Market, detail validate.Detail) *trade.Verdict {
	verdict := new(trade.Verdict)
	if t, fault := wire.ParseTrade(body); fault != nil {
		v.Malformed(verdict, t.ID, *fault)
	} else {
		v.CheckInto(verdict, &t, market, morning, detail)
	}
	return verdict
}

func TestCases(t *testing.T) {
	v := load(t, casetest.Refdata(t))
	for _, c := range casetest.All(t) {
		// The second round answers from what the first worked out.
		for _, detail := range []validate.Detail{validate.Plain, validate.Plain, validate.Explained} {
			c.Verify(t, judge(v, c.Body(), nil, detail))
		}
	}
}

func TestAnExplanationShowsEveryBreachAndChangesNothing(t *testing.T) {
	v := load(t, casetest.Refdata(t))
	for _, c := range casetest.All(t) {
		plain, explained := judge(v, c.Body(), nil, validate.Plain), judge(v, c.Body(), nil, validate.Explained)
		failed := slices.ContainsFunc(explained.Explanation, func(s trade.Step) bool { return !s.Passed })
		if !plain.Has(trade.Malformed) && (failed == plain.Accepted() || len(explained.Explanation) == 0) {
			t.Errorf("%s: %s, but the steps are %+v", c.Name, plain.Outcome, explained.Explanation)
		}
		explained.Explanation, explained.Figures = nil, nil
		if a, b := wire.AppendVerdict(nil, plain), wire.AppendVerdict(nil, explained); string(a) != string(b) {
			t.Errorf("%s:\n%s\n%s", c.Name, a, b)
		}
	}
}

func TestTheFiguresForLimitsAreAmongTheFullOnes(t *testing.T) {
	v := load(t, casetest.Refdata(t))
	market := fed(refdata.Update{Contract: trade.Contract{Product: "FESX"}, UnderlyingPrice: some("5850")})
	for _, c := range casetest.All(t) {
		var want []trade.Figures
		for _, f := range judge(v, c.Body(), market, validate.Explained).Figures {
			want = append(want, trade.Figures{
				Field: f.Field, Contract: f.Contract, Class: f.Class, Currency: f.Currency, PointValue: f.PointValue,
				LastTradingDay: f.LastTradingDay, Settlement: f.Settlement, UnderlyingPrice: f.UnderlyingPrice,
			})
		}
		// The second check answers from the recent contracts.
		for range 2 {
			got := judge(v, c.Body(), market, validate.ForLimits).Figures
			if !slices.Equal(got, want) {
				t.Errorf("%s:\n%+v\n%+v", c.Name, got, want)
			}
		}
	}
}

func TestTheFastEncoderWritesWhatEncodingJSONReads(t *testing.T) {
	v := load(t, casetest.Refdata(t))
	for _, c := range casetest.All(t) {
		verdict := judge(v, c.Body(), nil, validate.Explained)
		verdict.ID, verdict.State, verdict.Tags = "T \"1\" é\u2028 and more", trade.Reserved, trade.Tags{{Key: "a\\", Value: "\n"}, {Key: "b"}}
		want, err := json.Marshal(verdict)
		if got := wire.AppendVerdict(nil, verdict); err != nil || string(got) != string(want) {
			t.Fatalf("%s: %v\n%s\n%s", c.Name, err, got, want)
		}
	}
}

// FuzzCheck asks of any text that the rules survive it, and that remembering a contract changes no verdict.
func FuzzCheck(f *testing.F) {
	for _, c := range casetest.All(f) {
		f.Add(c.Body())
	}
	v := load(f, casetest.Refdata(f))
	f.Fuzz(func(t *testing.T, body []byte) {
		judge(v, body, nil, validate.Plain)
		again, afresh := judge(v, body, nil, validate.WithFigures), judge(validate.New(v.Snapshot()), body, nil, validate.Explained)
		afresh.Explanation = nil
		if a, b := wire.AppendVerdict(nil, again), wire.AppendVerdict(nil, afresh); string(a) != string(b) || !json.Valid(a) {
			t.Fatalf("%s\n%s\n%s", body, a, b)
		}
	})
}
