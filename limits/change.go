package limits

import (
	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// change is one call's part of a batch.
type change struct {
	day trade.Date
	// keys are fetched from Redis for the whole batch in one trip; any other row costs a trip of its own.
	keys []store.Key
	// apply refuses before it writes anything. It runs again if another gateway commits first.
	apply   func(*txn) error
	refusal error
}

// change returns once what apply did, and what it saw, is durable.
func (b *Book) change(c *Call, keys []store.Key, apply func(*txn) error) error {
	if err := checkText("reason", c.Reason, maxReason); err != nil {
		return err
	}
	one := &change{day: c.day(), keys: keys, apply: apply}
	if err := b.changes.Do(one); err != nil {
		return err
	}
	return one.refusal
}

func (b *Book) commit(changes []*change) error {
	tables := tablesOf(changes[0].day)
	likely := func() []store.Key {
		// The marks that the last batch wrote are most likely this one's too, which saves a trip.
		keys := append(make([]store.Key, 0, 8*len(changes)+3), tables.dayKey(), tables.marksKey(b.lastEntry+1))
		for _, one := range changes {
			keys = append(keys, one.keys...)
		}
		return keys
	}
	return b.store.Update(likely, func(get store.Get) ([]store.Write, error) {
		x := b.begin(get, 2*len(changes)+24, nil)
		for _, one := range changes {
			if load[Day](x, tablesOf(one.day).dayKey()).Archived {
				one.refusal = refuse(ErrConflict, "the gateway's clock says %s, a day that is archived", one.day)
			} else if x.err == nil {
				one.refusal = one.apply(x)
			}
		}
		b.lastEntry = load[Day](x, tables.dayKey()).Entries
		return x.writes()
	})
}
