package limits

import (
	"cmp"
	"errors"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// View answers plain checks. It reads each row once, so use one for one request, however many trades that holds.
// It is not safe for concurrent use.
type View struct {
	book    *Book
	tx      *txn
	request request
}

// View reads nothing yet.
func (b *Book) View() *View { return &View{book: b} }

// Look adds to the verdict what Reserve would, and changes nothing. While no limits are set up it applies only the
// stops. On any error the verdict is a rejection.
func (w *View) Look(c Call, r Request) error {
	// The view outlives this trade, whose text the caller may overwrite with the next.
	t := *r.Trade
	t.ID = strings.Clone(t.ID)
	t.Replaces = strings.Clone(t.Replaces)
	t.Account = trade.Account(strings.Clone(string(t.Account)))
	t.Sides = append([]trade.Party(nil), t.Sides...)
	for i := range t.Sides {
		t.Sides[i].Account = trade.Account(strings.Clone(string(t.Sides[i].Account)))
	}
	r.Trade = &t

	w.request.prepare(r, trade.DayOf(cmp.Or(t.At, c.Now)))
	if len(w.request.accounts) == 0 {
		return nil
	}
	if w.tx == nil {
		w.tx = w.book.read()
	}
	err := w.tx.look(&c, &w.request)
	if err != nil && !errors.Is(err, ErrForbidden) {
		unavailable(r.Verdict)
	}
	return err
}
