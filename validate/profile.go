package validate

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// kind is a trade type as an index.
type kind uint8

const (
	block kind = iota
	enLight
	qtpip
	tam
	efpF
	efpI
	efs
	vola
	kinds
)

var kindTable = [kinds]struct {
	tradeType    trade.Type
	name, clause string
}{
	block: {trade.Block, "block", "3.2.1"}, enLight: {trade.EnLight, "EnLight entry", "3.2.1"},
	qtpip: {trade.QTPIP, "QTPIP entry", "3.2.1"}, tam: {trade.TAM, "trade at market", "3.2.1"},
	efpF: {trade.EFPF, "EFP-F", "3.2.2"}, efpI: {trade.EFPI, "EFP-I", "3.2.3"},
	efs: {trade.EFS, "EFS", "3.2.4"}, vola: {trade.Vola, "Vola trade", "3.2.5"},
}

func kindOf(t trade.Type) (kind, bool) {
	for k := range kindTable {
		if kindTable[k].tradeType == t {
			return kind(k), true
		}
	}
	return block, t == ""
}

func (k kind) String() string { return kindTable[k].name }
func (k kind) clause() string { return kindTable[k].clause }

// blockLike kinds have a block's size rules and may have legs.
func (k kind) blockLike() bool    { return k <= tam }
func (k kind) hasReference() bool { return k >= efpF && k <= efs }

// instrument is an instrument type as an index.
type instrument uint8

const (
	outright instrument = iota
	strategy
	strip
	instruments
)

var instrumentNames = [instruments]refdata.Instrument{refdata.Outright, refdata.Strategy, refdata.Strip}

// profile is the sizes and ticks of one trade type, instrument type and expiry, with the rulebook's fallbacks applied.
type profile struct {
	refdata.Profile
	ticks ticks
	// dated is the warning of a minimum that is old.
	dated *trade.Reason
}

func (c *check) profile(k *contract, of kind, in instrument) *profile {
	if of == block && in == outright && k.block != nil {
		return k.block
	}
	slot := &k.expiration.profiles[of][in]
	if p := slot.Load(); p != nil {
		return p
	}
	p := &profile{Profile: k.product.Profile(kindTable[of].tradeType, instrumentNames[in], k.expiration.tier)}
	switch {
	case p.MinQuantity != 0:
	case of == tam:
		asBlock := c.profile(k, block, in)
		p.MinQuantity, p.MinNonPrimary, p.MinOrigin = asBlock.MinQuantity, asBlock.MinNonPrimary, asBlock.MinOrigin
	case !of.blockLike():
		least := c.parameter(refdata.ReferenceMinQuantity)
		p.MinQuantity, p.MinOrigin = trade.Quantity(least.Value/trade.One), refdata.Origin{Mark: least.Mark, Source: least.Source}
	}
	most := int(c.parameter(refdata.MaxSides).Value / trade.One)
	p.ticks, p.MaxSides = p.Ticks, min(cmp.Or(p.MaxSides, most), most)
	// A block minimum that is assumed comes from a list without a date.
	if o := p.MinOrigin; p.MinQuantity > 0 && (o.Dated(c.day) || of.blockLike() && o.Mark == trade.Assumed && o.Confirmed == 0) {
		p.dated = dated("quantity", "3.2.1", "the minimum of "+p.MinQuantity.String()+" for "+string(k.product.Code), p.MinOrigin)
	}
	slot.Store(p)
	return p
}

func (p *profile) minimum(k *contract) trade.Quantity {
	if p.MinNonPrimary == 0 {
		return p.MinQuantity
	}
	series := k.series()
	return p.Minimum(&series)
}
