package limits

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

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
