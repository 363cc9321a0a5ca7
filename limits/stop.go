package limits

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Stop is a kill switch that is on.
type Stop struct {
	By     string    `json:"by"`
	Time   time.Time `json:"time"`
	Reason string    `json:"reason,omitzero"`
	// Since is when it was first set, where it was set again while it stood.
	Since time.Time `json:"since,omitzero"`
}

func (s *Stop) since() time.Time { return cmp.Or(s.Since, s.Time) }

// renewed returns the stop of an entry, which goes on from s unless that is nil.
func (s *Stop) renewed(e *Entry) *Stop {
	next := &Stop{By: e.By, Time: e.Time, Reason: e.Reason}
	if s != nil {
		next.Since = s.since()
	}
	return next
}

// SetStop turns the kill switch of an account, or for an empty name the firm's, on or off.
// An account can be stopped before it has limits, and stays stopped when it gets them.
// A stop is never refused for its reason, which is cut to one line. One that the store does not take
// binds on this gateway all the same, and is stored as soon as it can be.
func (b *Book) SetStop(c Call, name trade.Account, on bool) (Account, error) {
	c.Reason = oneLine(c.Reason)
	if !on {
		return b.resume(&c, name)
	}
	a, err := b.stop(&c, name)
	if isOutage(err) {
		stop := &Stop{By: c.By, Time: c.Now.In(trade.Frankfurt()), Reason: c.Reason}
		until := "the store takes it"
		if b.witness.noteStop(name, stop) != nil {
			until += " or the gateway ends"
		}
		b.setUnstored(name, stop)
		err = fmt.Errorf("the stop binds on this gateway only, until %s: %w", until, err)
	}
	return a, err
}

func (b *Book) stop(c *Call, name trade.Account) (Account, error) {
	return b.changeAccount(c, urgent, name, func(tx *txn, own *settings) error {
		if err := tx.checkNewNames([]trade.Account{name}); err != nil {
			return refuse(ErrInvalid, "nothing is stopped: %v", err)
		}
		// Another's stop, or one for another reason, is news to whoever is about to resume.
		if own.Stop == nil || own.Stop.By != c.By || own.Stop.Reason != c.Reason {
			tx.append(c, &Entry{Kind: Stopped, Accounts: named(name)})
		}
		return nil
	})
}

func (b *Book) resume(c *Call, name trade.Account) (Account, error) {
	b.storeStops()
	return b.changeAccount(c, control, name, func(tx *txn, own *settings) error {
		switch {
		case b.unstoredStops()[name] != nil:
			return errors.New("the store has not taken the stop yet")
		case own.Stop == nil:
			return nil
		}
		if err := c.mustHave(own.Version, holderName(name)); err != nil {
			return err
		}
		return tx.change(c, Change{
			Account: name, Kind: Resumed, Stop: own.Stop, Version: own.Version, Loosens: []string{"the stop is lifted"},
		})
	})
}

// stopOf returns the kill switch that binds on this gateway, or nil.
func (tx *txn) stopOf(holder trade.Account) *Stop {
	return cmp.Or(tx.settings(holder).Stop, tx.book.unstoredStops()[holder])
}
