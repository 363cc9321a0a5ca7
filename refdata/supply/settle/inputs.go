package settle

import (
	"errors"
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

const (
	inProduct = iota
	inExpiry
	inBid
	inAsk
	inSpreadBid
	inSpreadAsk
	inAgainst
	inUnderlying
	inCarry
	inTheoretical
	inReference
	inTick
)

var inputColumns = []table.Column{
	inProduct:     productColumn,
	inExpiry:      expiryColumn,
	inBid:         {Name: "bid", Kind: table.Number},
	inAsk:         {Name: "ask", Kind: table.Number, Synonyms: []string{"offer"}},
	inSpreadBid:   {Name: "spread_bid", Kind: table.Number},
	inSpreadAsk:   {Name: "spread_ask", Kind: table.Number, Synonyms: []string{"spread_offer"}},
	inAgainst:     {Name: "spread_against", Kind: table.Expiry},
	inUnderlying:  {Name: "underlying_price", Kind: table.Number, Synonyms: []string{"underlying_close"}},
	inCarry:       {Name: "carry", Kind: table.Number, Synonyms: []string{"cost_of_carry"}},
	inTheoretical: {Name: "theoretical", Kind: table.Number, Synonyms: []string{"theoretical_price"}},
	inReference:   {Name: "reference_time", Kind: table.Clock},
	inTick:        {Name: "tick", Kind: table.Number, Synonyms: []string{"tick_size"}},
	{Name: "comment", Synonyms: []string{"comments", "note", "notes", "remark", "remarks"}},
}

// ReadInputs adds a table with one row for each contract.
func (d *Day) ReadInputs(name string, src io.ReadSeeker, o table.Options) error {
	reader, err := table.Open(name, src, inputColumns, o)
	if err != nil {
		return err
	}
	// A misspelt column would let a later step decide unnoticed.
	if extra := reader.Extra(); len(extra) > 0 {
		return reader.Fault(-1, fmt.Errorf("unknown column %.40q; see tesgate settle --help", extra[0]))
	}
	return cells.Each(reader, func(row *cells.Row) {
		p, err := d.product(cells.Get(row, inProduct, trade.ParseProductCode))
		if row.Fail(inProduct, err); err != nil {
			return
		}
		f, err := p.future(cells.Get(row, inExpiry, trade.ParseExpiry))
		if row.Fail(inExpiry, err); err != nil {
			return
		}
		if f.inputs.line != 0 {
			row.Fail(inExpiry, fmt.Errorf("the contract is in line %d already", f.inputs.line))
		}
		f.inputs = inputs{
			underlying: cells.Get(row, inUnderlying, cells.Price), carry: cells.Get(row, inCarry, cells.Price),
			theoretical: cells.Get(row, inTheoretical, cells.Price), reference: cells.Get(row, inReference, reffile.ParseClock),
			tick: cells.Get(row, inTick, cells.Positive(trade.ParsePrice)), line: row.Line(),
		}
		f.inputs.bid, f.inputs.ask = quote(row, inBid, inAsk)
		f.inputs.spreadBid, f.inputs.spreadAsk = quote(row, inSpreadBid, inSpreadAsk)
		if against := cells.Get(row, inAgainst, trade.ParseExpiry); against != 0 {
			f.inputs.against, err = p.listed(against)
			row.Fail(inAgainst, err)
		}
	})
}

// quote returns both sides or neither: a one-sided book has no middle.
func quote(row *cells.Row, bidColumn, askColumn int) (bid, ask trade.NullPrice) {
	bid, ask = cells.Get(row, bidColumn, cells.Price), cells.Get(row, askColumn, cells.Price)
	if !bid.Valid || !ask.Valid {
		return trade.NullPrice{}, trade.NullPrice{}
	}
	if ask.Price < bid.Price {
		row.Fail(askColumn, errors.New(ask.String()+" is below the bid of "+bid.String()))
	}
	return bid, ask
}
