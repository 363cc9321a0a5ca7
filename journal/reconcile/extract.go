package reconcile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// record is one side of a trade as Eurex reports it.
type record struct {
	line int
	// trade has only this side's account, side and quantity.
	trade    *trade.Trade
	position position
	// settled is set once the record has its place in the report.
	settled bool
}

// DayOf returns the one day on which all of an extract's timed rows lie, or 0.
func DayOf(rows []blotter.Row) (day trade.Date) {
	for _, row := range rows {
		if row.Trade == nil || row.Trade.At.IsZero() {
			continue
		}
		if day != 0 && day != trade.DayOf(row.Trade.At) {
			return 0
		}
		day = trade.DayOf(row.Trade.At)
	}
	return day
}

// AddFileNotes says what the reader passed over, and which of our trades a FIX log has cancelled.
func (r *Report) AddFileNotes(extract *blotter.Blotter) {
	r.Columns = extract.Columns
	r.Fields = extract.Fields()
	r.KnownFields = blotter.FieldNames()
	for _, note := range extract.ReadingNotes() {
		if note.Code == blotter.SkippedRows {
			r.Unread = append(r.Unread, Item{Message: note.Message})
		} else {
			r.Notes = append(r.Notes, note.Message)
		}
	}
	for _, change := range extract.Changes {
		r.OnlyHere = slices.DeleteFunc(r.OnlyHere, func(item Item) bool {
			cancelled := change.Cancels && change.TESID != "" && item.TESID == change.TESID
			if cancelled {
				item.Line = change.Line
				item.Message = "Eurex has cancelled it: release it here"
				r.Different = append(r.Different, item)
			}
			return cancelled
		})
	}
}

// readExtract notes in the report the rows that it cannot use.
func readExtract(rows []blotter.Row, report *Report, resolve Resolve) []*record {
	var groups [][]*record
	byTrade := map[sideOfTrade][]int{}
	for _, row := range rows {
		if row.Trade == nil {
			report.Unread = append(report.Unread, Item{Line: row.Line, ID: row.ID, TESID: row.Fields["tes_id"], Message: row.Fault.Message})
			continue
		}
		for _, r := range recordsOf(row, resolve) {
			key := sideOfTrade{r.trade.TESID, r.trade.Account}
			if why := r.reasonToSkip(report.Day, groups, byTrade[key]); why != "" {
				report.Skipped = append(report.Skipped, r.item(why))
				continue
			}
			i := slices.IndexFunc(byTrade[key], func(i int) bool { return r.isFurtherLegOf(groups[i]) })
			if i >= 0 {
				groups[byTrade[key][i]] = append(groups[byTrade[key][i]], r)
				continue
			}
			if key.tesID != "" {
				byTrade[key] = append(byTrade[key], len(groups))
			}
			groups = append(groups, []*record{r})
		}
	}
	records := make([]*record, len(groups))
	for i, legs := range groups {
		records[i] = joinLegs(legs, resolve)
	}
	return records
}

type sideOfTrade struct {
	tesID   string
	account trade.Account
}

func recordsOf(row blotter.Row, resolve Resolve) (records []*record) {
	sides := ownSides(row.Trade)
	if len(sides) == 0 {
		sides = append(sides, whole(row.Trade))
	}
	for _, side := range sides {
		t := *row.Trade
		if t.Hedge != nil && side.Quantity != t.Quantity {
			hedge := *t.Hedge
			share := hedge.Quantity.Decimal().Mul(side.Quantity.Decimal()).DivRound(t.Quantity.Decimal(), 0)
			hedge.Quantity = trade.Quantity(share.IntPart())
			t.Hedge = &hedge
		}
		t.Sides = nil
		t.Account = side.Account
		t.Side = side.Side
		t.Quantity = side.Quantity
		records = append(records, &record{line: row.Line, trade: &t, position: positionOf(&t, nil, side, resolve)})
	}
	return records
}

// reasonToSkip takes the groups with the record's TES id and account by their indices.
func (r *record) reasonToSkip(day trade.Date, groups [][]*record, related []int) string {
	if at := r.trade.At; !at.IsZero() && trade.DayOf(at) != day {
		return "it is a trade of " + trade.DayOf(at).String()
	}
	for _, i := range related {
		for _, earlier := range groups[i] {
			if len(differences(earlier.position, r.position, 0)) == 0 {
				return fmt.Sprintf("it repeats line %d", earlier.line)
			}
		}
	}
	return ""
}

// maxLegs is the most in one of T7's trades, with a hedge.
const maxLegs = 21

func (r *record) isLeg() bool { return len(r.trade.Legs) == 0 && r.trade.Side != "" }

func (r *record) isFurtherLegOf(legs []*record) bool {
	listed := slices.ContainsFunc(legs, func(leg *record) bool {
		return leg.position.instrument() == r.position.instrument()
	})
	return r.isLeg() && legs[0].isLeg() && !listed && len(legs) < maxLegs
}

// joinLegs makes one strategy of the rows that share a TES id and an account. A lone future among options is the hedge.
func joinLegs(rows []*record, resolve Resolve) *record {
	if len(rows) == 1 {
		return rows[0]
	}
	t := *rows[0].trade
	t.Contract = trade.Contract{}
	t.Side = trade.Buy
	t.Price = 0
	t.Quantity = 0
	isOption := func(r *record) bool { return resolve(r.trade.Contract).PutCall != "" }
	futures := slices.DeleteFunc(slices.Clone(rows), isOption)
	legs := rows
	if len(futures) == 1 {
		h := futures[0].trade
		t.Hedge = &trade.Hedge{Contract: h.Contract, Side: h.Side, Quantity: h.Quantity, Price: h.Price}
		legs = slices.DeleteFunc(slices.Clone(rows), func(r *record) bool { return !isOption(r) })
	}
	for _, leg := range legs {
		t.Quantity = commonDivisor(t.Quantity, leg.trade.Quantity)
	}
	for _, leg := range legs {
		row := leg.trade
		ratio := row.Quantity / t.Quantity
		t.Legs = append(t.Legs, trade.Leg{Contract: row.Contract, Side: row.Side, Ratio: ratio, Price: trade.Some(row.Price)})
		t.Price += row.Price * trade.Price(ratio) * trade.Price(sign(row.Side).IntPart())
	}
	party := trade.Party{Side: t.Side, Quantity: t.Quantity, Account: t.Account}
	return &record{line: rows[0].line, trade: &t, position: positionOf(&t, nil, party, resolve)}
}

func commonDivisor(a, b trade.Quantity) trade.Quantity {
	for b != 0 {
		a, b = b, a%b
	}
	return cmp.Or(a, 1)
}

func (r *record) item(message string) Item {
	return Item{
		Line: r.line, TESID: r.trade.TESID, Account: r.trade.Account, Eurex: daybook.Line(r.trade, nil), Message: message,
	}
}
