package sanity

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Gaps lists, in order, the products that lack a figure on one day.
type Gaps struct {
	// Settlement lists those with a contract that lacks the previous day's price.
	Settlement []trade.ProductCode `json:"no_settlement"`
	// MarginParameter lists futures with a contract that lacks it or has an assumed one, where their interval uses one.
	MarginParameter []trade.ProductCode `json:"no_margin_parameter"`
	// OddMargin lists those with a margin parameter that is absurd beside its price.
	OddMargin []trade.ProductCode `json:"odd_margin_parameter"`
	// Group lists stock futures: the group decides their add-on, window and holidays.
	Group []trade.ProductCode `json:"no_group"`
	// Window and Minimum count an assumed figure as missing.
	Window  []trade.ProductCode `json:"no_window"`
	Minimum []trade.ProductCode `json:"no_minimum"`
}

// Report is the state of a version on one day.
type Report struct {
	Version string `json:"version"`
	Demo    bool   `json:"demo"`
	// Days lists every business day of the version. The demo market, which serves any, lists none.
	Days []trade.Date `json:"days"`
	Day
	// Estimated counts the prices that stand in for official ones.
	Estimated int  `json:"estimated"`
	Gaps      Gaps `json:"gaps"`
}

// Inspect goes through every contract that can be traded on the day.
func Inspect(s *refdata.Snapshot, day trade.Date) Report {
	none := []trade.ProductCode{}
	in := Report{
		Version: s.Version(), Demo: s.IsDemo(), Days: append([]trade.Date{}, s.Dates()...),
		Day: Day{Date: day}, Gaps: Gaps{none, none, none, none, none, none},
	}
	for _, code := range s.Codes() {
		p := product(s, code, day)
		if p == nil {
			continue
		}
		var unpriced, unmargined, odd, unsized bool
		for _, e := range live(p) {
			profile := p.Profile(trade.Block, refdata.Outright, e.Index)
			unsized = unsized || profile.MinQuantity == 0 || assumed(profile.MinOrigin.Mark)
			// The series of an expiry share their underlying.
			odd = odd || hasOddMargin(e.Series(0), p.Class)
			for i := range e.Len() {
				series := e.Series(i)
				unpriced = unpriced || !series.Settlement.Known()
				unmargined = unmargined || assumed(series.Margin.Mark)
				in.Contracts++
				in.Priced += one(series.Settlement.Known())
				in.Estimated += one(series.Settlement.Mark == trade.Estimated)
			}
		}
		in.Products++
		in.Minimums += one(!unsized)
		note := func(list *[]trade.ProductCode, lacks bool) {
			if lacks {
				*list = append(*list, p.Code)
			}
		}
		note(&in.Gaps.Settlement, unpriced)
		note(&in.Gaps.MarginParameter, unmargined && !p.Class.IsOption() && !p.Class.HasBand())
		note(&in.Gaps.OddMargin, odd)
		note(&in.Gaps.Group, p.Group == "" && p.Class == trade.StockFuture)
		note(&in.Gaps.Window, assumed(p.Opens.Mark) || assumed(p.Closes.Mark))
		note(&in.Gaps.Minimum, unsized)
	}
	return in
}

func hasOddMargin(series refdata.Series, class trade.Class) bool {
	price := series.Settlement.Value
	if class.IsOption() {
		price = series.UnderlyingPrice.Price
	}
	return series.Margin.Known() && FitOfMargin(series.Margin, class, price) != MarginPlausible
}

func assumed(mark trade.Mark) bool { return cmp.Or(mark, trade.Assumed) == trade.Assumed }

func one(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
