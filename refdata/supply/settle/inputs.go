package settle

import (
	"cmp"
	"fmt"
	"io"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// inputs is what a tape cannot show of a contract.
type inputs struct {
	bid, ask, spreadBid, spreadAsk trade.NullPrice
	// against is the spread's other leg, if it is not the front month.
	against                        *refdata.Expiration
	underlying, carry, theoretical trade.NullPrice
	reference                      reffile.Clock
	tick                           trade.Price
	line                           int
}

// ReadInputs adds a table with one row for each contract.
func (d *Day) ReadInputs(name string, src io.ReadSeeker, o table.Options) error {
	var row inputs
	var contract trade.Contract
	var comment string
	var against trade.Expiry
	reader, err := cells.Open(name, src, o,
		reffile.ProductColumn(&contract.Product).Needed(),
		reffile.ExpiryColumn(&contract.Expiry),
		cells.AnyPrice(&row.bid, "bid"),
		cells.AnyPrice(&row.ask, "ask offer"),
		cells.AnyPrice(&row.spreadBid, "spread_bid"),
		cells.AnyPrice(&row.spreadAsk, "spread_ask spread_offer"),
		cells.Expiry(&against, "spread_against"),
		cells.AnyPrice(&row.underlying, "underlying_price underlying_close"),
		cells.AnyPrice(&row.carry, "carry cost_of_carry"),
		cells.AnyPrice(&row.theoretical, "theoretical theoretical_price"),
		cells.Of(table.Clock, reffile.ParseClock)(&row.reference, "reference_time"),
		cells.PositivePrice(&row.tick, "tick tick_size"),
		reffile.CommentColumn(&comment),
	)
	if err != nil {
		return err
	}
	// A misspelt column would let a later step decide unnoticed.
	if extra := reader.Extra(); len(extra) > 0 {
		return reader.Fault(-1, fmt.Errorf("unknown column %.40q; see tesgate settle --help", extra[0]))
	}
	return reader.Each(func() error {
		p, err := d.product(contract.Product)
		if err != nil {
			return cells.Fault("product", "%w", err)
		}
		f, err := p.future(contract.Expiry)
		switch {
		case err != nil:
			return cells.Fault("expiry", "%w", err)
		case f.inputs.line != 0:
			return cells.Fault("expiry", "the contract is in line %d already", f.inputs.line)
		}
		f.inputs = row
		f.inputs.line = reader.Line()
		if against != 0 {
			f.inputs.against, err = p.listed(against)
		}
		if err != nil {
			return cells.Fault("spread_against", "%w", err)
		}
		return cmp.Or(uncrossed("ask", row.bid, row.ask), uncrossed("spread_ask", row.spreadBid, row.spreadAsk))
	})
}

func uncrossed(column string, bid, ask trade.NullPrice) error {
	if bid.Valid && ask.Valid && ask.Price < bid.Price {
		return cells.Fault(column, "%s is below the bid of %s", ask, bid)
	}
	return nil
}
