package limits

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// breaches maps the id of each of a day's breaches to its entry.
var breaches = declareDaily("breaches", held)

// Breaches lists the executions that broke a stop or a limit on a day, as they now stand, oldest first.
func (b *Book) Breaches(c Call, day trade.Date) ([]Reservation, error) {
	tx := b.read()
	if err := tx.mustHoldUse(day); err != nil {
		return nil, err
	}
	ids := tx.names(breaches.on(day).name)
	var keys []store.Key
	for _, id := range ids {
		keys = append(keys, tradeKey(id), entryKey(*load[Place](tx, breaches.on(day).key(id))))
	}
	tx.fetch(keys...)

	found := []Reservation{}
	for _, id := range ids {
		booked := tx.booking(id)
		if booked != nil && booked.entry.Breach && booked.Entry.Day == day && c.reaches(booked.entry.Trade) {
			found = append(found, booked.show(&c))
		}
	}
	slices.SortFunc(found, func(a, b Reservation) int { return cmp.Compare(a.Entry.Number, b.Entry.Number) })
	return found, tx.err
}
