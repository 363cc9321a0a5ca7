package validate

import (
	"strconv"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// contract is one contract of the trade, found in the reference data.
type contract struct {
	place      *place
	given      *trade.Contract
	product    *product
	expiration *expiration
	// index is the place of the series in its expiration; a flexible contract has none.
	index int
	terms *terms
	// profile is that of the trade's type and instrument. block is that of an outright block, where it is at hand.
	profile, block *profile
	// recent is set if the contract was among the recent ones.
	recent *recent
	// fed is filled by check.fedInterval, and cached, which counts the trade's own market too, by check.interval.
	fed, cached *interval
}

// place holds the paths of one contract's fields, made once so that a warning costs nothing.
type place struct{ path, prefix, price, quantity string }

const maxLegs = 20

func newPlace(path string) *place {
	prefix := path
	if path != "" {
		prefix += "."
	}
	return &place{path, prefix, prefix + "price", prefix + "quantity"}
}

func legPlaces(path string) (places [maxLegs]*place) {
	for i := range places {
		places[i] = newPlace(path + "[" + strconv.Itoa(i) + "]")
	}
	return places
}

var (
	atTop, atHedge, atOption = newPlace(""), newPlace("hedge"), newPlace("option")
	atLegs, atOptionLegs     = legPlaces("legs"), legPlaces("option.legs")
)

// name is the contract as it is listed, whichever way the trade named it.
func (c *contract) name() trade.Contract {
	if c.expiration.listed == nil {
		name := *c.given
		name.ISIN = ""
		name.InstrumentID = 0
		return name
	}
	return c.expiration.listed.Contract(c.index)
}

// label is the contract in a message: as the trade named it, which is at hand, unless that was by an identifier.
func (c *contract) label() string {
	if c.given.ISIN != "" || c.given.InstrumentID != 0 {
		return c.name().Name()
	}
	return c.given.Name()
}

// closes returns the end of the contract's window, with its mark.
func (c *contract) closes() refdata.Moment {
	return refdata.Moment{Time: c.terms.closes, Mark: c.expiration.closesMark}
}

// series returns the contract's row. It costs too much for the way of a plain block.
func (c *contract) series() refdata.Series {
	if c.expiration.listed == nil {
		return refdata.Series{Contract: c.name(), PointValue: c.product.PointValue}
	}
	return c.expiration.listed.Series(c.index)
}
