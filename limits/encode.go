package limits

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// Commits run one at a time, and encoding/json took a third of theirs. So this file writes what an ordinary
// reservation and its confirmation need. Anything else is left to encoding/json, whose text it is tested against.

func (tx *txn) encodeEntry(e *Entry) []byte {
	if tx.batch == nil || !e.isOrdinary() {
		return tx.encode(e)
	}
	tx.book.entryText = e.append(tx.book.entryText[:0])
	return slices.Clone(tx.book.entryText)
}

// isOrdinary is false if any field is set that append does not write.
func (e *Entry) isOrdinary() bool {
	rest := *e
	rest.Place, rest.Time, rest.Kind, rest.By, rest.Program = Place{}, time.Time{}, "", "", ""
	rest.ID, rest.Accounts, rest.Refdata, rest.Trade, rest.Verdict = "", nil, "", nil, nil
	rest.Fed, rest.RejectOn, rest.Charges, rest.Due, rest.TESID, rest.Of = nil, nil, nil, time.Time{}, "", Place{}
	return e.Trade != nil && wire.IsOrdinary(e.Trade) && reflect.ValueOf(&rest).Elem().IsZero()
}

func (e *Entry) append(b []byte) []byte {
	o := wire.Begin(b)
	writePlace(&o, `,"entry":`, e.Place)
	o.Time(`,"time":`, e.Time)
	o.Text(`,"kind":`, string(e.Kind))
	o.Always(`,"by":`, e.By)
	o.Always(`,"program":`, e.Program)
	o.Text(`,"id":`, e.ID)
	wire.List(&o, `,"accounts":`, e.Accounts, wire.AppendWord)
	o.Text(`,"refdata":`, e.Refdata)
	o.Take(wire.AppendTrade(o.Key(`,"trade":`), e.Trade))
	if e.Verdict != nil {
		o.Take(wire.AppendVerdict(o.Key(`,"verdict":`), e.Verdict))
	}
	if len(e.Fed) > 0 {
		o.Take(append(o.Key(`,"fed":`), e.Fed...))
	}
	wire.List(&o, `,"reject_on":`, e.RejectOn, wire.AppendWord)
	wire.List(&o, `,"charges":`, e.Charges, appendCharge)
	o.Time(`,"due":`, e.Due)
	o.Text(`,"tes_id":`, e.TESID)
	writePlace(&o, `,"of":`, e.Of)
	return o.End()
}

func writePlace(o *wire.Object, key string, place Place) {
	if place != (Place{}) {
		o.Take(append(place.append(append(o.Key(key), '"')), '"'))
	}
}

func appendCharge(b []byte, c *Charge) []byte {
	o := wire.Begin(b)
	o.Always(`,"account":`, string(c.Account))
	o.Take(wire.AppendContract(o.Key(`,"contract":`), &c.Contract))
	o.Text(`,"class":`, string(c.Class))
	o.Text(`,"side":`, string(c.Side))
	o.Count(`,"quantity":`, c.Quantity)
	o.Text(`,"currency":`, string(c.Currency))
	if c.Notional != nil {
		o.Always(`,"notional":`, c.Notional.String())
	}
	return o.End()
}

func (s *standing) append(b []byte) []byte {
	o := wire.Begin(b)
	writePlace(&o, `,"entry":`, s.Entry)
	o.Always(`,"state":`, string(s.State))
	s.writeChange(&o)
	return o.End()
}

func (s *standing) writeChange(o *wire.Object) {
	o.Text(`,"tes_id":`, s.TESID)
	o.Text(`,"replaced_by":`, s.ReplacedBy)
	o.Text(`,"t7_error":`, s.T7Error)
	o.Time(`,"changed_at":`, s.ChangedAt)
	o.Text(`,"changed_by":`, s.ChangedBy)
	o.Text(`,"reason":`, s.Reason)
}

// AppendJSON appends what json.Marshal makes of the reservation, at a fraction of its cost.
func (r *Reservation) AppendJSON(b []byte) ([]byte, error) {
	if r.Override != nil || r.Trade == nil || len(r.Accounts) == 0 || r.Due.IsZero() || !wire.IsOrdinary(r.Trade) {
		text, err := json.Marshal(r)
		return append(b, text...), err
	}
	// The fields go on where the verdict's end.
	b = wire.AppendVerdict(b, &r.Verdict)
	joint := len(b) - 1
	o := wire.Begin(b[:joint])
	o.Take(wire.AppendTrade(o.Key(`,"trade":`), r.Trade))
	wire.List(&o, `,"accounts":`, r.Accounts, wire.AppendWord[trade.Account])
	writePlace(&o, `,"entry":`, r.Entry)
	o.Time(`,"reserved_at":`, r.ReservedAt)
	o.Always(`,"reserved_by":`, r.ReservedBy)
	o.Time(`,"due":`, r.Due)
	o.Take(strconv.AppendBool(o.Key(`,"overdue":`), r.Overdue))
	o.Flag(`,"breach":`, r.Breach)
	change := standing{
		TESID: r.TESID, ReplacedBy: r.ReplacedBy, T7Error: r.T7Error,
		ChangedAt: r.ChangedAt, ChangedBy: r.ChangedBy, Reason: r.Reason,
	}
	change.writeChange(&o)
	b = o.End()
	b[joint] = ','
	return b, nil
}
