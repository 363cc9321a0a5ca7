package refdata

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// Instrument is Eurex's instrument type, as far as sizes and ticks differ by it.
type Instrument = reffile.Instrument

// The instrument types.
const (
	Outright = reffile.Outright
	// Strategy is any trade with legs but a Strip.
	Strategy = reffile.Strategy
	// Strip is a pack, a bundle or a strip.
	Strip = reffile.Strip
	// Flexible is a flexible contract.
	Flexible = reffile.Flexible
)

// NotAdmitted is the minimum of a trade type that the product does not have.
const NotAdmitted = reffile.NotAdmitted

// Profile is what holds for one trade type, instrument type and expiry tier. What is unknown is zero.
type Profile struct {
	// MinQuantity is given by a row for this very trade type; for a block, the product's own row counts too.
	MinQuantity trade.Quantity
	// MinNonPrimary binds contracts that are not primary, where it is given.
	MinNonPrimary trade.Quantity
	MinOrigin     Origin
	// Ticks are in the order of their From, and the first starts at 0.
	Ticks              []Tick
	NonDisclosureLimit trade.Quantity
	MaxSides           int
	// NoBrokerEntry is set where T7 takes the trade only from a firm that is one of its sides.
	NoBrokerEntry bool
	// Skipped names a profile of Eurex's that could not be read and may be the one that applies, or is empty.
	Skipped string
}

// Tick is the price step for prices whose size is From or more.
type Tick struct {
	From, Step trade.Price
	Mark       trade.Mark
}

// profiles returns the rows in force, in the order in which they apply.
func (s *Snapshot) profiles(rows *productRows, t *terms, day trade.Date) []profileRow {
	var inForce []profileRow
	if t.Class == trade.MoneyMarketFuture {
		tick := s.Parameter(MoneyMarketStripTick, day).Value
		inForce = append(inForce, profileRow{Profile: &reffile.Profile{Instrument: Strip, Tick: tick}})
	}
	for _, row := range rows.profiles {
		if !row.InForce(day) {
			continue
		}
		if t.supersedes(row.Profile) {
			rest := *row.Profile
			rest.MinQuantity, row.Profile = 0, &rest
		}
		inForce = append(inForce, row)
	}
	slices.SortStableFunc(inForce, func(a, b profileRow) int {
		if a.own == b.own {
			return cmp.Compare(max(a.FromExpiryIndex, 1), max(b.FromExpiryIndex, 1))
		} else if b.own {
			return -1
		}
		return 1
	})
	return inForce
}

// supersedes reports whether the operator's min_block beats a block profile's minimum, though that is the finer rule:
// where it is the newer one, or says that the product takes no blocks.
func (t *terms) supersedes(row *reffile.Profile) bool {
	newer := row.ValidFrom != 0 && row.ValidFrom < t.minBlockFrom
	barred := t.MinBlock == NotAdmitted && row.ValidFrom <= t.minBlockFrom
	return t.minBlock.Mark == trade.Operator && cmp.Or(row.TradeType, trade.Block) == trade.Block && (newer || barred)
}

// Profile lays the product's profile rows over each other. A strip falls back on the strategy's figures, and a
// strategy or a flexible contract on the outright's; the tick and the number of sides of another trade type fall back
// on the block's.
func (p *Product) Profile(tradeType trade.Type, instrument Instrument, expiryIndex int) Profile {
	var profile Profile
	if p.terms.Tick != 0 {
		profile.Ticks = []Tick{{Step: p.terms.Tick, Mark: p.terms.tick.Mark}}
	}
	if tradeType == trade.Block {
		profile.MinQuantity, profile.MinOrigin = p.terms.MinBlock, p.terms.minBlock
	}
	for _, level := range fallbacks(instrument) {
		for _, rowType := range slices.Compact([]trade.Type{trade.Block, tradeType}) {
			var ticks []Tick
			for _, row := range p.profiles {
				if cmp.Or(row.TradeType, trade.Block) == rowType && cmp.Or(row.Instrument, Outright) == level &&
					row.FromExpiryIndex <= max(expiryIndex, 1) {
					profile.overlay(row.Profile, rowType == tradeType)
					ticks = withTick(ticks, Tick{row.FromPrice, row.Tick, row.Mark})
				}
			}
			if len(ticks) > 0 && ticks[0].From != 0 && len(profile.Ticks) > 0 {
				ticks = withTick(ticks, profile.Ticks[0])
			}
			if len(ticks) > 0 && ticks[0].From == 0 {
				profile.Ticks = ticks
			}
		}
	}
	profile.Skipped = p.skippedProfile(tradeType, instrument)
	return profile
}

// fallbacks lists the instrument types whose figures count, the most general first.
func fallbacks(i Instrument) []Instrument {
	switch i {
	case Outright:
		return []Instrument{Outright}
	case Strategy, Flexible:
		return []Instrument{Outright, i}
	default:
		return []Instrument{Outright, Strategy, Strip}
	}
}

// skippedProfile takes a word that it does not know to mean anything for which the operator's data has no profile.
func (p *Product) skippedProfile(tradeType trade.Type, instrument Instrument) string {
	if p.terms.SkippedProfiles == "" {
		return ""
	}
	held := slices.ContainsFunc(p.profiles, func(row profileRow) bool {
		return row.own && row.MinQuantity != 0 && cmp.Or(row.TradeType, trade.Block) == tradeType &&
			cmp.Or(row.Instrument, Outright) == instrument
	})
	for _, skipped := range p.terms.SkippedProfiles.Items() {
		typeWord, instrumentWord, _ := strings.Cut(skipped, "/")
		skippedType, typeErr := trade.ParseType(typeWord)
		skippedInstrument, instrumentErr := reffile.ParseInstrument(instrumentWord)
		// A number would be T7's TES type, which is not the TrdType that ParseType knows.
		typeKnown := typeErr == nil && string(skippedType) == typeWord
		instrumentKnown := instrumentErr == nil
		switch {
		case typeKnown && skippedType != tradeType:
		case instrumentKnown && skippedInstrument != instrument:
		case typeKnown && instrumentKnown, !held:
			return skipped
		}
	}
	return ""
}

func (p *Profile) overlay(row *reffile.Profile, sameType bool) {
	p.MaxSides = cmp.Or(row.MaxSides, p.MaxSides)
	if !sameType {
		return
	}
	if row.AllowBroker != reffile.Unknown {
		p.NoBrokerEntry = row.AllowBroker == reffile.No
	}
	p.NonDisclosureLimit = cmp.Or(row.NonDisclosureLimit, p.NonDisclosureLimit)
	if row.MinQuantity != 0 {
		p.MinQuantity, p.MinNonPrimary, p.MinOrigin = row.MinQuantity, row.MinNonPrimary, originOf(&row.Origin)
	}
}

func withTick(ticks []Tick, tick Tick) []Tick {
	at, found := slices.BinarySearchFunc(ticks, tick, func(a, b Tick) int { return cmp.Compare(a.From, b.From) })
	switch {
	case tick.Step == 0:
		return ticks
	case found:
		ticks[at] = tick
		return ticks
	}
	return slices.Insert(ticks, at, tick)
}

// Minimum returns the minimum for a contract. Where it is not known whether that is primary, the higher one binds.
func (p *Profile) Minimum(s *Series) trade.Quantity {
	switch {
	case p.MinQuantity <= 0 || p.MinNonPrimary == 0 || s.primary == reffile.Yes:
		return p.MinQuantity
	case s.primary == reffile.No:
		return p.MinNonPrimary
	}
	return max(p.MinQuantity, p.MinNonPrimary)
}
