package store

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/tesgate/tesgate/limits/internal/batch"
)

const (
	// patience bounds one read or one update, all its attempts together.
	patience = 2 * time.Second
	// lease is how long a gateway that dies in its turn holds up the others.
	lease = 250 * time.Millisecond
	// maxArguments keeps one command well inside Lua's stack.
	maxArguments = 2000
)

var (
	//go:embed read.lua
	readSource string
	//go:embed commit.lua
	commitSource string

	readScript   = redis.NewScript(readSource)
	commitScript = redis.NewScript(commitSource)

	errOvertaken = errors.New("other gateways kept writing first")
)

// Redis is a store for any number of processes. Each table is a hash, and all share one hash tag.
//
// Every commit replaces the head with a value never used before, and is refused unless the head is the one that
// was read. That alone makes updates serial, through crashes and failovers too. Gateways that find each other in
// the way also take turns, which only spares them wasted work and starvation.
type Redis struct {
	client redis.UniversalClient
	prefix string
	wait   ReplicaWait
	reads  *batch.Queue[*reading]

	self        string
	commits     int64
	overtakenAt time.Time
	memory      memory
}

// ReplicaWait is how many replicas must hold a write before it counts, and how long they may take.
type ReplicaWait struct {
	Replicas int
	Timeout  time.Duration
}

// NewRedis does not dial, and leaves the closing of the client to its owner.
func NewRedis(client redis.UniversalClient, prefix string, wait ReplicaWait) *Redis {
	r := &Redis{client: client, prefix: prefix + ":{limits}:", wait: wait, self: rand.Text()}
	r.reads = batch.New(r.readTogether, 0)
	return r
}

type reading struct {
	keys   []Key
	values [][]byte
}

// Get implements Store. Concurrent calls share one trip, and the values that they have in common.
func (r *Redis) Get(keys []Key) ([][]byte, error) {
	one := &reading{keys: keys}
	err := r.reads.Do(one)
	return one.values, err
}

