package limits

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// KeptRefdata says that a version of the reference data is in the store, whole.
type KeptRefdata struct {
	Version string `json:"version"`
	SHA256  string `json:"sha256"`
	// Name is that of the content. It is never used twice, so that dropping one copy cannot hit another.
	Name string     `json:"name"`
	On   trade.Date `json:"kept_on"`
}

func digestOf(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

var errNotKept = errors.New("the version of the reference data is not in the store")

// citing makes a change whose entry cites the verdict's reference data, which it keeps first if need be.
// Only the calls that cite the missing version wait for that.
func citing[T any](b *Book, c *Call, r Request, decide func(*txn) (T, error)) (none T, _ error) {
	version := r.Verdict.Refdata
	guarded := func(tx *txn) (T, error) {
		if version != "" && tx.versions.get(version) == nil {
			return none, errNotKept
		}
		return decide(tx)
	}
	b.warm(r.Trade.ID, r.Trade.Replaces)
	outcome, err := decided(b, c, guarded)
	if !errors.Is(err, errNotKept) {
		return outcome, err
	}
	if err := b.keep(c, version, r.WriteRefdata); err != nil {
		return none, err
	}
	return decided(b, c, guarded)
}

// KeepRefdata stores a version of the reference data ahead of the first entry that cites it, which then need not wait.
// While no account is set up it does nothing and reports false.
func (b *Book) KeepRefdata(c Call, version string, write func(io.Writer) error) (bool, error) {
	if b.progress().Accounts == 0 {
		return false, nil
	}
	err := b.keep(&c, version, write)
	return err == nil, err
}

func (b *Book) kept(version string) (*KeptRefdata, error) {
	return read(b, func(tx *txn) (*KeptRefdata, error) { return tx.versions.get(version), nil })
}

func (b *Book) keep(c *Call, version string, write func(io.Writer) error) error {
	_, err, _ := b.keeping.Do(version, func() (any, error) { return nil, b.storeVersion(c, version, write) })
	return err
}

func (b *Book) storeVersion(c *Call, version string, write func(io.Writer) error) error {
	first, err := b.kept(version)
	if first != nil || err != nil {
		return err
	}
	if write == nil {
		return errNotKept
	}
	// Content would be written even to a Redis that is full.
	condition, err := b.probeStore()
	if err != nil || condition.Unwritable != nil {
		return errors.Join(err, condition.Unwritable)
	}
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("cannot write version %s of the reference data: %w", version, err)
	}
	own := &KeptRefdata{version, digestOf(content.Bytes()), "refdata:" + rand.Text(), c.day()}
	if err := b.log.Put(own.Name, store.Head{}, content.Bytes()); err != nil {
		return err
	}
	err = b.update(c, control, func(tx *txn) error {
		first = tx.versions.get(version)
		if first == nil {
			tx.append(c, &Entry{Kind: refdataKept, Kept: own})
		}
		return nil
	})
	if err == nil && first != nil && first.Name != own.Name {
		return b.log.Delete(own.Name)
	}
	return err
}

// Refdata returns a version of the reference data as it was written for the first entry that cites it.
func (b *Book) Refdata(version string) ([]byte, error) {
	kept, err := b.kept(version)
	switch {
	case err != nil:
		return nil, err
	case kept == nil:
		return nil, refuse(ErrNotFound, "the journal keeps no version %.60q of the reference data", version)
	}
	content, err := kept.content(b.log)
	return content, b.noteDamage(err)
}

func (k *KeptRefdata) content(log store.Log) ([]byte, error) {
	content, err := log.Get(k.Name)
	if err == nil && digestOf(content) != k.SHA256 {
		return nil, fmt.Errorf("the stored copy of version %s of the reference data %w", k.Version, ErrDamaged)
	}
	return content, err
}
