package store

import (
	"cmp"
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/tesgate/tesgate/internal/seq"
)

// Redis is a log for any number of processes: a stream, and a key with its head. All keys share one hash tag.
// The client's own timeouts bound each trip.
type Redis struct {
	client redis.UniversalClient
	prefix string
	safety Safety
	self   string

	headKey, logKey, turnKey, holdKey, readersKey string

	mu     sync.Mutex
	server server
	// waitedAt is when records last had to wait for replicas.
	waitedAt time.Time
}

// KeyPrefix begins every key of the limits.
func KeyPrefix(prefix string) string { return prefix + ":{limits}:" }

// NewRedis takes a Client or a ClusterClient. It does not dial, and leaves the closing of the client to its owner.
func NewRedis(client redis.UniversalClient, prefix string, safety Safety) *Redis {
	prefix = KeyPrefix(prefix)
	return &Redis{
		client: client, prefix: prefix, safety: safety, self: rand.Text(),
		headKey: prefix + "records:head", logKey: prefix + "records",
		turnKey: prefix + "records:turn", holdKey: prefix + "records:hold", readersKey: prefix + "readers",
	}
}

var background = context.Background()

// Head implements Log.
func (r *Redis) Head() (Head, error) { return headOf(r.client.Get(background, r.headKey).Result()) }

func headOf(text string, err error) (Head, error) {
	var head Head
	err = cmp.Or(unlessNil(err), head.UnmarshalText([]byte(text)))
	return head, err
}

// unlessNil takes a reply of nothing for no error.
func unlessNil(err error) error {
	if errors.Is(err, redis.Nil) {
		return nil
	}
	return err
}

func streamID(seq int64) string { return strconv.FormatInt(seq, 10) + "-0" }

// Read implements Log.
func (r *Redis) Read(after int64, most int) ([]Record, error) {
	return recordsOf(r.client.XRangeN(background, r.logKey, streamID(after+1), "+", int64(most)).Result())
}

func recordsOf(messages []redis.XMessage, err error) ([]Record, error) {
	records := make([]Record, len(messages))
	for i := 0; i < len(messages) && err == nil; i++ {
		end, _ := strconv.ParseInt(strings.TrimSuffix(messages[i].ID, "-0"), 10, 64)
		records[i], err = recordAt(end, storedIn(messages[i:]))
	}
	return records, err
}

// storedIn returns the record in the first message, or nil.
func storedIn(messages []redis.XMessage) []byte {
	if len(messages) == 0 {
		return nil
	}
	stored, _ := messages[0].Values["r"].(string)
	return []byte(stored)
}

// Fetch implements Log.
func (r *Redis) Fetch(ends []int64) ([]Record, error) {
	pipe := r.client.Pipeline()
	replies := seq.Map(ends, func(end int64) *redis.XMessageSliceCmd {
		return pipe.XRange(background, r.logKey, streamID(end), streamID(end))
	})
	_, err := pipe.Exec(background)
	records := make([]Record, len(ends))
	for i := 0; i < len(ends) && err == nil; i++ {
		records[i], err = recordAt(ends[i], storedIn(replies[i].Val()))
	}
	return records, err
}

//go:embed append.lua
var appendSource string

// Append implements Log.
func (r *Redis) Append(record Record, essential bool) error {
	keys := []string{r.headKey, r.logKey, r.turnKey, r.holdKey, r.prefix + HeaderTable, r.prefix + "head"}
	appended, err := r.evalDurably(essential, appendSource, keys, r.self, record.Before.String(), record.Head.String(),
		streamID(record.Head.Seq), record.Stored, essential, HeaderRow, Header)
	if err == nil && !appended {
		return ErrOvertaken
	}
	return err
}

// evalDurably returns what a script says, once the replicas have what it wrote.
func (r *Redis) evalDurably(essential bool, source string, keys []string, args ...any) (bool, error) {
	server, err := r.knownServer()
	if err != nil || server.unsafe != nil && !essential {
		return false, cmp.Or(err, server.unsafe)
	}
	var reply *redis.Cmd
	err = r.replicated(server.replicas, r.safety.WaitTimeout, func(pipe redis.Pipeliner) {
		reply = pipe.Eval(background, source, keys, args...)
	})
	if err != nil {
		return false, err
	}
	return reply.Bool()
}

