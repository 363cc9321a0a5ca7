package limits

import (
	"cmp"
	"errors"

	"github.com/tesgate/tesgate/trade"
)

// View answers plain checks. It proves the gateway's copy of the store current once, so use one for one request,
// however many trades that holds. It is not safe for concurrent use.
type View struct {
	tx *txn
	// current is set once the store was asked.
	current bool
	call    *Call
	request *request
}

// View reads nothing yet.
func (b *Book) View() *View { return &View{tx: &txn{book: b}, call: new(Call), request: new(request)} }

// Reset readies the view for another request, and keeps its memory.
func (w *View) Reset() {
	*w.tx = txn{book: w.tx.book}
	w.current = false
}

// Expect lets the trades of a batch share their trips to the store. The view calls ids at most once, when it first
// meets an id that may be taken. They are those of all the trades, and those that they replace.
func (w *View) Expect(ids func() []string) {
	w.tx.beforeTrip = func() { w.tx.fetchTrades(ids()) }
}

var errNoLimits = errors.New("no limits are set up, and this gateway requires them")

// Look adds to the verdict what Reserve would, and changes nothing. While no limits are set up it applies only the
// stops, unless the options require limits. On any error the verdict is a rejection.
func (w *View) Look(c Call, r Request) error {
	*w.call = c
	w.request.prepare(r, trade.DayOf(cmp.Or(r.Trade.At, c.Now)))
	if len(w.request.accounts) == 0 {
		return nil
	}
	if !w.current {
		w.tx.storeErr = w.tx.book.current()
		w.current = true
	}
	err := w.look()
	if err != nil && !errors.Is(err, ErrForbidden) {
		rejectUnchecked(r.Verdict, err)
	}
	return err
}

func (w *View) look() error {
	tx := w.tx
	tx.book.mirror.mu.RLock()
	defer tx.book.mirror.mu.RUnlock()
	tx.locked = true
	// A damaged row fails only the trades that need it.
	tx.err = tx.storeErr
	if tx.err == nil {
		tx.fail(tx.admit(trading))
	}
	if tx.book.options.RequireLimits && !tx.limitsSetUp() {
		tx.fail(errNoLimits)
	}
	return tx.look(w.call, w.request)
}

// rejectUnchecked says why limits could not be checked. It keeps the store's own words from the broker,
// since they may name hosts.
func rejectUnchecked(v *trade.Verdict, cause error) {
	message := "the store of the limits is not available; send the same trade again"
	switch {
	case errors.Is(cause, errIncident) || errors.Is(cause, errClock) || errors.Is(cause, errNoLimits):
		message = cause.Error()
	case errors.Is(cause, errDamaged):
		message = "a stored row that this trade needs is damaged; the gateway's log names it"
	}
	v.Reject(trade.Reason{Code: trade.LimitsUnavailable, Message: message})
}
