package limits

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// priority says how soon a change is made, and what refuses it.
type priority int

const (
	// trading is refused while an incident stands.
	trading priority = iota
	// control is risk's work on the limits, which goes on during an incident.
	control
	// upkeep makes room, so it works on a full Redis.
	upkeep
	// urgent is the kill switch: it goes ahead of the queue, and works on a full Redis and with a wrong clock.
	urgent
)

// change is one call's part of a commit.
type change struct {
	call     *Call
	priority priority
	// decide reads the state and appends entries. It may run more than once.
	// An error other than a *Proposed undoes what it appended.
	decide func(*txn) error
	err    error
}

// update returns once what decide appended, and what it saw, is durable.
func (b *Book) update(c *Call, p priority, decide func(*txn) error) error {
	if err := checkText("reason", c.Reason, maxReason); err != nil {
		return err
	}
	if p == urgent {
		// A stop is made whatever the clock says, but belongs in the journal of the store's day.
		c.Now = c.Now.Add(-b.clockOffset())
	}
	one := &change{call: c, priority: p, decide: decide}
	join := b.changes.Do
	if p >= upkeep {
		join = b.changes.DoFirst
	}
	if err := join(one); err != nil {
		return err
	}
	return one.err
}

// decided is update for a step of trading that has an outcome. After an error it has none.
func decided[T any](b *Book, c *Call, decide func(*txn) (T, error)) (outcome T, _ error) {
	err := b.update(c, trading, func(tx *txn) (err error) {
		outcome, err = decide(tx)
		return err
	})
	if err != nil {
		return *new(T), err
	}
	return outcome, nil
}

// updateEverywhere is update for a change that must bind the checks of every gateway once its call returns.
func (b *Book) updateEverywhere(c *Call, p priority, decide func(*txn) error) error {
	err := b.update(c, p, decide)
	if err == nil && b.redis != nil {
		b.redis.AwaitReaders(b.progress().Binding)
	}
	return err
}

const (
	// shareFor is how long a gateway takes turns after it has met another's commit.
	shareFor = time.Second
	// maxAttempts is reached only if turns fail: a gateway in its turn is overtaken only if it stalls.
	maxAttempts = 12
	// A gateway is busy for busyFor after a commit of so many changes.
	busyChanges = 4
	busyFor     = 50 * time.Millisecond
)

// commit makes one batch of changes, with optimistic concurrency: they are decided again if another gateway has
// committed meanwhile.
func (b *Book) commit(changes []*change) error {
	for range maxAttempts {
		began := time.Now()
		err := b.attempt(b.turn, changes)
		b.turn = turn{}
		if len(changes) >= busyChanges {
			b.busyUntil.Store(b.uptime() + int64(busyFor))
		}
		if !errors.Is(err, store.ErrOvertaken) {
			return err
		}
		b.noteShared()
		b.awaitTurn(2 * time.Since(began))
	}
	return store.ErrOvertaken
}

// turn is what a gateway learnt as it waited for the others: their records, or why Redis failed.
type turn struct {
	missed []store.Record
	err    error
}

// awaitTurn does nothing unless this gateway has just met another. A commit gathers changes until it returns.
func (b *Book) awaitTurn(hold time.Duration) {
	if b.uptime() < b.sharedUntil.Load() {
		b.turn.missed, b.turn.err = b.redis.AwaitTurn(b.Seq(), hold)
	}
}

func (b *Book) noteShared() {
	if b.redis != nil {
		b.sharedUntil.Store(b.uptime() + int64(shareFor))
	}
}

func (b *Book) attempt(turn turn, changes []*change) (err error) {
	b.advancing.Lock()
	defer b.advancing.Unlock()
	defer recoverInto(&err)
	defer func() {
		if err != nil && !errors.Is(err, store.ErrOvertaken) {
			// The next check finds out whether Redis is still there.
			b.leasedUntil.Store(0)
		}
	}()
	if turn.err != nil {
		return turn.err
	}
	if err := b.takeIn(turn.missed); err != nil {
		return err
	}
	if err := b.fits(&b.state.Chain); err != nil {
		return err
	}
	reported := b.suspected.Load()
	tx := b.decideAll(reported, changes)
	record := b.writer.seal(b.state.head, tx.seq)
	// With nothing to append, this still proves that what the changes saw is current and durable.
	err = b.log.Append(record, changes[0].priority >= upkeep || record.Stored == nil)
	if errors.Is(err, store.ErrOvertaken) {
		return cmp.Or(b.catchUp(), err)
	}
	if err != nil {
		return err
	}
	b.durable.Store(&record.Head)
	for _, e := range tx.entries {
		b.state.journal.remember(e)
	}
	if record.Stored != nil {
		err = b.publish(&record)
	}
	b.suspected.CompareAndSwap(reported, nil)
	if record.Before.Seq == 0 || changes[0].priority >= upkeep {
		b.writeWitness()
	}
	return err
}

// decideAll runs the changes one after the other on a draft of the state, which the writer's record then leads to.
// If one fails after it has appended, the others are decided again without it.
func (b *Book) decideAll(reported *loss, changes []*change) *txn {
	b.writer.reset()
	tx := &txn{book: b, state: b.state.draft(), writer: &b.writer}
	tx.report(reported)
	for i, one := range changes {
		before := b.writer.count
		one.err = tx.run(one)
		if one.err != nil && b.writer.count != before && !errors.As(one.err, new(*Proposed)) {
			return b.decideAll(reported, append(changes[:i:i], changes[i+1:]...))
		}
	}
	return tx
}

func (tx *txn) run(one *change) (err error) {
	tx.err = nil
	defer func() { err = tx.or(err) }()
	defer recoverInto(&err)
	if err := tx.admit(one.priority); err != nil {
		return err
	}
	if today := one.call.day(); one.priority < urgent && tx.day(today).Archived {
		return refuse(ErrConflict, "the gateway's clock says %s, a day that is archived", today)
	}
	return one.decide(tx)
}

// admit says why the book takes no work of a priority now.
func (tx *txn) admit(p priority) error {
	switch {
	case p < urgent && tx.book.clockOffset() != 0:
		return clockError(tx.book.clockOffset())
	case p == trading && tx.incident() != nil:
		return errIncident
	}
	return nil
}

// recoverInto makes a panic cost one request, and not the gateway.
func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("a change of the limits failed: %v\n%s", cause, debug.Stack())
	}
}
