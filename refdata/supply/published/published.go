// Package published keeps published versions of the reference data in Redis.
//
// A version is an archive, stored in parts under its checksum. It comes into force when one script
// points the head at it, so a reader sees all of a version or none. The keys share one hash tag, for Cluster.
package published

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

const (
	format = 1
	// Kept is how many versions Redis holds: the one in force and those before it.
	Kept = 5
)

// Entry describes one published version.
type Entry struct {
	Version string `json:"version"`
	sanity.Census
	PublishedAt time.Time `json:"published_at"`
	SHA256      string    `json:"sha256"`
	Bytes       int       `json:"bytes"`
	Parts       int       `json:"parts"`
}

// Head says which version is in force.
type Head struct {
	Format int `json:"format"`
	// Sequence rises with each publish and rollback. It follows Redis's clock, so it does so across a loss of data too.
	Sequence int64 `json:"sequence"`
	// Versions begins with the one in force, and goes back in time. It is empty where nothing is published.
	Versions []Entry `json:"versions"`
	// Withdrawn lists the last versions that were rolled back. No schedule publishes them again.
	Withdrawn []string `json:"withdrawn,omitempty"`

	stored string
}

// Current returns the version in force. It is the zero Entry, which any version may follow, where there is none.
func (h *Head) Current() Entry {
	if len(h.Versions) == 0 {
		return Entry{}
	}
	return h.Versions[0]
}

// ErrFormat marks content that this tesgate cannot read, as against a Redis that does not answer.
var ErrFormat = errors.New("cannot be read")

// errRace says that another writer moved the head first.
var errRace = errors.New("another publish or rollback came between; try again")

// Cache is the reference data of one key prefix.
type Cache struct{ conn *redisconn.Conn }

// New returns the cache in conn.
func New(conn *redisconn.Conn) *Cache { return &Cache{conn} }

// String names the cache in messages.
func (c *Cache) String() string { return fmt.Sprintf("%s (prefix %s)", c.conn.Name, c.conn.Prefix) }

func (c *Cache) headKey() string { return c.conn.Prefix + ":{refdata}:head" }

func (c *Cache) archiveKey(e Entry) string { return c.conn.Prefix + ":{refdata}:archive:" + e.SHA256 }

func (c *Cache) fault(err error) error { return fmt.Errorf("Redis at %s: %w", c.conn.Name, err) }

// Head reads what is in force.
func (c *Cache) Head(ctx context.Context) (Head, error) {
	stored, err := c.conn.Get(ctx, c.headKey()).Result()
	if errors.Is(err, redis.Nil) {
		return Head{}, nil
	} else if err != nil {
		return Head{}, c.fault(err)
	}
	h := Head{stored: stored}
	err = json.Unmarshal([]byte(stored), &h)
	if h.Format > format {
		return Head{}, fmt.Errorf("key %s %w: it has format %d and this tesgate reads %d; upgrade tesgate",
			c.headKey(), ErrFormat, h.Format, format)
	}
	if err != nil || h.Format != format || len(h.Versions) == 0 {
		return Head{}, fmt.Errorf("key %s %w: it is damaged or not tesgate's; delete it and publish again",
			c.headKey(), ErrFormat)
	}
	return h, nil
}

// Publish stores a version and puts it in force, unless check objects to it as the successor of the head.
// It returns the new head, and the version that was in force before.
func (c *Cache) Publish(ctx context.Context, a *Archive, check func(Head) error) (head Head, before string, err error) {
	err = c.change(ctx, func(h *Head, now time.Time) error {
		before = h.Current().Version
		if before != a.Version {
			if err := check(*h); err != nil {
				return err
			}
		}
		// The version in force is stored again too: that mends a damaged copy.
		h.Sequence = max(h.Sequence+1, now.UnixMicro())
		err := c.put(ctx, h, a, now)
		head = *h
		return err
	})
	return head, before, err
}

