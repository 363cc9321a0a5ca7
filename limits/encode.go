package limits

import (
	"encoding/json"
	"strconv"

	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// Commits run one at a time, and encoding/json took a third of theirs. So this file writes what an ordinary
// reservation and its confirmation need. Anything else is left to encoding/json, whose text it is tested against.

// isOrdinary is false if any field is set that append does not write. A test fails for one that it forgets.
func (e *Entry) isOrdinary() bool {
	ofTrades := e.Returns != nil || e.TESIDBefore != "" || e.T7Error != "" || e.Breach || e.T7 != nil
	ofRisk := e.Limits != nil || e.LimitsBefore != nil || e.Details != nil || e.Override != nil || e.Proposal != nil
	ofUpkeep := e.Archive != nil || e.Note != nil || e.Incident != nil || e.Chain != nil || e.Kept != nil
	return !ofTrades && !ofRisk && !ofUpkeep && e.Corrections == nil && e.Event == "" && e.Seq == 0
}

func (e *Entry) append(b []byte) ([]byte, error) {
	o := wire.Begin(b)
	writePlace(&o, `,"entry":`, e.Place)
	o.Time(`,"time":`, e.Time)
	o.Text(`,"kind":`, string(e.Kind))
	o.Always(`,"by":`, e.By)
	o.Always(`,"program":`, e.Program)
	o.Text(`,"id":`, e.ID)
	wire.List(&o, `,"accounts":`, e.Accounts, wire.AppendWord)
	o.Text(`,"reason":`, e.Reason)
	o.Text(`,"refdata":`, e.Refdata)
	err := writeTrade(&o, e.Trade)
	if e.Verdict != nil {
		o.Take(wire.AppendVerdict(o.Key(`,"verdict":`), e.Verdict))
	}
	if len(e.Fed) > 0 {
		o.Take(append(o.Key(`,"fed":`), e.Fed...))
	}
	wire.List(&o, `,"reject_on":`, e.RejectOn, wire.AppendWord)
	wire.List(&o, `,"charges":`, e.Charges, appendCharge)
	o.Time(`,"due":`, e.Due)
	writePlace(&o, `,"releases":`, e.Releases)
	o.Text(`,"replaced_by":`, e.ReplacedBy)
	o.Text(`,"tes_id":`, e.TESID)
	writePlace(&o, `,"of":`, e.Of)
	return o.End(), err
}

func writeTrade(o *wire.Object, t *trade.Trade) error {
	if t == nil {
		return nil
	}
	if wire.IsOrdinary(t) {
		o.Take(wire.AppendTrade(o.Key(`,"trade":`), t))
		return nil
	}
	text, err := json.Marshal(t)
	o.Take(append(o.Key(`,"trade":`), text...))
	return err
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
	if c.Notional.valued {
		o.Always(`,"notional":`, c.Notional.String())
	}
	return o.End()
}

// AppendJSON appends what json.Marshal makes of the reservation, at a fraction of its cost.
func (r *Reservation) AppendJSON(b []byte) ([]byte, error) {
	if r.Override != nil || r.Trade == nil || len(r.Accounts) == 0 || r.Due.IsZero() || r.T7 != nil {
		text, err := json.Marshal(r)
		return append(b, text...), err
	}
	// The fields go on where the verdict's end.
	b = wire.AppendVerdict(b, &r.Verdict)
	joint := len(b) - 1
	o := wire.Begin(b[:joint])
	err := writeTrade(&o, r.Trade)
	wire.List(&o, `,"accounts":`, r.Accounts, wire.AppendWord[trade.Account])
	writePlace(&o, `,"entry":`, r.Entry)
	o.Take(strconv.AppendInt(o.Key(`,"version":`), r.Version, 10))
	o.Time(`,"reserved_at":`, r.ReservedAt)
	o.Always(`,"reserved_by":`, r.ReservedBy)
	o.Time(`,"due":`, r.Due)
	o.Take(strconv.AppendBool(o.Key(`,"overdue":`), r.Overdue))
	o.Flag(`,"breach":`, r.Breach)
	o.Text(`,"tes_id":`, r.TESID)
	o.Text(`,"replaced_by":`, r.ReplacedBy)
	o.Text(`,"t7_error":`, r.T7Error)
	o.Time(`,"changed_at":`, r.ChangedAt)
	o.Text(`,"changed_by":`, r.ChangedBy)
	o.Text(`,"reason":`, r.Reason)
	b = o.End()
	b[joint] = ','
	return b, err
}
