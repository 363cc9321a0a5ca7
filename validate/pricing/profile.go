package pricing

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
)

// Kind is a trade type, as its row in tradetypes.Table.
type Kind uint8

// Block is the first row.
const (
	Block Kind = 0
	kinds      = len(tradetypes.Table)
)

// Terms returns the trade type's row.
func (k Kind) Terms() *tradetypes.Terms { return &tradetypes.Table[k] }

func (k Kind) String() string { return k.Terms().Noun }

// Instrument is an instrument type as an index.
type Instrument uint8

// The instrument types, as package refdata describes them.
const (
	Outright Instrument = iota
	Strategy
	Strip
	Flexible
	instruments
)

var instrumentNames = [instruments]refdata.Instrument{
	refdata.Outright, refdata.Strategy, refdata.Strip, refdata.Flexible,
}

// Profile is T7's TES profile: the sizes and ticks of one trade type, instrument type and expiry,
// with the rulebook's fallbacks applied.
type Profile struct {
	refdata.Profile
	// Dated says that the minimum may be old, or is empty.
	Dated string
}

// ProfileOf returns the profile that binds the contract in a trade of that kind and instrument type.
func (c *Contract) ProfileOf(kind Kind, form Instrument) *Profile {
	if kind == Block && form == Outright {
		return &c.block
	}
	return c.Product.profile(c.expiry, kind, form)
}

// BlockProfile returns the profile of an outright block.
func (c *Contract) BlockProfile() *Profile { return &c.block }

// Minimum returns a profile's minimum for the contract, which may depend on whether that is primary.
func (c *Contract) Minimum(p *Profile) trade.Quantity {
	if p.MinNonPrimary == 0 {
		return p.MinQuantity
	}
	return p.Minimum(new(c.series()))
}

func (p *Product) profile(e *expiration, kind Kind, form Instrument) *Profile {
	slot := &e.profiles[kind][form]
	if slot.Load() == nil {
		slot.Store(p.newProfile(e, kind, form))
	}
	return slot.Load()
}

func (p *Product) newProfile(e *expiration, kind Kind, form Instrument) *Profile {
	terms, snapshot := kind.Terms(), p.book.Snapshot
	profile := &Profile{Profile: p.Profile(terms.Type, instrumentNames[form], e.tier)}
	mostSides := int(snapshot.Count(refdata.MaxSides, p.Day))
	profile.MaxSides = min(cmp.Or(profile.MaxSides, mostSides), mostSides)
	switch {
	case profile.MinQuantity != 0:
	case terms.Minimum == tradetypes.BlockMinimum:
		asBlock := p.profile(e, Block, form)
		profile.MinQuantity = asBlock.MinQuantity
		profile.MinNonPrimary = asBlock.MinNonPrimary
		profile.MinOrigin = asBlock.MinOrigin
	case terms.Minimum == tradetypes.ReferenceMinimum:
		figure := snapshot.Parameter(refdata.ReferenceMinQuantity, p.Day)
		profile.MinQuantity = snapshot.Count(refdata.ReferenceMinQuantity, p.Day)
		profile.MinOrigin = refdata.Origin{Mark: figure.Mark, Source: figure.Source}
	}
	// A block minimum that is assumed comes from a list without a date.
	origin := profile.MinOrigin
	undated := terms.Minimum != tradetypes.ReferenceMinimum && origin.Mark == trade.Assumed && origin.Confirmed == 0
	if profile.MinQuantity > 0 && (undated || origin.Dated(p.Day)) {
		profile.Dated = dated("the minimum of "+profile.MinQuantity.String()+" for "+string(p.Code), origin)
	}
	return profile
}