// Restore puts back the version that was in force at the sequence number, if Redis has since forgotten it.
func (c *Cache) Restore(ctx context.Context, a *Archive, sequence int64) error {
	return c.change(ctx, func(h *Head, now time.Time) error {
		if h.Sequence >= sequence {
			return errUnchanged
		}
		h.Sequence = sequence
		return c.put(ctx, h, a, now)
	})
}

func (c *Cache) put(ctx context.Context, h *Head, a *Archive, now time.Time) error {
	entry := a.Entry
	entry.PublishedAt = now.UTC().Truncate(time.Second)
	h.Versions = slices.DeleteFunc(h.Versions, func(e Entry) bool { return e.hasName(a.Version) })
	h.Versions = slices.Insert(h.Versions, 0, entry)
	h.Versions = h.Versions[:min(len(h.Versions), Kept)]
	h.Withdrawn = slices.DeleteFunc(h.Withdrawn, a.hasName)
	return c.upload(ctx, a)
}

// Rollback withdraws the version in force and returns to the one before.
// Unless forced, that must keep today's prices.
func (c *Cache) Rollback(ctx context.Context, today trade.Date, force bool) (from, to Entry, err error) {
	err = c.change(ctx, func(h *Head, now time.Time) error {
		switch {
		case len(h.Versions) == 0:
			return c.errEmpty()
		case from.Version != "" && from.Version != h.Versions[0].Version:
			return fmt.Errorf("%s came into force meanwhile; nothing was rolled back", h.Versions[0].Version)
		case len(h.Versions) == 1:
			return fmt.Errorf("%s holds no version before %s", c, h.Versions[0].Version)
		}
		from, to = h.Versions[0], h.Versions[1]
		if err := sanity.KeepsToday(from.Census, to.Census, today); err != nil && !force {
			return err
		}
		h.Sequence, h.Versions = max(h.Sequence+1, now.UnixMicro()), h.Versions[1:]
		h.Withdrawn = append([]string{from.Version}, h.Withdrawn[:min(len(h.Withdrawn), Kept-1)]...)
		_, err := c.download(ctx, to)
		return err
	})
	return from, to, err
}

func (c *Cache) errEmpty() error {
	return fmt.Errorf("nothing is published at %s: run tesgate refdata publish", c)
}

var errUnchanged = errors.New("unchanged")

// moveHead swaps the head if it is still ARGV[1]. KEYS are the head, the ARGV[4] archives that it keeps
// (first the one in force, of ARGV[3] parts), and those that it drops, which a slow reader may finish.
var moveHead = redis.NewScript(`
local head = redis.call('GET', KEYS[1]) or ''
if head == ARGV[2] then return 1 end
if head ~= ARGV[1] or redis.call('HLEN', KEYS[2]) ~= tonumber(ARGV[3]) then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
for i = #KEYS, 2, -1 do
  if i <= 1 + tonumber(ARGV[4]) then redis.call('PERSIST', KEYS[i]) else redis.call('EXPIRE', KEYS[i], 300) end
end
return 1`)

// change edits the head in one step, and starts over if another writer was first.
func (c *Cache) change(ctx context.Context, edit func(h *Head, now time.Time) error) error {
	for range 5 {
		h, err := c.Head(ctx)
		if err != nil {
			return err
		}
		now, err := c.conn.Time(ctx).Result()
		if err != nil {
			return c.fault(err)
		}
		before := slices.Clone(h.Versions)
		if err := edit(&h, now); errors.Is(err, errUnchanged) {
			return nil
		} else if err != nil {
			return err
		}
		h.Format = format
		text, err := json.Marshal(h)
		if err != nil {
			return err
		}
		keys := []string{c.headKey()}
		for _, e := range slices.Concat(h.Versions, before) {
			keys = append(keys, c.archiveKey(e))
		}
		moved, err := moveHead.Run(ctx, c.conn, keys, h.stored, text, h.Versions[0].Parts, len(h.Versions)).Bool()
		if err != nil {
			return c.fault(err)
		} else if moved {
			return nil
		}
	}
	return errRace
}
