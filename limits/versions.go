package limits

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// pieceSize keeps the commit that carries a piece of reference data, and the reservations in it, quick.
const pieceSize = 256 << 10

// keptVersion says that a version of the reference data is in the store, whole.
type keptVersion struct {
	SHA256 string     `json:"sha256"`
	Pieces int64      `json:"pieces"`
	KeptOn trade.Date `json:"kept_on"`
	// CitedOn lists the days, not yet archived, whose entries cite it.
	CitedOn []trade.Date `json:"cited_on,omitempty"`
}

func (k *keptVersion) detach() { k.CitedOn = slices.Clone(k.CitedOn) }

// table is named by content, so that two gateways that write one version differently cannot mix their pieces.
func (k *keptVersion) table() string { return "refdata:" + k.SHA256 }

func digestOf(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// KeepRefdata stores a version of the reference data ahead of the first entry that cites it, which then need not wait.
// While no account is set up it does nothing and reports false.
func (b *Book) KeepRefdata(c Call, version string, write func(io.Writer) error) (bool, error) {
	tx := b.read()
	if load[header](tx, headerKey).Accounts == 0 {
		return false, tx.err
	}
	err := b.keep(&c, version, write)
	return err == nil, err
}

func (b *Book) keep(c *Call, version string, write func(io.Writer) error) error {
	_, err, _ := b.keeping.Do(version, func() (any, error) {
		tx := b.read()
		if tx.has(versionKey(version)) || tx.err != nil {
			return nil, tx.err
		}
		if write == nil {
			return nil, errNotKept
		}
		var content bytes.Buffer
		if err := write(&content); err != nil {
			return nil, fmt.Errorf("cannot write version %s of the reference data: %w", version, err)
		}
		return nil, b.storeVersion(c, version, content.Bytes())
	})
	return err
}

func (b *Book) storeVersion(c *Call, version string, content []byte) error {
	kept := keptVersion{SHA256: digestOf(content), KeptOn: c.day()}
	for piece := range slices.Chunk(content, pieceSize) {
		err := b.update(c, control, func(tx *txn) error {
			tx.put(store.Numbered(kept.table(), kept.Pieces), piece)
			return nil
		})
		if err != nil {
			return err
		}
		kept.Pieces++
	}
	return b.update(c, control, func(tx *txn) error {
		if !tx.has(versionKey(version)) {
			tx.put(versionKey(version), tx.encode(kept))
		}
		return nil
	})
}

// Refdata returns a version of the reference data as it was written for the first entry that cites it.
func (b *Book) Refdata(version string) ([]byte, error) {
	tx := b.read()
	kept := load[keptVersion](tx, versionKey(version))
	if kept.SHA256 == "" {
		return nil, tx.or(refuse(ErrNotFound, "the journal keeps no version %.60q of the reference data", version))
	}
	var content []byte
	for i := range kept.Pieces {
		content = append(content, tx.text(store.Numbered(kept.table(), i))...)
	}
	if digestOf(content) != kept.SHA256 {
		return nil, tx.or(errors.New("the stored copy of version " + version + " of the reference data is damaged"))
	}
	return content, nil
}

// forgetVersions drops the versions that an archived day was the last to cite, and older ones that none cited.
func (tx *txn) forgetVersions(versions []string, archived trade.Date) {
	for _, version := range versions {
		key := versionKey(version)
		kept := load[keptVersion](tx, key)
		if kept.SHA256 == "" || kept.KeptOn > archived && !slices.Contains(kept.CitedOn, archived) {
			continue
		}
		kept = edit[keptVersion](tx, key)
		kept.CitedOn = slices.DeleteFunc(kept.CitedOn, func(d trade.Date) bool { return d == archived })
		if len(kept.CitedOn) == 0 {
			tx.drop(kept.table())
			tx.put(key, nil)
		}
	}
}
