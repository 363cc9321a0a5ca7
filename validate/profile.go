package validate

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
)

// kind is a trade type, as its row in tradetypes.Table.
type kind uint8

const (
	block kind = 0
	kinds      = len(tradetypes.Table)
)

func kindOf(tradeType trade.Type) (kind, bool) {
	row, known := tradetypes.Index(tradeType)
	return kind(row), known
}

func (k kind) terms() *tradetypes.Terms { return &tradetypes.Table[k] }
func (k kind) String() string           { return k.terms().Noun }
func (k kind) clause() string           { return k.terms().Clause }

// instrument is an instrument type as an index.
type instrument uint8

const (
	outright instrument = iota
	strategy
	strip
	flexible
	instruments
)

var instrumentNames = [instruments]refdata.Instrument{
	refdata.Outright, refdata.Strategy, refdata.Strip, refdata.Flexible,
}

// profile is T7's TES profile: the sizes and ticks of one trade type, instrument type and expiry,
// with the rulebook's fallbacks applied.
type profile struct {
	refdata.Profile
	ticks ticks
	// dated is the warning of a minimum that is old.
	dated *trade.Reason
	fair  fairTerms
}

// profile returns the contract's profile from memory, or works it out.
func (c *check) profile(contract *contract, of kind, form instrument) *profile {
	if of == block && form == outright && contract.block != nil {
		return contract.block
	}
	slot := &contract.expiration.profiles[of][form]
	held := slot.Load()
	if held == nil {
		held = c.newProfile(contract, of, form)
		slot.Store(held)
	}
	return held
}

func (c *check) newProfile(contract *contract, of kind, form instrument) *profile {
	terms := of.terms()
	p := &profile{Profile: contract.product.Profile(terms.Type, instrumentNames[form], contract.expiration.tier)}
	p.ticks = p.Ticks
	p.fair = c.fairTermsOf(contract.expiration)
	mostSides := int(c.count(refdata.MaxSides))
	p.MaxSides = min(cmp.Or(p.MaxSides, mostSides), mostSides)
	switch {
	case p.MinQuantity != 0:
	case terms.Minimum == tradetypes.BlockMinimum:
		asBlock := c.profile(contract, block, form)
		p.MinQuantity = asBlock.MinQuantity
		p.MinNonPrimary = asBlock.MinNonPrimary
		p.MinOrigin = asBlock.MinOrigin
	case terms.Minimum == tradetypes.ReferenceMinimum:
		figure := c.parameter(refdata.ReferenceMinQuantity)
		p.MinQuantity = c.count(refdata.ReferenceMinQuantity)
		p.MinOrigin = refdata.Origin{Mark: figure.Mark, Source: figure.Source}
	}
	// A block minimum that is assumed comes from a list without a date.
	origin := p.MinOrigin
	undated := terms.Minimum != tradetypes.ReferenceMinimum && origin.Mark == trade.Assumed && origin.Confirmed == 0
	if p.MinQuantity > 0 && (undated || origin.Dated(c.day)) {
		figure := "the minimum of " + p.MinQuantity.String() + " for " + string(contract.product.Code)
		p.dated = dated("quantity", "3.2.1", figure, origin)
	}
	return p
}

func (p *profile) minimum(contract *contract) trade.Quantity {
	if p.MinNonPrimary == 0 {
		return p.MinQuantity
	}
	series := contract.series()
	return p.Minimum(&series)
}
