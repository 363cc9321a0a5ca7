package limits

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/tesgate/tesgate/internal/atomicfile"
)

const witnessVersion = 1

// witness is a small file outside the store. By it a gateway that starts knows the store that it left.
type witness struct {
	Version int `json:"version"`
	storeSummary
	// Time is the gateway's clock, unless that was set for a rehearsal.
	Time time.Time `json:"time,omitzero"`
}

func (b *Book) readWitness() error {
	path := b.options.Witness
	if path == "" {
		return nil
	}
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var w witness
	if err == nil {
		err = json.Unmarshal(text, &w)
	}
	if err == nil && w.Version != witnessVersion {
		err = fmt.Errorf("it has version %d, and this tesgate reads %d", w.Version, witnessVersion)
	}
	if err != nil {
		return fmt.Errorf("cannot read the witness file %s; remove it once you have checked the store: %w", path, err)
	}
	b.witnessed = w.storeSummary
	b.clockSeen = w.Time
	return nil
}

// writeWitness notes the mirror's head if that has moved. While a loss is not reported, the old note is the evidence.
func (b *Book) writeWitness() {
	if b.options.Witness == "" {
		return
	}
	b.witnessing.Lock()
	defer b.witnessing.Unlock()
	w := witness{Version: witnessVersion}
	b.mirror.mu.RLock()
	moved := b.mirror.head.Revision() > 0 && b.mirror.head != b.witnessedHead
	if moved {
		w.storeSummary = b.mirror.summary(false)
	}
	b.mirror.mu.RUnlock()
	if !moved || b.suspected.Load() != nil {
		return
	}
	if b.options.Clock != nil {
		w.Time = b.options.Clock()
	}
	text, err := json.Marshal(w)
	if err == nil {
		err = atomicfile.WriteBytes(b.options.Witness, 0o600, append(text, '\n'))
	}
	b.witnessFailure.Store(&err)
	if err == nil {
		b.witnessedHead = w.Head
	}
}
