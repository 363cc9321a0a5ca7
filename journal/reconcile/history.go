package reconcile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/seq"
)

// tradeKey is the same for the rows of one trade. Rows without a TES id go by their own id, or else by their terms.
type tradeKey struct {
	identity
	hedging bool
	id      string
	terms   terms
}

func (r *record) tradeKey() tradeKey {
	key := tradeKey{identity: r.identity(), hedging: r.hedging}
	switch {
	case key.tesID != "":
	case r.trade.ID != "":
		key.id = r.trade.ID
	default:
		key.terms = r.version()
	}
	return key
}

// version is the same for a row and its cancellation, which may have the other side.
func (r *record) version() terms { return r.terms.without(typeTerm, sideTerm) }

func (r *record) cancels() bool { return r.Status == blotter.Cancels }

// isOver reports whether the row itself says that its version no longer stands.
func (r *record) isOver() bool { return r.cancels() || r.Status == blotter.Ended }

func doubt(records []*record, format string, args ...any) {
	for _, r := range records {
		if r.doubt == "" {
			r.doubt = fmt.Sprintf(format, args...)
		}
	}
}

// follow works out what became of each trade. It does not go by the order of the rows, since exports sort as they like.
func (c *comparison) follow(records []*record) (current, ended []*record) {
	ended = seq.Filter(records, (*record).isOver)
	// vague holds the cancellations that name no product.
	vague := map[string]int{}
	for _, r := range ended {
		if r.cancels() && r.terms.product == "" {
			vague[r.trade.TESID] = r.line
		}
	}
	open := seq.Filter(records, func(r *record) bool { return r.Status != blotter.Ended })
	for _, rows := range seq.GroupBy(open, (*record).tradeKey) {
		left, replaced := c.followTrade(rows)
		if line := vague[rows[0].trade.TESID]; line != 0 {
			doubt(left, "line %d cancels this TES id, and names no product", line)
		}
		current = append(current, left...)
		ended = append(ended, replaced...)
	}
	return current, ended
}

// followTrade takes the rows of one trade, and returns those that stand and those that an amendment has replaced.
func (c *comparison) followTrade(rows []*record) (current, replaced []*record) {
	cancellations := seq.Filter(rows, (*record).cancels)
	if rows[0].trade.TESID == "" && rows[0].trade.ID == "" {
		current = seq.Filter(rows, func(r *record) bool { return !r.cancels() })
		if cancellations != nil {
			doubt(current, "line %d cancels a trade of these terms, and no id says which", cancellations[0].line)
		}
		return current, nil
	}
	// A cancellation without terms ends all of its account's rows, and without an account the whole trade.
	ends := map[*owner]bool{}
	for _, r := range cancellations {
		ends[r.owner] = ends[r.owner] || !r.hasTerms()
		if !r.hasTerms() && r.owner.written == "" {
			return nil, nil
		}
	}
	type part struct {
		*owner
		contracts string
	}
	// stray is a change that fits no row, and so may mean another leg or account than it names.
	var stray *record
	gone := map[*owner]int{}
	rows = seq.Filter(rows, func(r *record) bool { return !ends[r.owner] })
	partOf := func(r *record) part { return part{r.owner, r.terms.values[contractTerm]} }
	for _, versions := range seq.GroupBy(rows, partOf) {
		left, old, unplaced := followSide(versions)
		stray = cmp.Or(stray, unplaced)
		if left == nil {
			gone[versions[0].owner] = versions[0].line
		}
		current = append(current, c.addUp(left)...)
		replaced = append(replaced, old...)
	}
	for _, r := range current {
		if line := gone[r.owner]; line != 0 {
			doubt([]*record{r}, "the contract in line %d has this TES id too, and was cancelled", line)
		}
	}
	unchanged := slices.ContainsFunc(current, func(r *record) bool { return r.Status != blotter.Amends })
	if stray != nil && (stray.cancels() || unchanged) {
		doubt(current, "line %d changes a trade with this TES id, and fits none of its rows", stray.line)
	}
	return current, replaced
}

