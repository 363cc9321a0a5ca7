package store

import (
	"context"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"
)

// This file has what gateways that share a log do for each other. Only the read leases bear on a verdict:
// turns merely spare wasted work, since Append refuses a record that follows the wrong head.

// Await returns the records after a number as soon as there are any, or none after so long.
func (r *Redis) Await(after int64, patience time.Duration) ([]Record, error) {
	master, err := r.master()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(background, patience+master.Options().ReadTimeout)
	defer cancel()
	args := redis.XReadArgs{Streams: []string{r.logKey, streamID(after)}, Count: recordsPerTrip, Block: patience}
	streams, err := r.client.XRead(ctx, &args).Result()
	if err != nil {
		return nil, unlessNil(err)
	}
	return recordsOf(streams[0].Messages, nil)
}

// turnPatience is how long a gateway that dies in its turn holds up the others.
const turnPatience = 400 * time.Millisecond

// AwaitTurn returns the records after a number once it is this gateway's turn to append. The turn is a token in a
// list: Append puts it back, and Redis hands it to whoever has waited longest. Whoever waits in vain goes ahead.
// With hold, others cannot append for so long, which lets a batch through that takes longer than their patience.
func (r *Redis) AwaitTurn(after int64, hold time.Duration) ([]Record, error) {
	master, err := r.master()
	if err != nil {
		return nil, err
	}
	pipe := master.WithTimeout(master.Options().ReadTimeout + turnPatience).Pipeline()
	turn := pipe.Do(background, "BLPOP", r.turnKey, turnPatience.Seconds())
	if hold > turnPatience {
		pipe.Set(background, r.holdKey, r.self, hold)
	}
	missed := pipe.XRangeN(background, r.logKey, streamID(after+1), "+", recordsPerTrip)
	_, _ = pipe.Exec(background) // each command has its own error
	if err := unlessNil(turn.Err()); err != nil {
		return nil, err
	}
	return recordsOf(missed.Result())
}

// The hash of readers has, for each gateway, the last entry that it has applied and the second at which it said so.
// A row is dropped well after its lease has ended.
const renewSource = `
local head, readers = unpack(KEYS)
local now = redis.call('TIME')[1]
redis.call('HDEL', readers, ARGV[1])
local rows = redis.call('HGETALL', readers)
for i = 1, #rows, 2 do
  if now - string.match(rows[i + 1], '%d+$') > 2 then redis.call('HDEL', readers, rows[i]) end
end
redis.call('HSET', readers, ARGV[1], ARGV[2] .. ' ' .. now)
return redis.call('GET', head) or ''`

// ReadLease is how long a gateway may answer checks from memory after Renew, once it has applied that head.
const ReadLease = time.Second

// Renew tells the others which entry this gateway has applied, and returns the head.
// A Redis that was demoted refuses it, and so cannot hide a stop.
func (r *Redis) Renew(applied int64) (Head, error) {
	keys := []string{r.headKey, r.readersKey}
	return headOf(r.client.Eval(background, renewSource, keys, r.self, applied).Text())
}

// AwaitReaders returns once every other gateway has applied an entry, or its lease has ended.
func (r *Redis) AwaitReaders(seq int64) {
	ctx, cancel := context.WithTimeout(background, ReadLease)
	defer cancel()
	for pause := time.Millisecond; ctx.Err() == nil; pause = min(2*pause, 50*time.Millisecond) {
		readers, err := r.client.HGetAll(ctx, r.readersKey).Result()
		behind := err != nil
		for gateway, row := range readers {
			var applied int64
			_, _ = fmt.Sscan(row, &applied)
			behind = behind || gateway != r.self && applied < seq
		}
		if !behind {
			return
		}
		time.Sleep(pause)
	}
}

// A term of 0 gives the lease up. The deletion lets a full Redis have a leader, who can archive.
const leadSource = `
if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return 0 end
redis.call('DEL', KEYS[1])
if ARGV[2] ~= '0' then redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end
return 1`

// Lead takes or prolongs the lease for a duty, and reports whether this gateway holds it.
// Like a record, it counts only once the replicas have it.
func (r *Redis) Lead(duty string, term time.Duration) (bool, error) {
	return r.evalDurably(true, leadSource, []string{r.prefix + "lead:" + duty}, r.self, term.Milliseconds())
}