func (r *Redis) readTogether(readings []*reading) error {
	var keys []Key
	places := map[Key]int{}
	for _, one := range readings {
		for _, key := range one.keys {
			if _, found := places[key]; !found {
				places[key], keys = len(keys), append(keys, key)
			}
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_, values, err := r.read(ctx, keys, "")
	if err != nil {
		return err
	}
	for _, one := range readings {
		one.values = make([][]byte, len(one.keys))
		for i, key := range one.keys {
			one.values[i] = values[places[key]]
		}
	}
	return nil
}

// read waits for the claimant's turn, if there is a claimant.
func (r *Redis) read(ctx context.Context, keys []Key, claimant string) (head string, values [][]byte, err error) {
	tables := []string{r.prefix + "head", r.prefix + "turn", r.prefix + "next"}
	args := append(make([]any, 0, len(keys)+16), claimant, lease.Milliseconds())
	groups := group(len(keys), func(i int) string { return keys[i].Table })
	for _, members := range groups {
		tables, args = append(tables, r.prefix+keys[members[0]].Table), append(args, len(members))
		for _, i := range members {
			args = append(args, keys[i].Name)
		}
	}
	var reply []any
	for {
		if reply, err = readScript.Run(ctx, r.client, tables, args...).Slice(); err != nil {
			return "", nil, err
		}
		if len(reply) > 0 {
			break
		}
		time.Sleep(200 * time.Microsecond)
	}
	values = make([][]byte, len(keys))
	for g, members := range groups {
		for m, value := range reply[g+1].([]any) {
			if text, found := value.(string); found {
				values[members[m]] = []byte(text)
			}
		}
	}
	return reply[0].(string), values, nil
}

// group gathers the numbers below n that have the same label, as many as one command takes.
func group[Label comparable](n int, label func(int) Label) (groups [][]int) {
	open := map[Label]int{}
	for i := range n {
		g, found := open[label(i)]
		if !found || len(groups[g]) == maxArguments/2 {
			g, groups = len(groups), append(groups, nil)
			open[label(i)] = g
		}
		groups[g] = append(groups[g], i)
	}
	return groups
}

// Table implements Store.
func (r *Redis) Table(name string) (map[string][]byte, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	texts, err := r.client.HGetAll(ctx, r.prefix+name).Result()
	rows := make(map[string][]byte, len(texts))
	for name, text := range texts {
		rows[name] = []byte(text)
	}
	return rows, err
}

// Update implements Store.
func (r *Redis) Update(likely func() []Key, change func(Get) ([]Write, error)) error {
	ctx, cancel := context.WithTimeout(context.Background(), patience+r.wait.Timeout)
	defer cancel()
	if err := r.guess(ctx, change); !errors.Is(err, errOvertaken) {
		return err
	}
	for ctx.Err() == nil {
		if err := r.attempt(ctx, likely(), change); !errors.Is(err, errOvertaken) {
			return err
		}
		r.overtakenAt = time.Now()
	}
	return errOvertaken
}

func (r *Redis) contended() bool { return time.Since(r.overtakenAt) < time.Second }

func (r *Redis) attempt(ctx context.Context, likely []Key, change func(Get) ([]Write, error)) error {
	var head, claimant string
	if r.contended() {
		claimant = r.self
	}
	first, read := true, make(map[Key][]byte, len(likely)/2)
	writes, err := change(func(keys []Key) ([][]byte, error) {
		var missing []Key
		for _, key := range slices.Concat(keys, likely) {
			if _, found := read[key]; !found {
				read[key], missing = nil, append(missing, key)
			}
		}
		if likely = nil; len(missing) > 0 {
			now, values, err := r.read(ctx, missing, claimant)
			if err == nil && !first && now != head {
				err = errOvertaken
			}
			if err != nil {
				return nil, err
			}
			head, first = now, false
			for i, value := range values {
				read[missing[i]] = value
			}
		}
		values := make([][]byte, len(keys))
		for i, key := range keys {
			values[i] = read[key]
		}
		return values, nil
	})
	if err != nil {
		return err
	}
	// Even with nothing to write: what was read may be another gateway's commit that no replica has yet.
	return r.commit(ctx, head, nil, read, writes)
}

// commit applies the writes if the head is still this one and none of the absent rows exists.
func (r *Redis) commit(ctx context.Context, head string, absent []Key, read map[Key][]byte, writes []Write) error {
	r.commits++
	keys := []string{r.prefix + "head", r.prefix + "turn", r.prefix + "last:" + r.self}
	next, guesses := r.self+"."+strconv.FormatInt(r.commits, 10), group(len(absent), func(i int) string { return absent[i].Table })
	args := append(make([]any, 0, len(absent)+2*len(writes)+32), r.self, head, next, len(guesses))
	for _, members := range guesses {
		keys, args = append(keys, r.prefix+absent[members[0]].Table), append(args, len(members))
		for _, i := range members {
			args = append(args, absent[i].Name)
		}
	}
	for _, members := range group(len(writes), func(i int) [2]string { return [2]string{command(writes[i]), writes[i].Table} }) {
		first := writes[members[0]]
		keys, args = append(keys, r.prefix+first.Table), append(args, command(first), 0)
		start := len(args)
		for _, i := range members {
			if w := writes[i]; w.Value != nil {
				args = append(args, w.Name, w.Value)
			} else if w.Name != "" {
				args = append(args, w.Name)
			}
		}
		args[start-1] = len(args) - start
	}
	applied, err := r.runCommit(ctx, keys, args)
	switch {
	case err != nil:
		r.memory = memory{}
		return err
	case !applied:
		return errOvertaken
	}
	r.memory.learn(head, next, read, writes)
	return nil
}

func command(w Write) string {
	switch {
	case w.Name == "":
		return "UNLINK"
	case w.Value == nil:
		return "HDEL"
	}
	return "HSET"
}

func (r *Redis) runCommit(ctx context.Context, keys []string, args []any) (applied bool, err error) {
	if r.wait.Replicas == 0 {
		return commitScript.Run(ctx, r.client, keys, args...).Bool()
	}
	master, err := r.master(ctx)
	if err != nil {
		return false, err
	}
	if server, ok := master.(*redis.Client); ok {
		master = server.WithTimeout(server.Options().ReadTimeout + r.wait.Timeout)
	}
	// WAIT counts the writes of its own connection, so the two must travel together.
	pipe := master.Pipeline()
	commit := commitScript.Eval(ctx, pipe, keys, args...)
	wait := pipe.Do(ctx, "WAIT", r.wait.Replicas, max(r.wait.Timeout.Milliseconds(), 1))
	if _, err := pipe.Exec(ctx); err != nil {
		if cluster, ok := r.client.(*redis.ClusterClient); ok {
			cluster.ReloadState(ctx)
		}
		return false, err
	}
	if applied, err = commit.Bool(); err != nil || !applied {
		return false, err
	}
	replicas, err := wait.Int()
	if err == nil && replicas < r.wait.Replicas {
		err = fmt.Errorf("%d of %d Redis replicas confirmed the write within %s", replicas, r.wait.Replicas, r.wait.Timeout)
	}
	return true, err
}

// master returns the one server that holds the limits.
func (r *Redis) master(ctx context.Context) (redis.UniversalClient, error) {
	if cluster, ok := r.client.(*redis.ClusterClient); ok {
		return cluster.MasterForKey(ctx, r.prefix)
	}
	return r.client, nil
}

// Close implements Store.
func (r *Redis) Close() error {
	r.reads.Close()
	return nil
}
