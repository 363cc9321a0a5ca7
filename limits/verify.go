package limits

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// ErrDamaged says that stored bytes are not those that were written. The error names them.
var ErrDamaged = store.ErrDamaged

// Proof is the part of the log that was verified. Whoever notes Head can later show that nothing before it has changed.
type Proof struct {
	Entries int64 `json:"entries"`
	// From and To are the Seq of the first and the last entry.
	From int64 `json:"from"`
	To   int64 `json:"to"`
	// Head is the SHA-256 of the last record, which holds that of the one before.
	Head string `json:"head"`
}

// Verify reads all that is stored. It proves that the records form one chain which holds every day that is not
// archived, the snapshot and this gateway's own state; and that the kept reference data is what the entries cite.
func (b *Book) Verify(ctx context.Context) (Proof, error) {
	known := b.damage.Load()
	proof, err := b.verify(ctx)
	if errors.Is(err, store.ErrTrimmed) || errors.Is(err, ErrDamaged) {
		// An archive may have trimmed the log meanwhile.
		proof, err = b.verify(ctx)
	}
	if errors.Is(err, store.ErrTrimmed) || errors.Is(err, store.ErrDiverged) {
		err = fmt.Errorf("the store of the limits %w: %w", ErrDamaged, err)
	}
	if err == nil {
		// Damage that was found meanwhile may lie in what had been read already.
		b.damage.CompareAndSwap(known, nil)
	}
	return proof, b.noteDamage(err)
}

func (b *Book) verify(ctx context.Context) (proof Proof, err error) {
	snapshot, err := storedSnapshot(b.log)
	if err != nil {
		return proof, err
	}
	var needed int64
	var versions map[string]*KeptRefdata
	own, err := read(b, func(tx *txn) (store.Head, error) {
		needed = tx.journal.firstSeq(snapshot.Before.Seq + 1)
		versions = tx.versions.all()
		return tx.head, nil
	})
	if err != nil || own.Seq == 0 {
		return proof, err
	}
	first, err := b.log.Read(0, 1)
	switch {
	case err != nil:
		return proof, err
	case len(first) == 0 || first[0].Before.Seq >= needed:
		return proof, fmt.Errorf("%w: the entries from %d on are missing", store.ErrTrimmed, needed)
	}
	proof.From = split(&first[0]).first
	unmet := map[store.Head]bool{own: true, snapshot.Before: true}
	err = store.Walk(b.log, first[0].Before, func(record *store.Record) error {
		delete(unmet, record.Head)
		proof.Entries += split(record).count
		proof.To = record.Head.Seq
		proof.Head = hex.EncodeToString(record.Head.Hash[:])
		return ctx.Err()
	})
	for head := range unmet {
		if err == nil && head.Seq > first[0].Before.Seq {
			err = fmt.Errorf("%w: it does not hold entry %d as it was written", store.ErrDiverged, head.Seq)
		}
	}
	for _, kept := range versions {
		if err == nil {
			_, err = kept.content(b.log)
		}
	}
	return proof, err
}

// noteDamage passes an error on, and keeps it for Health if it tells of damage.
func (b *Book) noteDamage(err error) error {
	if errors.Is(err, ErrDamaged) {
		b.damage.Store(&err)
	}
	return err
}
