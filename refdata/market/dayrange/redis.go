package dayrange

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/trade"
)

const (
	// lifetime outlasts the day whenever in it the last write came.
	lifetime = 26 * time.Hour
	pageSize = 32
)

// redisLog is one stream a day. Each read begins at the last entry read: if that is gone, Redis has lost
// data or was compacted. An empty entry follows every batch, so that this costs next to nothing.
type redisLog struct {
	conn *redisconn.Conn
	day  trade.Date
	last position
}

// position is an entry's id, and a random token in it: an emptied Redis may give the id out again.
type position struct{ id, token string }

func positionOf(entry redis.XMessage) position {
	token, _ := entry.Values["token"].(string)
	return position{entry.ID, token}
}

// InRedis returns the log that all gateways of a key prefix share.
func InRedis(conn *redisconn.Conn) Log { return &redisLog{conn: conn} }

func (l *redisLog) String() string { return "Redis at " + l.conn.Name }

func (l *redisLog) isShared() bool { return true }

func (l *redisLog) key(day trade.Date) string { return l.conn.Prefix + ":{market}:" + day.String() }

func (l *redisLog) read(ctx context.Context, day trade.Date) (batches [][]byte, fromStart bool, err error) {
	last := l.last
	if day != l.day {
		last = position{}
	}
	for {
		from := last.id
		if from == "" {
			from, batches, fromStart = "-", nil, true
		}
		page, err := l.conn.XRangeN(ctx, l.key(day), from, "+", pageSize).Result()
		if err != nil {
			return nil, false, err
		}
		if last.id != "" && (len(page) == 0 || positionOf(page[0]) != last) {
			last = position{}
			continue
		}
		for _, entry := range page {
			if text, _ := entry.Values["batch"].(string); text != "" && entry.ID != from {
				batches = append(batches, []byte(text))
			}
			last = positionOf(entry)
		}
		if len(page) < pageSize {
			l.day, l.last = day, last
			return batches, fromStart, nil
		}
	}
}

var appendBatch = redis.NewScript(`
redis.call('XADD', KEYS[1], '*', 'token', ARGV[3], 'batch', ARGV[1])
redis.call('XADD', KEYS[1], '*', 'token', ARGV[3])
return redis.call('EXPIRE', KEYS[1], ARGV[2])`)

func (l *redisLog) write(ctx context.Context, day trade.Date, batches [][]byte, holding content) error {
	for _, text := range batches {
		err := appendBatch.Run(ctx, l.conn, []string{l.key(day)}, text, int(lifetime.Seconds()), rand.Text()).Err()
		if err != nil {
			return err
		}
	}
	if holding == wholeBook && l.last.id != "" {
		return l.conn.XTrimMinID(ctx, l.key(day), l.last.id).Err()
	}
	return nil
}
