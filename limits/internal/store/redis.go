package store

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	// tripTimeout bounds one trip with its retry.
	tripTimeout = 2 * time.Second
	// turnTimeout bounds the wait for a turn. It outlasts the longest lease.
	turnTimeout = 30 * time.Second
	// bellSeconds is how long a gateway waits to be called before it looks whether a lease has run out.
	bellSeconds = "0.05"
	// rowsPerCommand keeps one command well inside Lua's stack.
	rowsPerCommand = 1000
)

var (
	//go:embed turn.lua
	turnSource string
	//go:embed changes.lua
	changesSource string
	//go:embed commit.lua
	commitSource string

	changesScript = redis.NewScript(turnSource + changesSource)
	commitScript  = redis.NewScript(turnSource + commitSource)
)

// Redis is a store for any number of processes. Each table is a hash, and all share one hash tag.
// A list holds the records of the latest commits, by which the gateways follow each other.
type Redis struct {
	client redis.UniversalClient
	prefix string
	wait   ReplicaWait
	self   string
	// headKey and bellKey are among the scriptKeys, with which the keys of both scripts begin.
	headKey, bellKey string
	scriptKeys       []string
}

// ReplicaWait is how many replicas must hold a write before it counts, and how long they may take.
type ReplicaWait struct {
	Replicas int
	Timeout  time.Duration
}

// NewRedis does not dial, and leaves the closing of the client to its owner.
func NewRedis(client redis.UniversalClient, prefix string, wait ReplicaWait) *Redis {
	r := &Redis{client: client, prefix: prefix + ":{limits}:", wait: wait, self: rand.Text()}
	r.headKey = r.prefix + "head"
	r.bellKey = r.prefix + "bell:" + r.self
	r.scriptKeys = []string{r.headKey, r.prefix + "log", r.prefix + "turn", r.prefix + "waiting", r.bellKey}
	return r
}

func trip() (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.Background(), tripTimeout)
}

// Head implements Store.
func (r *Redis) Head() (Head, error) {
	ctx, cancel := trip()
	defer cancel()
	return headIn(r.client.Get(ctx, r.headKey))
}

func headIn(reply *redis.StringCmd) (Head, error) {
	head, err := reply.Result()
	if errors.Is(err, redis.Nil) {
		return "", nil
	}
	return Head(head), err
}

// Changes implements Store.
func (r *Redis) Changes(since Head) ([]Record, error) {
	reply, err := r.askChanges(since, Turn{}, false)
	if err != nil {
		return nil, err
	}
	return recordsIn(reply, since)
}

// AwaitTurn implements Store.
func (r *Redis) AwaitTurn(since Head, turn Turn) ([]Record, error) {
	deadline := time.Now().Add(turnTimeout)
	for queued := false; time.Now().Before(deadline); queued = true {
		reply, err := r.askChanges(since, turn, queued)
		if err != nil {
			return nil, err
		}
		if len(reply) > 0 {
			return recordsIn(reply, since)
		}
	}
	return nil, errors.New("another gateway does not end its turn to commit")
}

// askChanges runs the script; for a gateway that is queued, in one trip with the wait for its bell.
func (r *Redis) askChanges(since Head, turn Turn, queued bool) ([]any, error) {
	ctx, cancel := trip()
	defer cancel()
	args := []any{r.self, since.Revision(), turn.Lease.Milliseconds(), turn.Urgent}
	if queued {
		pipe := r.client.Pipeline()
		bell := pipe.Do(ctx, "BLPOP", r.bellKey, bellSeconds)
		changes := changesScript.EvalSha(ctx, pipe, r.scriptKeys, args...)
		_, _ = pipe.Exec(ctx) // each command has its own error
		if err := bell.Err(); err != nil && !errors.Is(err, redis.Nil) {
			return nil, err
		}
		if !redis.HasErrorPrefix(changes.Err(), "NOSCRIPT") {
			return changes.Slice()
		}
	}
	return changesScript.Run(ctx, r.client, r.scriptKeys, args...).Slice()
}

// recordsIn makes sure that the records lead from one head to the other.
func recordsIn(reply []any, since Head) ([]Record, error) {
	text, _ := reply[0].(string)
	logged, _ := reply[1].([]any)
	head := Head(text)
	switch {
	case head == since:
		return nil, nil
	case since.Revision() > 0 && head.Revision() <= since.Revision():
		return nil, ErrDiverged
	}
	records := make([]Record, len(logged))
	for i := range logged {
		text, _ := logged[i].(string)
		record, err := parseRecord(text)
		if err != nil || i > 0 && record.Before != records[i-1].After {
			return nil, ErrTooOld
		}
		records[i] = record
	}
	switch {
	case len(records) == 0 || records[len(records)-1].After != head:
		return nil, ErrTooOld
	case records[0].Before == since:
		return records, nil
	case since.Revision() == 0:
		return nil, ErrTooOld
	}
	return nil, ErrDiverged
}

// Get implements Store.
func (r *Redis) Get(keys []Key) ([][]byte, error) {
	values, _, err := r.get(keys)
	return values, err
}

// GetAt implements Store.
func (r *Redis) GetAt(base Head, keys []Key) ([][]byte, error) {
	values, head, err := r.get(keys)
	if err == nil && head != base {
		return nil, ErrOvertaken
	}
	return values, err
}

// get reads the rows, and after them the head, in one trip.
func (r *Redis) get(keys []Key) ([][]byte, Head, error) {
	ctx, cancel := trip()
	defer cancel()
	pipe := r.client.Pipeline()
	commands := group(len(keys), func(i int) string { return keys[i].Table })
	replies := make([]*redis.SliceCmd, len(commands))
	for c, members := range commands {
		fields := make([]string, len(members))
		for m, i := range members {
			fields[m] = keys[i].field()
		}
		replies[c] = pipe.HMGet(ctx, r.prefix+keys[members[0]].Table, fields...)
	}
	headReply := pipe.Get(ctx, r.headKey)
	if _, err := pipe.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
		return nil, "", err
	}
	values := make([][]byte, len(keys))
	for c, members := range commands {
		for m, value := range replies[c].Val() {
			if text, found := value.(string); found {
				values[members[m]] = []byte(text)
			}
		}
	}
	head, err := headIn(headReply)
	return values, head, err
}

// group gathers the numbers below n that have the same label, as many as one command takes.
func group[Label comparable](n int, labelOf func(int) Label) (groups [][]int) {
	open := map[Label]int{}
	for i := range n {
		label := labelOf(i)
		g, found := open[label]
		if !found || len(groups[g]) == rowsPerCommand {
			g = len(groups)
			groups = append(groups, make([]int, 0, min(n-i, 64)))
			open[label] = g
		}
		groups[g] = append(groups[g], i)
	}
	return groups
}

// Scan implements Store.
func (r *Redis) Scan(table string, visit func(Key, []byte) error) error {
	var cursor uint64
	for {
		ctx, cancel := trip()
		page, next, err := r.client.HScan(ctx, r.prefix+table, cursor, "", rowsPerCommand).Result()
		cancel()
		for i := 0; err == nil && i+1 < len(page); i += 2 {
			err = visit(keyOf(table, page[i]), []byte(page[i+1]))
		}
		if err != nil || next == 0 {
			return err
		}
		cursor = next
	}
}

// Close implements Store.
func (r *Redis) Close() error { return nil }
