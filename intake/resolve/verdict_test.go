package resolve

import (
	"slices"
	"testing"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/trade"
)

func TestVerdictsOnLinesOfTheRealMarket(t *testing.T) {
	resolver := onRealMarket(t)
	has := func(reasons []trade.Reason, code trade.Code, field string) bool {
		return slices.ContainsFunc(reasons, func(r trade.Reason) bool {
			return r.Code == code && (field == "" || r.Field == field)
		})
	}
	for name, each := range map[string]struct {
		text  string
		holds func(*trade.Verdict) bool
	}{
		"T7 sells the 1x2 that a desk buys": {"OESX Mar16 3400/3200 1x2 PS 2000 @ -15", func(v *trade.Verdict) bool {
			return v.Accepted() && v.T7Strategy == trade.T7Strategy{Name: "RBER", Side: trade.Sell}
		}},
		"the hedge fits": {"OESX Mar16 3700 C 2000 @ 64 vs 3495 28d", func(v *trade.Verdict) bool {
			return v.Accepted() && v.T7Strategy.Name == "CALL-U" && !has(v.Warnings, trade.HedgeMismatch, "")
		}},
		"shares are not checked": {"SIE Mar16 96 C 500 @ 4.30 vs 96.87", func(v *trade.Verdict) bool {
			return v.Accepted() && has(v.Warnings, trade.SharesNotChecked, "")
		}},
		"the reference lacks its id": {"EFP-F buy FGBL Mar16 500 @ 160.44 vs DE0001102382 50m", func(v *trade.Verdict) bool {
			return has(v.Reasons, trade.ReferenceMissing, "reference.id") && !has(v.Reasons, trade.ReferenceNotOpposite, "")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			reading := resolver.Line(each.text, markettest.Now, table.Options{})
			verdict := resolver.validator.Check(&reading.Trade, nil, markettest.Now)
			if !each.holds(&verdict) {
				t.Errorf("got %+v", verdict)
			}
		})
	}
}