// replicated sends commands to the master, and waits for the replicas that must hold them.
// WAIT counts the writes of its own connection, so they all travel together.
func (r *Redis) replicated(replicas int, timeout time.Duration, queue func(redis.Pipeliner)) error {
	master, err := r.master()
	if err != nil {
		return err
	}
	if replicas > 0 {
		master = master.WithTimeout(master.Options().ReadTimeout + timeout)
	}
	pipe := master.Pipeline()
	queue(pipe)
	var wait *redis.Cmd
	if replicas > 0 {
		wait = pipe.Do(background, "WAIT", replicas, max(timeout.Milliseconds(), 1))
	}
	if _, err := pipe.Exec(background); err != nil {
		if cluster, ok := r.client.(*redis.ClusterClient); ok {
			cluster.ReloadState(background)
		}
		return err
	}
	if wait == nil {
		return nil
	}
	confirmed, err := wait.Int()
	if err == nil && confirmed < replicas {
		return fmt.Errorf("%d of %d Redis replicas confirmed the write within %s", confirmed, replicas, timeout)
	}
	return err
}

// master returns the one server that holds the limits.
func (r *Redis) master() (*redis.Client, error) {
	if cluster, isCluster := r.client.(*redis.ClusterClient); isCluster {
		return cluster.MasterForKey(background, r.prefix)
	}
	return r.client.(*redis.Client), nil
}

// Trim implements Log.
func (r *Redis) Trim(before int64) error {
	return r.client.XTrimMinID(background, r.logKey, streamID(before)).Err()
}

// Content is a hash of pieces, so that no command holds up the commits for long. Like the log's own script,
// those that write it begin with a deletion, since a snapshot is what lets a full Redis drop old records.
const (
	pieceBytes = 256 << 10

	// A draft that its writer abandons expires.
	putPieceSource = `
redis.call('HDEL', KEYS[1], ARGV[1])
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
return redis.call('EXPIRE', KEYS[1], 600)`

	// With a number and a hash, the draft is a snapshot, and takes the name only if it is of this log and the latest.
	publishSource = `
local draft, name, log = unpack(KEYS)
local pieces, seq, hash = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3]
redis.call('HDEL', draft, 'seq')
if redis.call('HLEN', draft) ~= pieces then return 0 end
if seq > 0 then
  if tonumber(redis.call('HGET', name, 'seq') or 0) >= seq then return redis.call('UNLINK', draft) end
  local found = redis.call('XRANGE', log, ARGV[2] .. '-0', ARGV[2] .. '-0')[1]
  if not found or string.sub(found[2][2], 1, #hash) ~= hash then return 0 end
end
redis.call('HSET', draft, 'seq', ARGV[2])
redis.call('RENAME', draft, name)
return redis.call('PERSIST', name)`
)

func (r *Redis) contentKey(name string) string { return r.prefix + "content:" + name }

// Put implements Log.
func (r *Redis) Put(name string, of Head, content []byte) error {
	keys := []string{r.contentKey("draft:" + rand.Text()), r.contentKey(name), r.logKey}
	pieces := 0
	for piece := range slices.Chunk(content, pieceBytes) {
		if err := r.client.Eval(background, putPieceSource, keys[:1], pieces, piece).Err(); err != nil {
			return err
		}
		pieces++
	}
	published, err := r.client.Eval(background, publishSource, keys, pieces, of.Seq, of.Hash[:]).Bool()
	if err == nil && !published {
		return errors.New("Redis changed while " + name + " was written to it")
	}
	return err
}

// Get implements Log. It begins again if a later snapshot takes the name meanwhile.
func (r *Redis) Get(name string) (content []byte, _ error) {
	var seq any
	for piece := 0; ; piece++ {
		reply, err := r.client.HMGet(background, r.contentKey(name), strconv.Itoa(piece), "seq").Result()
		if err != nil {
			return nil, err
		}
		if piece > 0 && reply[1] != seq {
			return r.Get(name)
		}
		seq = reply[1]
		text, found := reply[0].(string)
		if !found {
			return content, nil
		}
		content = append(content, text...)
	}
}

// Delete implements Log.
func (r *Redis) Delete(name string) error {
	return r.client.Unlink(background, r.contentKey(name)).Err()
}

// Close implements Log. It gives up the read lease, so that no stop waits for it to run out.
func (r *Redis) Close() error {
	ctx, cancel := context.WithTimeout(background, 200*time.Millisecond)
	defer cancel()
	r.client.HDel(ctx, r.readersKey, r.self)
	return nil
}
