package validate

import (
	"sync/atomic"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// intervalInputs are the day's figures that went into an interval. It holds for as long as they are the same,
// so a last price inside the underlying's range costs no option its interval.
type intervalInputs struct {
	// own is what has been fed for the contract itself, or nil.
	own *refdata.Update
	// moves are the underlying's. stated are those among them that the trade gives.
	moves, stated moves
	// standIn is the fed price of an underlying whose close is unknown.
	standIn trade.Price
}

// mostKept bounds the intervals that stay with their products at some 45 MB. No desk trades that many contracts on one
// version; after a sweep of the whole market, further ones are held only while they are among the recent contracts.
const mostKept = 100_000

// interval returns the prices that pass in one of the trade's contracts.
func (c *check) interval(contract *contract) *interval {
	if contract.cached != nil {
		return contract.cached
	}
	contract.cached = c.fedInterval(contract)
	if c.stated != nil {
		contract.cached = c.statedInterval(contract, contract.cached)
	}
	return contract.cached
}

// fedInterval is the interval without the trade's own market: from memory, unless its inputs have changed.
func (c *check) fedInterval(contract *contract) *interval {
	if contract.fed != nil {
		return contract.fed
	}
	listed := contract.listedNeighbour()
	b := c.basis(contract.product, listed.expiration)
	inputs := c.inputsOf(&listed, b)
	if contract.expiration.listed == nil {
		contract.fed = new(newInterval(b, inputs))
		c.workOut(contract.fed, contract, dayRange{})
		return contract.fed
	}
	slot := contract.expiration.intervalSlot(contract.index)
	held := slot.Load()
	// An explanation shows the arithmetic as it is done.
	if held != nil && held.inputs == inputs && !c.explaining {
		contract.fed = held
		return held
	}
	contract.fed = new(newInterval(b, inputs))
	if held != nil && held.inputs.standIn == inputs.standIn {
		contract.fed.model = held.model
	}
	c.workOut(contract.fed, contract, dayRange{})
	if held != nil || c.validator.kept.Add(1) <= mostKept {
		slot.Store(contract.fed)
	}
	return contract.fed
}

func (e *expiration) intervalSlot(index int) *atomic.Pointer[interval] {
	if e.intervals.Load() == nil {
		slots := make([]atomic.Pointer[interval], e.listed.Len())
		e.intervals.CompareAndSwap(nil, &slots)
	}
	return &(*e.intervals.Load())[index]
}

// inputsOf reads the market for a listed contract. appendRead must name all that it reads.
func (c *check) inputsOf(contract *contract, b *basis) (inputs intervalInputs) {
	if c.market.Generation(contract.product.Code, c.day) != 0 {
		name := contract.expiration.listed.Contract(contract.index)
		inputs.own = c.market.Fed(&name, c.day)
	}
	levels := c.levels(b, inputs.own, contract.product)
	inputs.moves = levels.moves
	if contract.product.option && b.forward.price == 0 {
		inputs.standIn = levels.underlying.to
	}
	return inputs
}

// levels returns the day's levels of an expiry, with the price of the underlying that was fed for one option alone.
func (c *check) levels(b *basis, own *refdata.Update, p *product) *dayLevels {
	levels := b.levels(c.market, c.day)
	if own == nil || !p.option || !own.HasUnderlying() {
		return levels
	}
	withOwn := *levels
	withOwn.takeUnderlying(own, b.spot, b.inPoints)
	return &withOwn
}

// appendRead appends the fed figures that inputsOf reads for the trade's contracts.
func (c *check) appendRead(fed []refdata.Update) []refdata.Update {
	if c.market.Generation("", c.day) == 0 {
		return fed
	}
	for i := range c.contracts {
		in := c.fedInterval(&c.contracts[i])
		if in.inputs.own != nil {
			fed = appendFed(fed, c.market, &in.inputs.own.Contract, c.day)
		}
		fed = in.basis.appendFed(fed, c.market, c.day)
	}
	return fed
}