// followSide takes the rows of one account in one contract.
func followSide(rows []*record) (current, replaced []*record, stray *record) {
	for _, side := range seq.GroupBy(rows, func(r *record) string { return r.SideID }) {
		stated := seq.Filter(side, func(r *record) bool { return !r.cancels() })
		if len(stated) == 1 && len(side) == 1 && stated[0].Status != blotter.Amends {
			current = append(current, stated...)
			continue
		}
		left, old := latest(stated)
		if len(left) > 0 && left[0].Status == blotter.Amends && old == nil {
			stray = left[0]
		}
		replaced = append(replaced, old...)
		for _, versions := range seq.GroupBy(side, (*record).version) {
			cancellations := seq.Filter(versions, (*record).cancels)
			if len(cancellations) == len(versions) {
				stray = cancellations[0]
			}
			if cancellations != nil && len(left) > 0 && cancellations[0].trade.At.After(left[0].trade.At) &&
				left[0].Status == blotter.Amends {
				doubt(left, "line %d cancels an earlier version, after this one was made", cancellations[0].line)
			}
			for _, r := range versions {
				r.undone = cancellations != nil
			}
		}
		current = append(current, seq.Filter(left, func(r *record) bool { return !r.undone })...)
	}
	return current, replaced, stray
}

// latest returns the last amendment, if there is one, and the rows that it replaces.
func latest(rows []*record) (left, replaced []*record) {
	amendments := seq.Filter(rows, func(r *record) bool { return r.Status == blotter.Amends })
	if amendments == nil {
		return rows, nil
	}
	last := slices.MaxFunc(amendments, func(a, b *record) int { return a.trade.At.Compare(b.trade.At) })
	for _, r := range amendments {
		if r.terms != last.terms && r.trade.At.Equal(last.trade.At) {
			doubt([]*record{last}, "line %d amends it too, and no time says which came last", r.line)
		}
	}
	return []*record{last}, seq.Filter(rows, func(r *record) bool { return r != last })
}

// addUp takes the rows of one account in one contract. It skips the repeats, and adds up the sides of one account.
func (c *comparison) addUp(rows []*record) (records []*record) {
	if len(rows) < 2 {
		return rows
	}
	var sides []*record
	for _, equal := range seq.GroupBy(rows, func(r *record) terms { return r.terms }) {
		// A row without a side id is no further side.
		slices.SortStableFunc(equal, func(a, b *record) int { return min(len(b.SideID), 1) - min(len(a.SideID), 1) })
		for _, same := range seq.GroupBy(equal, func(r *record) string { return cmp.Or(r.SideID, equal[0].SideID) }) {
			sides = append(sides, same[0])
			for _, r := range same[1:] {
				if r.Rest != same[0].Rest {
					same[0].unclear = fmt.Sprintf("line %d has the same TES id and terms, and may be a second side: "+
						"say which column is the side_id", r.line)
				}
				c.add(r.item(Skipped, fmt.Sprintf("it repeats line %d", same[0].line)))
			}
		}
	}
	ids := seq.GroupBy(sides, func(r *record) string { return r.SideID })
	if len(ids) < len(sides) || slices.ContainsFunc(sides, func(r *record) bool { return r.SideID == "" }) {
		markRivals(sides)
		return sides
	}
	if sides[0].owner.account() == "" {
		return sides
	}
	for _, same := range seq.GroupBy(sides, func(r *record) terms { return r.terms.without(quantityTerm) }) {
		for _, r := range same[1:] {
			same[0].add(r)
		}
		records = append(records, same[0])
	}
	for _, same := range seq.GroupBy(records, func(r *record) string { return r.terms.values[sideTerm] }) {
		markRivals(same)
	}
	return records
}

// markRivals marks rows that may be sides of a trade, or as well its versions.
func markRivals(rows []*record) {
	for i := 0; len(rows) > 1 && i < len(rows); i++ {
		const text = "line %d has the same TES id, account and contract, and other terms: " +
			"it takes a status or a side id to tell a correction from a second side"
		rows[i].unclear = fmt.Sprintf(text, rows[(i+1)%len(rows)].line)
	}
}

func (r *record) add(other *record) {
	r.trade.Quantity += other.trade.Quantity
	if r.trade.Hedge != nil {
		r.trade.Hedge.Quantity += other.trade.Hedge.Quantity
	}
	r.terms = termsOf(r.trade)
	r.takeDoubts(other)
}

// takeDoubts is for a record that becomes one with another.
func (r *record) takeDoubts(other *record) {
	r.doubt = cmp.Or(r.doubt, other.doubt)
	r.unclear = cmp.Or(r.unclear, other.unclear)
	r.Unstated = cmp.Or(r.Unstated, other.Unstated)
}
