package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"
)

// loggedCommits is how far a gateway may fall behind before it has to read the tables again.
const loggedCommits = 2048

// Commit implements Store. It writes a head even with nothing else to write: what was read may be another gateway's
// commit that no replica has yet.
func (r *Redis) Commit(c Commit) (Head, error) {
	record := Record{Before: c.Base, After: c.Base.next(), Writes: c.Writes}
	logged := record.append(make([]byte, 0, 64*len(c.Writes)+64), false)
	keys := append(slices.Clip(r.scriptKeys), r.prefix+"last:"+r.self)
	args := make([]any, 0, 2*len(c.Writes)+32)
	args = append(args, r.self, string(c.Base), string(record.After), logged, loggedCommits, c.Essential)

	commands := group(len(c.Writes), func(i int) command { return commandFor(&c.Writes[i]) })
	for _, members := range commands {
		first := commandFor(&c.Writes[members[0]])
		keys = append(keys, r.prefix+first.table)
		args = append(args, first.name, 0)
		start := len(args)
		for _, i := range members {
			args = appendRow(args, &c.Writes[i])
		}
		args[start-1] = len(args) - start
	}
	return record.After, r.runCommit(keys, args)
}

type command struct{ name, table string }

func commandFor(w *Write) command {
	switch {
	case w.Name == "":
		return command{"UNLINK", w.Table}
	case w.Value == nil:
		return command{"HDEL", w.Table}
	}
	return command{"HSET", w.Table}
}

func appendRow(args []any, w *Write) []any {
	switch {
	case w.Name == "":
		return args
	case w.Value == nil:
		return append(args, w.field())
	}
	return append(args, w.field(), w.Value)
}

func (r *Redis) runCommit(keys []string, args []any) error {
	ctx, cancel := context.WithTimeout(context.Background(), tripTimeout+r.wait.Timeout)
	defer cancel()
	var commit *redis.Cmd
	var unconfirmed error
	if r.wait.Replicas == 0 {
		commit = commitScript.Run(ctx, r.client, keys, args...)
	} else {
		unconfirmed = r.replicated(ctx, r.wait.Timeout, func(pipe redis.Pipeliner) {
			commit = commitScript.Eval(ctx, pipe, keys, args...)
		})
	}
	if commit == nil {
		return unconfirmed
	}
	applied, err := commit.Bool()
	switch {
	case err != nil:
		return err
	case !applied:
		return ErrOvertaken
	}
	return unconfirmed
}

// replicated sends commands to the master, and waits for the replicas that must hold them.
// WAIT counts the writes of its own connection, so they all travel together.
func (r *Redis) replicated(ctx context.Context, timeout time.Duration, queue func(redis.Pipeliner)) error {
	master, err := r.master(ctx)
	if err != nil {
		return err
	}
	server, single := master.(*redis.Client)
	if single && r.wait.Replicas > 0 {
		master = server.WithTimeout(server.Options().ReadTimeout + timeout)
	}
	pipe := master.Pipeline()
	queue(pipe)
	var wait *redis.Cmd
	if r.wait.Replicas > 0 {
		wait = pipe.Do(ctx, "WAIT", r.wait.Replicas, max(timeout.Milliseconds(), 1))
	}
	if _, err := pipe.Exec(ctx); err != nil {
		if cluster, ok := r.client.(*redis.ClusterClient); ok {
			cluster.ReloadState(ctx)
		}
		return err
	}
	if wait == nil {
		return nil
	}
	replicas, err := wait.Int()
	if err == nil && replicas < r.wait.Replicas {
		return fmt.Errorf("%d of %d Redis replicas confirmed the write within %s", replicas, r.wait.Replicas, timeout)
	}
	return err
}

// master returns the one server that holds the limits.
func (r *Redis) master(ctx context.Context) (redis.UniversalClient, error) {
	if cluster, ok := r.client.(*redis.ClusterClient); ok {
		return cluster.MasterForKey(ctx, r.prefix)
	}
	return r.client, nil
}

// probeWait is the longest that a probe waits for replicas: whoever asks for the gateway's health waits too.
const probeWait = 500 * time.Millisecond

// Probe implements Store.
func (r *Redis) Probe() (Condition, error) {
	ctx, cancel := trip()
	defer cancel()
	var clock *redis.TimeCmd
	var head *redis.StringCmd
	err := r.replicated(ctx, min(r.wait.Timeout, probeWait), func(pipe redis.Pipeliner) {
		clock = pipe.Time(ctx)
		// Unlike GET, this has no error for a missing key, which would hide that of a later command.
		head = pipe.GetRange(ctx, r.headKey, 0, -1)
		pipe.Set(ctx, r.prefix+"probe", r.self, time.Minute)
	})
	if clock == nil || clock.Err() != nil || clock.Val().IsZero() {
		return Condition{}, errors.Join(errors.New("cannot read the clock of Redis"), err)
	}
	condition := Condition{Time: clock.Val(), Unwritable: err, Replica: redis.HasErrorPrefix(err, "READONLY")}
	if err == nil {
		condition.Replicated = Head(head.Val())
	}
	return condition, nil
}
