package refdata

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// A demo contract's instrument id spells its product, month, right and strike, so it is the same on every day.
const (
	firstDemoProduct ProductID = 9001

	demoStrikes    = 100_000
	demoMonths     = 120_000
	demoPerProduct = demoMonths * trade.InstrumentID(len(rights)) * demoStrikes
)

// demoNumbers makes up T7's numbers for the built-in products and the demo's own, over two partitions.
func demoNumbers(own []reffile.Product) []reffile.Product {
	var rows []reffile.Product
	ids := map[trade.ProductCode]ProductID{}
	for _, p := range slices.Concat(builtin.Rules().Products, own) {
		id := cmp.Or(ids[p.Product], firstDemoProduct+ProductID(len(ids)))
		ids[p.Product] = id
		row := reffile.Product{Product: p.Product, ProductID: id, Partition: Partition(1 + id%2)}
		row.Origin = reffile.Origin{
			ValidFrom: p.ValidFrom, ValidTo: p.ValidTo, Mark: trade.MadeUp, Source: "Numbers made up for the demo",
		}
		if !slices.Contains(rows, row) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (l *listing) numberForDemo(product ProductID, strikeStep trade.Price) {
	year, month := l.expiry.Month()
	months := trade.InstrumentID(12*year + int(month))
	for i := range l.rows {
		r := &l.rows[i]
		series := months*trade.InstrumentID(len(rights)) + trade.InstrumentID(r.right)
		strike := trade.InstrumentID(r.strike / max(strikeStep, 1))
		r.instrumentID = trade.InstrumentID(product)*demoPerProduct + series*demoStrikes + strike
	}
}

func (s *Snapshot) demoContract(id trade.InstrumentID, day trade.Date) (trade.Contract, bool) {
	code, _ := s.ByProductID(ProductID(id/demoPerProduct), day)
	for _, l := range s.listingsOn(code, day) {
		for i := range l.rows {
			if l.rows[i].instrumentID == id {
				return l.name(&l.rows[i]), true
			}
		}
	}
	return trade.Contract{}, false
}
