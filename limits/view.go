package limits

import (
	"cmp"
	"errors"

	"github.com/tesgate/tesgate/trade"
)

// View answers plain checks. It makes sure once that the gateway's state may be used, so use one for one request,
// however many trades that holds. It is not safe for concurrent use.
type View struct {
	tx txn
	// unusable is why the state may not be used, once asked is set.
	asked    bool
	unusable error
	call     Call
	request  request
}

// View reads nothing yet.
func (b *Book) View() *View { return &View{tx: txn{book: b}} }

// Reset readies the view for another request, and keeps its memory.
func (w *View) Reset() { w.asked = false }

// BindsEveryCheck reports whether the firm has a stop or limits. Until then a trade without an account needs no Look.
func (b *Book) BindsEveryCheck() bool {
	return b.firmBinds.Load() || len(b.unstoredStops()) > 0 || b.suspected.Load() != nil
}

var (
	errNoLimits = errors.New("no limits are set up, and this gateway requires them")
	errNotRead  = errors.New("the store of the limits has not answered since the gateway started")
)

// Look adds to the verdict what Reserve would, and changes nothing. While no limits are set up it applies only the
// stops, unless the options require limits. On any error the verdict is a rejection.
//
// A trade without an account is held to the firm's stop and its limits for one trade, as this gateway last knew them.
func (w *View) Look(c Call, r Request) error {
	b := w.tx.book
	w.call = c
	q := &w.request
	q.prepare(r, trade.DayOf(cmp.Or(r.Trade.At, c.Now)))
	if len(q.accounts) > 0 && !w.asked {
		w.unusable = b.leased()
		w.asked = true
	}
	b.mu.RLock()
	defer b.mu.RUnlock()
	tx := &w.tx
	*tx = txn{book: b, state: b.state, locked: true}
	var err error
	switch {
	case len(q.accounts) == 0:
		err = tx.applyFirmLimits(q)
	case w.unusable != nil:
		err = w.unusable
	default:
		err = tx.applyLimits(&w.call, q)
	}
	if err != nil && !errors.Is(err, ErrForbidden) {
		rejectUnchecked(r.Verdict, err)
	}
	w.call.hide(r.Verdict, q.accounts)
	return err
}

func (tx *txn) applyFirmLimits(q *request) error {
	incident := tx.incident()
	switch {
	case !tx.loaded && tx.book.firmBinds.Load():
		return errNotRead
	case incident != nil && (incident.FirmStopLost || incident.FirmLimitsLost):
		return errIncident
	case q.ended:
		return nil
	}
	j := q.begin(tx)
	j.stops()
	j.rowsOf(theFirm, tx.settings(theFirm))
	j.addTo(q.Verdict)
	return nil
}

func (tx *txn) applyLimits(c *Call, q *request) error {
	if err := cmp.Or(tx.book.fits(&tx.Chain), tx.admit(trading)); err != nil {
		return err
	}
	if tx.book.options.RequireLimits && !tx.limitsSetUp() {
		return errNoLimits
	}
	if err := c.mayTrade(q.parties); err != nil {
		q.Verdict.Reject(trade.Reason{Code: trade.NotPermitted, Field: "account", Message: err.Error()})
		return err
	}
	j, refused := tx.decide(c, q, tx.limitsSetUp())
	if tx.err != nil {
		return tx.err
	}
	if refused != nil && !c.Risk {
		// Risk lacks only a reason, which a check does not take.
		j.reject(theFirm, trade.Reason{Code: trade.NotPermitted, Field: "replaces", Message: refused.Error()})
	}
	j.addTo(q.Verdict)
	return nil
}

// rejectUnchecked says why limits could not be checked. It keeps the store's own words from the broker,
// since they may name hosts.
func rejectUnchecked(v *trade.Verdict, cause error) {
	message := "the store of the limits is not available; send the same trade again"
	switch {
	case errors.Is(cause, errIncident) || errors.Is(cause, errClock) || errors.Is(cause, errNoLimits):
		message = cause.Error()
	case errors.Is(cause, ErrDamaged):
		message = "a stored entry that this trade needs is damaged; the gateway's log names it"
	}
	v.Reject(trade.Reason{Code: trade.LimitsUnavailable, Message: message})
}
