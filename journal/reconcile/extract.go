package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// record is one side of a trade as Eurex reports it.
type record struct {
	blotter.Reported
	line int
	// trade has only this side. Of a cancellation that gives no terms it has the ids, and perhaps product and account.
	trade *trade.Trade
	terms terms
	owner *owner
	// doubt says why the record may not stand, so that nothing is done with it. With unclear it may still match
	// a trade of ours, and only is not recorded.
	doubt, unclear string
	// hedging is set for a future that has the TES id of options, and of another trade in that future too.
	hedging bool
	// undone is set if a row cancels these very terms.
	undone bool
	// settled is set once the record has its place in the report.
	settled bool
}

func (r *record) hasTerms() bool { return r.trade.Quantity != 0 }

func (r *record) identity() identity { return identity{r.terms.product, r.trade.TESID} }

func (r *record) item(result Result, message string) Item {
	item := Item{Result: result, Line: r.line, TESID: r.trade.TESID, Account: r.trade.Account, Message: message}
	if r.hasTerms() {
		item.Eurex = daybook.Line(r.trade, nil)
		item.Trade = r.trade
	}
	return item
}

// readExtract returns the trades that stand, and those that were cancelled or replaced. It lists the other rows.
func (c *comparison) readExtract(rows []blotter.Row) (current, ended []*record) {
	var records []*record
	hasOtherDays := slices.ContainsFunc(rows, func(row blotter.Row) bool { return cmp.Or(dayOf(&row), c.Day) != c.Day })
	for i := 0; i < len(rows) && c.ctx.Err() == nil; i++ {
		for _, r := range c.readRow(&rows[i]) {
			if hasOtherDays && dayOf(&rows[i]) == 0 {
				r.Unstated = "day"
			}
			records = append(records, r)
		}
	}
	markHedges(records)
	current, ended = c.follow(records)
	current = c.joinLegs(current)
	// The legs of one version were changed in one way, and amended at one time.
	type version struct {
		status blotter.Status
		second int64
	}
	versions := seq.GroupBy(ended, func(r *record) version {
		if r.Status == blotter.Amends {
			return version{r.Status, r.trade.At.Unix()}
		}
		return version{status: r.Status}
	})
	ended = nil
	for _, rows := range versions {
		ended = append(ended, c.joinLegs(rows)...)
	}
	for _, r := range slices.Concat(current, ended) {
		// The unread row may be a leg of the trade, or its cancellation.
		if line := c.unread[r.trade.TESID]; line != 0 {
			r.doubt = cmp.Or(r.doubt, fmt.Sprintf("line %d has the same TES id, and cannot be read", line))
		}
	}
	return current, ended
}

func (c *comparison) readRow(row *blotter.Row) (records []*record) {
	t := row.Trade
	if t == nil {
		product := cmp.Or(row.Fields["product"], row.Fields["legs[0].product"])
		t = &trade.Trade{ID: row.ID, TESID: row.Fields["tes_id"], Account: trade.Account(row.Fields["account"])}
		t.Product, _ = trade.ParseProductCode(product) // a cancellation need not name one
	}
	sides := ownSides(t)
	if len(sides) == 0 {
		sides = append(sides, whole(t))
	}
	for _, side := range sides {
		r := &record{Reported: row.Reported, line: row.Line, trade: sideOf(*t, side)}
		r.trade.TESID = plainID(t.TESID)
		r.owner = c.ownerOf(r.trade)
		r.trade.Account = cmp.Or(r.owner.account(), r.trade.Account)
		fault := c.name(r)
		if row.Trade == nil {
			fault = row.Fault.Message
		}
		switch day := dayOf(row); {
		case day != 0 && day != c.Day:
			c.add(r.item(Skipped, "it is a trade of "+day.String()))
		case r.Status == blotter.Pending:
			c.add(r.item(Skipped, "it is not executed yet"))
		case fault != "" && (!r.isOver() || r.trade.TESID == ""):
			item := r.item(Unread, fault)
			item.ID = row.ID
			if r.isOver() {
				c.note(&item, r)
			}
			c.add(item)
			if r.trade.TESID != "" {
				c.unread[r.trade.TESID] = row.Line
			}
		case fault != "":
			r.trade.Quantity = 0
			r.terms.product = r.trade.Product
			records = append(records, r)
		default:
			if trade.DayOf(r.trade.At) != c.Day {
				r.trade.At = time.Time{}
			}
			r.terms = termsOf(r.trade)
			records = append(records, r)
		}
	}
	return records
}

// name gives the record's contracts their listed names. It returns a fault if one has no name at all.
func (c *comparison) name(r *record) (fault string) {
	for _, contract := range contractsOf(r.trade) {
		listed, found := c.listed(*contract)
		switch {
		case found:
		case listed.Product == "" || listed.Expiry == 0:
			id := trade.Contract{ISIN: listed.ISIN, InstrumentID: listed.InstrumentID}
			return fmt.Sprintf("the reference data of %s has no contract %q", c.Day, cmp.Or(id.Name(), listed.Name()))
		default:
			r.unclear = fmt.Sprintf("the reference data of %s does not list %s", c.Day, listed.Name())
		}
		*contract = listed
	}
	return ""
}
