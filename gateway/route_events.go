package gateway

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/tesgate/tesgate/limits"
)

// heartbeatEvery keeps a proxy from closing a quiet stream, and shows when its client has gone.
const heartbeatEvery = 15 * time.Second

// streams is what the open event streams share.
type streams struct {
	open atomic.Int64
	// following lets the streams that have come equally far read the store once.
	following singleflight.Group
	// stopping is set when a shutdown begins, which a stream would otherwise hold up.
	stopping atomic.Bool
}

func openEvents(c *call) error {
	header := &c.http.Request.Header
	after := c.book.Seq()
	if last := header.Peek("Last-Event-ID"); len(last) > 0 {
		seq, err := strconv.ParseUint(string(last), 10, 62)
		if err != nil {
			return badRequest.with("Last-Event-ID %.40q is not the id of an event", last)
		}
		if int64(seq) > after {
			c.storeHealth() // which catches up with the other gateways
		}
		// The id of another store, such as a demo's before its restart, must not silence the stream.
		after = min(int64(seq), c.book.Seq())
	}
	// A stream keeps its connection for good, so most are left to the checks.
	if c.streams.open.Add(1) > int64(c.capacity.maxConnections+1)/2 || c.conn.surplus {
		c.streams.open.Add(-1)
		return shed("the gateway has too many connections for another stream")
	}
	reply := &c.http.Response
	reply.Header.SetContentType("text/event-stream")
	reply.Header.Set("Cache-Control", "no-store")
	reply.Header.Set("X-Accel-Buffering", "no")
	reply.SetConnectionClose()
	reply.SetBodyStream(&eventStream{c.Gateway, c.conn, bytes.Clone(secretIn(header)), after}, chunked)
	return nil
}

// eventStream is the body of GET /v1/events. A client that reads slowly holds up nobody, since it reads the journal.
type eventStream struct {
	g      *Gateway
	conn   *conn
	secret []byte
	after  int64
}

// SupportsBodyWriteTo has fasthttp send each batch in one write. Through Read it would take one for every 4 KB.
func (*eventStream) SupportsBodyWriteTo() bool { return true }

func (*eventStream) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }

// WriteTo leaves the bytes uncounted, as fasthttp does not ask.
func (s *eventStream) WriteTo(w io.Writer) (int64, error) {
	// An id without data lets a client that has had no event yet resume without a gap.
	_, err := fmt.Fprintf(w, "retry: 1000\nid: %d\n\n", s.after)
	for quietSince := time.Now(); err == nil; {
		batch, lost := s.g.follow(s.after)
		// The key is looked up each time: one that is revoked sees nothing further.
		key := s.g.access.identify(s.secret, s.conn)
		text, unwritten := batch.shownTo(key)
		if lost != nil || unwritten != nil || !key.Is(viewers) || s.g.streams.stopping.Load() {
			break
		}
		if len(batch.entries) > 0 {
			s.after = batch.entries[len(batch.entries)-1].Seq
		}
		if len(text) == 0 && time.Since(quietSince) >= heartbeatEvery {
			text = []byte(": \n\n")
		}
		if len(text) > 0 {
			_, err = w.Write(text)
			quietSince = time.Now()
		}
	}
	return 0, err
}

// Close is called by fasthttp, once.
func (s *eventStream) Close() error {
	s.g.streams.open.Add(-1)
	return nil
}

// eventBatch is entries that several streams may be reading.
type eventBatch struct {
	entries []limits.Entry

	mu sync.Mutex
	// texts has the events as each broker's key sees them, and under nil as all others do.
	texts map[*keyholder][]byte
}

// follow returns the entries after a Seq, or none within a second.
func (g *Gateway) follow(after int64) (*eventBatch, error) {
	batch, err, _ := g.streams.following.Do(strconv.FormatInt(after, 10), func() (any, error) {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		entries, _, err := g.book.Follow(ctx, after)
		if errors.Is(err, context.DeadlineExceeded) {
			err = nil
		}
		return &eventBatch{entries: entries, texts: map[*keyholder][]byte{}}, err
	})
	return batch.(*eventBatch), err
}

// shownTo writes the events once for all who see the same.
func (b *eventBatch) shownTo(key *keyholder) ([]byte, error) {
	caller := key.caller
	if caller.Auditor {
		key = nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	text, written := b.texts[key]
	if written {
		return text, nil
	}
	for i := range b.entries {
		if shown, visible := caller.Visible(&b.entries[i]); visible {
			data, err := json.Marshal(shown)
			if err != nil {
				return nil, err
			}
			text = fmt.Appendf(text, "id: %d\ndata: %s\n\n", shown.Seq, data)
		}
	}
	b.texts[key] = text
	return text, nil
}
