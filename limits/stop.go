package limits

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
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

// unstoredStops must not be changed.
func (b *Book) unstoredStops() map[trade.Account]*Stop { return *b.unstored.Load() }

// setUnstored forgets the holder's for nil.
func (b *Book) setUnstored(holder trade.Account, stop *Stop) {
	b.noting.Lock()
	defer b.noting.Unlock()
	stops := maps.Clone(b.unstoredStops())
	stops[holder] = stop
	if stop == nil {
		delete(stops, holder)
	}
	b.unstored.Store(&stops)
}

func (b *Book) storeStops() {
	b.storing.Lock()
	defer b.storing.Unlock()
	for holder, stop := range b.unstoredStops() {
		_, err := b.stop(&Call{By: stop.By, Now: stop.Time, Reason: stop.Reason}, holder)
		if err == nil || errors.Is(err, ErrInvalid) {
			b.witness.forgetStop(holder)
			b.setUnstored(holder, nil)
		}
	}
}

// stopNote follows the witness's name in that of a file which keeps an unstored stop across a restart.
// The holder is in the name too, since a full disk takes a name but no content. The 1 is the format's version.
const stopNote = ".stop1-"

func (w *witness) stopPath(holder trade.Account) string {
	return w.path + stopNote + hex.EncodeToString([]byte(holder))
}

// noteStop needs no witness for a store that ends with the gateway.
func (w *witness) noteStop(holder trade.Account, stop *Stop) error {
	if w.path == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(w.path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(w.stopPath(holder), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	// The name alone is enough.
	_ = errors.Join(json.NewEncoder(file).Encode(stop), file.Sync(), file.Close())
	return nil
}

func (w *witness) forgetStop(holder trade.Account) {
	if w.path != "" {
		_ = os.Remove(w.stopPath(holder)) // one that stays only stops again
	}
}

// recallStops takes up the stops that the store had not taken when the gateway last ended.
func (b *Book) recallStops() {
	b.unstored.Store(&map[trade.Account]*Stop{})
	w := &b.witness
	if w.path == "" {
		return
	}
	now := b.options.Clock().In(trade.Frankfurt())
	files, _ := os.ReadDir(filepath.Dir(w.path)) // a first start has no folder yet
	for _, file := range files {
		name, isNote := strings.CutPrefix(file.Name(), filepath.Base(w.path)+stopNote)
		holder, err := hex.DecodeString(name)
		if !isNote || err != nil {
			continue
		}
		stop := Stop{By: "tesgate", Time: now, Reason: "set while the disk was full"}
		text, _ := os.ReadFile(w.stopPath(trade.Account(holder)))
		_ = json.Unmarshal(text, &stop) // what is cut short changes nothing
		b.setUnstored(trade.Account(holder), &stop)
	}
}
