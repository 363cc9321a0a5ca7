package gateway

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/journal/reconcile"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (f *firm) reconcile(c *call) {
	a := blotterArguments(c, "day", "apply", "reason")
	day := argument(a, "day", trade.ParseDate)
	apply := argument(a, "apply", parseSwitch)
	if a.failed {
		return
	}
	if apply && !c.key.Is(keys.Risk) {
		c.fail(http.StatusForbidden, codeForbidden, "only the role risk may apply a reconciliation")
		return
	}
	caller := f.caller(c, "")
	// A row that gives only a month, or only a time, means one as of the day that is reconciled.
	asOf := caller.Now
	if day != 0 {
		asOf = reconcile.Noon(day)
	}
	validator, market := f.g.data.current()
	extract, ok := readBlotterAt(a, resolve.New(validator, market), asOf)
	if !ok {
		return
	}
	caller.Reason = cmp.Or(caller.Reason, "reconciled with Eurex's extract")
	day = cmp.Or(day, reconcile.DayOf(extract.Rows), trade.DayOf(caller.Now))
	trades, ok := f.tradesOfOneDay(c, day)
	if !ok {
		return
	}
	report := reconcile.Compare(day, trades, extract.Rows, reconcile.ListedIn(validator.Snapshot(), day))
	report.AddFileNotes(extract)
	if apply {
		report.Apply(reconciledBook{f, caller}, caller.Now)
	}
	c.reply(http.StatusOK, report)
}

// reconciledBook applies a reconciliation in the caller's name.
type reconciledBook struct {
	firm   *firm
	caller limits.Call
}

func (b reconciledBook) Confirm(id, tesID string) error {
	_, err := b.firm.book.Confirm(b.caller, id, tesID)
	return b.explain(err)
}

func (b reconciledBook) Record(t *trade.Trade) (string, error) {
	done, err := b.firm.g.service.Record(b.caller, t)
	return done.ID, b.explain(err)
}

func (b reconciledBook) explain(err error) error {
	b.firm.g.service.Note(err)
	if status, _ := refusalOf(err); err != nil && status == 0 {
		return errors.New("the store of the limits is not available; apply the file again (" + err.Error() + ")")
	}
	return err
}
