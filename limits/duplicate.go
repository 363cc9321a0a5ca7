package limits

import (
	"cmp"
	"math/bits"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// duplicateWindow is how long the same terms under another id look like a slip.
const duplicateWindow = 10 * time.Minute

// duplicate warns of a trade that its accounts have just reserved or recorded under another id.
func (j *judgement) duplicate(now time.Time) {
	if len(j.charges) == 0 {
		return
	}
	terms := fingerprintOf(j.Trade, j.charges)
	latest := j.tx.recent.get(slotOf(terms))
	at := time.Unix(latest.At, 0)
	if latest.Print != terms || now.Sub(at).Abs() > duplicateWindow {
		return
	}
	id := latest.ID
	r := j.tx.trades.get(id)
	isAmended := j.superseded != nil && j.superseded.ID == id
	if r == nil || r.Entry != latest.Entry || r.State == trade.Released || isAmended {
		return
	}
	since := at.In(trade.Frankfurt()).Format(time.TimeOnly)
	const message = "the same trade was booked as %s at %s, and both would count"
	j.warn(theFirm, reason(trade.PossibleDuplicate, "id", id, message, id, since))
}

// recentTrade is the latest with some terms. They have a fixed number of slots, so they stay few; a trade with other
// terms that falls into the same slot takes it over, which costs at most a warning. The snapshot stores its fields.
type recentTrade struct {
	Print uint64
	ID    string
	Entry Place
	At    int64
}

func slotOf(fingerprint uint64) uint16 { return uint16(fingerprint ^ fingerprint>>32) }

// fingerprint is a hash like FNV-1a, which takes a number in one step.
// It is stored, so what goes into it is part of the store's format.
type fingerprint uint64

func (f *fingerprint) number(n int64) {
	high, low := bits.Mul64(uint64(*f)^uint64(n), 0x9e3779b97f4a7c15)
	*f = fingerprint(high ^ low)
}

func (f *fingerprint) text(s string) {
	for i := range len(s) {
		*f = (*f ^ fingerprint(s[i])) * 1099511628211
	}
	*f = (*f ^ 0xff) * 1099511628211
}

// fingerprintOf is the same for trades of one type, price and size between the same accounts in the same contracts.
func fingerprintOf(t *trade.Trade, charges []Charge) uint64 {
	f := fingerprint(14695981039346656037)
	f.text(string(cmp.Or(t.Type, trade.Block)))
	f.number(int64(t.Price))
	for i := range charges {
		c := &charges[i]
		f.text(string(c.Account))
		f.text(string(c.Side))
		f.number(int64(c.Quantity))
		f.text(string(c.Contract.Product))
		f.text(string(c.Contract.PutCall))
		f.number(int64(c.Contract.Expiry)<<8 | int64(c.Contract.Version))
		f.number(int64(c.Contract.Strike))
	}
	return uint64(f)
}
