package limits

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Format 1 kept a holder's whole use in one row, and marked open reservations in a bitmap.
const (
	usePrefix1  = "use:"
	openPrefix1 = "open:"
)

// upgradeChunk keeps each commit of an upgrade short.
const upgradeChunk = 500

// upgrade turns a store of format 1 into format 2, and does nothing to any other.
//
// Its first commit sets the format, which locks out the gateways of format 1. The steps after it fill the new tables
// from the old ones, and may be repeated; the last drops the old ones. So whichever gateway starts next finishes an
// upgrade that was cut off, and several may work at it together.
func (b *Book) upgrade() error {
	tx := &txn{book: b}
	if !errors.Is(load[header](tx, headerKey).check(b.options.Demo), errUpgrading) {
		return nil
	}
	if !b.upgrading.TryLock() {
		return errUpgrading
	}
	defer b.upgrading.Unlock()
	for _, step := range []func() error{b.beginUpgrade, b.upgradeUse, b.upgradeTrades, b.endUpgrade} {
		if err := step(); err != nil {
			return fmt.Errorf("cannot upgrade the store of the limits to format %d: %w", format, err)
		}
	}
	return nil
}

// upgradeStep does nothing once another gateway has finished the upgrade.
func (b *Book) upgradeStep(apply func(*txn)) error {
	step := &change{lane: upgrading, apply: func(tx *txn) error {
		h := load[header](tx, headerKey)
		if h.Upgrading || h.Format == 1 {
			apply(tx)
		}
		return nil
	}}
	return errors.Join(b.changes.DoFirst(step), step.err)
}

func (b *Book) beginUpgrade() error {
	err := b.upgradeStep(func(tx *txn) {
		h := edit[header](tx, headerKey)
		if h.Format == 1 {
			h.Lineage = rand.Text()
		}
		h.Format = format
		h.Upgrading = true
	})
	if err != nil {
		return err
	}
	// Only from here on is every commit in the store's log.
	for reloaded := false; !reloaded && err == nil; {
		head, _ := b.mirror.currentHead()
		reloaded, err = b.reload(head, false)
	}
	return err
}

func (b *Book) upgradeUse() error {
	type holderUse struct {
		holder trade.Account
		use    []Use
	}
	tx := &txn{book: b}
	for _, name := range tx.names(daysTable) {
		day, err := trade.ParseDate(name)
		if err != nil {
			return err
		}
		var holders []holderUse
		err = b.store.Scan(usePrefix1+name, func(key store.Key, text []byte) error {
			var one holderUse
			if account, ok := strings.CutPrefix(key.Name, "account:"); ok {
				one.holder = trade.Account(account)
			}
			if err := json.Unmarshal(text, &one.use); err != nil {
				return damagedRow(key, err)
			}
			holders = append(holders, one)
			return nil
		})
		if err != nil {
			return err
		}
		const holdersPerCommit = 20
		for chunk := range slices.Chunk(holders, holdersPerCommit) {
			err := b.upgradeStep(func(tx *txn) {
				for _, one := range chunk {
					tx.setUse(day, one.holder, one.use)
				}
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (tx *txn) setUse(day trade.Date, holder trade.Account, use []Use) {
	byProduct := map[trade.ProductCode]useLines{}
	for _, u := range use {
		byProduct[u.Product] = append(byProduct[u.Product], useLine{
			class: u.Class, currency: u.Currency, unvalued: u.Unvalued,
			quantity: [2]trade.Quantity{u.Bought, u.Sold},
			notional: [2]money{moneyOf(u.BoughtNotional), moneyOf(u.SoldNotional)},
		})
	}
	for product, lines := range byProduct {
		tx.put(useKey(day, holder, product), lines.text())
	}
}

// upgradeTrades indexes the open reservations and the TES ids.
func (b *Book) upgradeTrades() error {
	var ids []string
	err := b.store.Scan(tradesTable, func(key store.Key, _ []byte) error {
		ids = append(ids, key.Name)
		return nil
	})
	if err != nil {
		return err
	}
	for chunk := range slices.Chunk(ids, upgradeChunk) {
		err := b.upgradeStep(func(tx *txn) {
			tx.fetchTrades(chunk)
			for _, id := range chunk {
				tx.upgradeOne(id)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// upgradeOne passes over a trade whose rows are damaged: it goes on failing its own requests, as it did before.
func (tx *txn) upgradeOne(id string) {
	if tx.err != nil {
		return
	}
	booked := tx.booking(id)
	if booked == nil {
		tx.err = tx.storeErr
		return
	}
	if booked.State == trade.Reserved {
		tx.indexOpen(booked.entry.Place, booked.entry.Accounts, true)
	}
	tx.upgradeTrade(id)
}

func (b *Book) endUpgrade() error {
	return b.upgradeStep(func(tx *txn) {
		for _, day := range tx.names(daysTable) {
			tx.drop(usePrefix1 + day)
			tx.drop(openPrefix1 + day)
		}
		edit[header](tx, headerKey).Upgrading = false
	})
}
