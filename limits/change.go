package limits

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// lane says how soon a change is made, and what refuses it. A clock that is off refuses all but the last two.
type lane int

const (
	// trading is refused while an incident stands.
	trading lane = iota
	// control is risk's work on the limits, which goes on during an incident.
	control
	// upkeep makes room, so it works on a full Redis.
	upkeep
	// urgent is the kill switch: it goes ahead of the queue, and works on a full Redis.
	urgent
	// upgrading alone may write to a store of an older format.
	upgrading
)

// change is one call's part of a batch.
type change struct {
	day  trade.Date
	lane lane
	// apply may run more than once, and an error undoes what it wrote.
	apply func(*txn) error
	err   error
	// dropped is set once it has failed after a write, so that the batch is worked out again without it.
	dropped bool
}

// update returns once what apply did, and what it saw, is durable.
func (b *Book) update(c *Call, l lane, apply func(*txn) error) error {
	if err := checkText("reason", c.Reason, maxReason); err != nil {
		return err
	}
	if l == urgent {
		// A stop is made whatever the clock says, but belongs in the journal of the store's day.
		c.Now = c.Now.Add(-b.clockOffset())
	}
	one := &change{day: c.day(), lane: l, apply: apply}
	join := b.changes.Do
	if l >= upkeep {
		join = b.changes.DoFirst
	}
	if err := join(one); err != nil {
		return err
	}
	return one.err
}

const (
	// shareFor is how long a gateway takes turns after it has met another's commit.
	shareFor = time.Second
	// A turn lasts minLease, or longer for a batch that took long to work out before.
	minLease = 250 * time.Millisecond
	maxLease = 20 * time.Second
	// maxAttempts is reached only if turns fail: a gateway in its turn is overtaken only once its lease is over.
	maxAttempts = 8
)

// commit makes one batch of changes, with optimistic concurrency: it is worked out from the mirror,
// and again if another gateway has committed meanwhile.
func (b *Book) commit(changes []*change) error {
	turn := store.Turn{Lease: minLease, Urgent: changes[0].lane >= urgent}
	for range maxAttempts {
		if err := b.awaitTurn(turn); err != nil {
			return err
		}
		began := time.Now()
		err := b.attempt(changes)
		if !errors.Is(err, store.ErrOvertaken) {
			return err
		}
		b.sharedUntil = time.Now().Add(shareFor)
		turn.Lease = min(minLease+3*time.Since(began), maxLease)
	}
	return store.ErrOvertaken
}

func (b *Book) awaitTurn(turn store.Turn) error {
	_, loaded := b.mirror.currentHead()
	if loaded && time.Now().After(b.sharedUntil) {
		return nil
	}
	err := b.follow(func(since store.Head) ([]store.Record, error) { return b.store.AwaitTurn(since, turn) })
	head, _ := b.mirror.currentHead()
	if loaded && head != b.committed {
		b.sharedUntil = time.Now().Add(shareFor)
	}
	return err
}

func (b *Book) attempt(changes []*change) (err error) {
	defer recoverInto(&err)
	for _, one := range changes {
		one.dropped = false
	}
	var tx *txn
	for done := false; !done; {
		tx = b.begin(len(changes))
		done = tx.decide(changes)
	}
	writes, rows := tx.writes()
	if tx.err != nil {
		return b.unlessOvertaken(tx.batch.base, tx.err)
	}
	essential := changes[0].lane >= upkeep || len(writes) == 0
	commit := store.Commit{Base: tx.batch.base, Writes: writes, Essential: essential}
	unfit := load[header](tx, headerKey).check(b.options.Demo) != nil
	if len(writes) == 0 && (unfit || commit.Base.Revision() == 0) {
		// A store that is empty, or not this gateway's to use, is left as it is.
		return b.unlessOvertaken(commit.Base, nil)
	}
	head, err := b.store.Commit(commit)
	if err != nil {
		return err
	}
	b.committed = head
	b.noteReplicated(head)
	b.publish([]store.Record{{Before: commit.Base, After: head, Writes: writes}}, rows)
	b.suspected.CompareAndSwap(tx.batch.reported, nil)
	if commit.Base.Revision() == 0 || changes[0].lane == urgent {
		b.writeWitness()
	}
	return nil
}

