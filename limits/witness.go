package limits

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/limits/internal/store"
)

// witnessVersion 1 had no store, no head of the log and no stops.
const witnessVersion = 2

// testimony is a small file outside the store. By it a gateway that starts knows the store that it left.
type testimony struct {
	Version int `json:"version"`
	// Store names the Redis and the prefix. It is empty for a state file.
	Store string `json:"store,omitzero"`
	storeSummary
	FirmBinds bool `json:"firm_binds,omitzero"`
	// Time is the gateway's clock, unless that was set for a rehearsal.
	Time time.Time `json:"time,omitzero"`
}

type witness struct {
	// path is empty where there is none.
	path, store string
	atStart     testimony

	// failure is that of the last write.
	failure lastError

	// mu guards the head that was written last.
	mu   sync.Mutex
	head store.Head
	// clock is the latest reading of a clock that no store holds to the time.
	clock time.Time
}

// open takes the file that the options name, unless that is another store's: then it takes one beside it.
func (w *witness) open(o *Options) error {
	w.path = o.Witness
	switch {
	case o.Redis != nil:
		w.store = o.StoreName + " " + o.Prefix
	case w.path == "" && o.File != "":
		w.path = o.File + ".witness"
	}
	if w.path == "" {
		return nil
	}
	err := w.read()
	if err == nil && w.atStart.Version == witnessVersion && w.atStart.Store != w.store {
		w.path += "." + digestOf([]byte(w.store))[:12]
		err = w.read()
	}
	if err != nil {
		return fmt.Errorf("cannot read the witness file %s; remove it once you have checked the store: %w", w.path, err)
	}
	w.clock = w.atStart.Time
	return nil
}

func (w *witness) read() error {
	w.atStart = testimony{}
	text, err := os.ReadFile(w.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = json.Unmarshal(text, &w.atStart)
	}
	if err == nil && (w.atStart.Version < 1 || w.atStart.Version > witnessVersion) {
		return fmt.Errorf("it has version %d, and this tesgate reads up to %d", w.atStart.Version, witnessVersion)
	}
	return err
}

// writeWitness notes the log's head if that has moved. While a loss is not reported, the old note is the evidence.
func (b *Book) writeWitness() {
	w := &b.witness
	w.mu.Lock()
	defer w.mu.Unlock()
	t := testimony{Version: witnessVersion, Store: w.store}
	b.mu.RLock()
	isOwn := b.state.seq > 0 && b.fits(&b.state.Chain) == nil
	moved := isOwn && *b.durable.Load() != w.head && b.suspected.Load() == nil
	if moved {
		t.storeSummary = b.summary()
		t.FirmBinds = b.firmBinds.Load()
	}
	b.mu.RUnlock()
	if !moved || w.path == "" {
		return
	}
	if b.options.HoldClock {
		t.Time = b.options.Clock()
	}
	noFolder := os.MkdirAll(filepath.Dir(w.path), 0o700)
	err := cmp.Or(noFolder, atomicfile.WriteBytes(w.path, 0o600, []byte(jsonOf(t)+"\n")))
	w.failure.Store(&err)
	if err == nil {
		w.head = t.Head
	}
}

// watchOwnClock stands in for the clock that a file lacks. It notices one that has gone back, also between two starts.
// One that jumps ahead cannot be told from a machine that slept.
func (b *Book) watchOwnClock() {
	const harmless = time.Hour
	if !b.options.HoldClock || b.redis != nil {
		return
	}
	now := b.options.Clock().Round(0)
	b.witness.mu.Lock()
	before := b.witness.clock
	b.witness.clock = now
	b.witness.mu.Unlock()

	b.mu.RLock()
	defer b.mu.RUnlock()
	if before.Sub(now) > harmless && b.state.limitsSetUp() {
		const form = "the gateway's clock has gone back by %s, from %s, so a day's limits could be used twice"
		message := fmt.Sprintf(form, before.Sub(now).Round(time.Minute), before.Format(time.RFC3339))
		b.suspect(&loss{Incident: Incident{Message: message}})
	}
}