// unlessOvertaken holds back an outcome that rests on rows which are out of date.
func (b *Book) unlessOvertaken(base store.Head, outcome error) error {
	if errors.Is(outcome, store.ErrOvertaken) {
		return outcome
	}
	head, err := b.store.Head()
	switch {
	case err != nil:
		return err
	case head != base:
		return store.ErrOvertaken
	}
	return outcome
}

// batchState is what a txn needs in order to be committed.
type batchState struct {
	base store.Head
	// reported is the loss that this batch writes to the store.
	reported *loss

	// wrote is set once the change at work has written.
	wrote bool
	// While postponing is set, a change that needs a trip waits for the others, and all share one.
	postponing bool
	wanted     []store.Key
}

var errPostponed = errors.New("a row has to be fetched first")

func (s *batchState) postpones(key store.Key) bool {
	if !s.postponing || s.wrote {
		return false
	}
	key.Group = strings.Clone(key.Group)
	key.Name = strings.Clone(key.Name)
	s.wanted = append(s.wanted, key)
	return true
}

func (b *Book) begin(changes int) *txn {
	const rowsPerChange = 7
	head, _ := b.mirror.currentHead()
	// One huge batch must not make every later one clear a huge map.
	if len(b.batchRows) > 4096 || b.batchRows == nil {
		b.batchRows = map[store.Key]*ownRow{}
	}
	clear(b.batchRows)
	written := make([]*ownRow, 0, rowsPerChange*changes)
	return &txn{book: b, batch: &batchState{base: head}, rows: b.batchRows, written: written}
}

// sharedTrips bounds how often a change is postponed. After that each of its rows costs a trip of its own.
const sharedTrips = 4

// decide applies the changes. It reports false if one failed after a write, which leaves the txn of no use.
func (tx *txn) decide(changes []*change) (done bool) {
	state := tx.batch
	tx.reportLoss()
	waiting := slices.Clone(changes)
	for round := 0; len(waiting) > 0 && tx.err == nil; round++ {
		state.postponing = round < sharedTrips
		postponed := waiting[:0]
		for _, one := range waiting {
			if one.dropped {
				continue
			}
			state.wrote = false
			one.err = tx.run(one)
			tx.err = tx.storeErr
			switch {
			case tx.err != nil:
				return true
			case errors.Is(one.err, errPostponed):
				postponed = append(postponed, one)
			case one.err != nil && state.wrote:
				one.dropped = true
				return false
			}
		}
		waiting = postponed
		tx.fetch(state.wanted...)
		state.wanted = state.wanted[:0]
	}
	return true
}

func (tx *txn) run(one *change) (err error) {
	defer func() { err = tx.or(err) }()
	defer recoverInto(&err)
	if err := tx.admit(one.lane); err != nil {
		return err
	}
	if load[Day](tx, tablesOf(one.day).dayKey()).Archived {
		return refuse(ErrConflict, "the gateway's clock says %s, a day that is archived", one.day)
	}
	return one.apply(tx)
}

// admit says why the store takes no work of a lane now.
func (tx *txn) admit(l lane) error {
	h := load[header](tx, headerKey)
	unfit := tx.or(h.check(tx.book.options.Demo))
	switch {
	case l == upgrading && errors.Is(unfit, errUpgrading):
		return nil
	case unfit != nil:
		return unfit
	case l < urgent && tx.book.clockOffset() != 0:
		return clockError(tx.book.clockOffset())
	case l == trading && (h.Incident != nil || tx.book.suspected.Load() != nil):
		return errIncident
	}
	return nil
}

// recoverInto makes a panic cost one request, and not the gateway.
func recoverInto(err *error) {
	cause := recover()
	if cause != nil {
		*err = fmt.Errorf("a change of the limits failed: %v\n%s", cause, debug.Stack())
	}
}
