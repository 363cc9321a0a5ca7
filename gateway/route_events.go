package gateway

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/tesgate/tesgate/gateway/keys"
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

func (g *Gateway) eventRoutes() []route {
	return []route{{method: http.MethodGet, path: "/v1/events", roles: viewerRoles, vital: true, handle: g.openEvents}}
}

func (g *Gateway) openEvents(c *call) {
	header := &c.http.Request.Header
	after := g.firm.book.Seq()
	if last := header.Peek("Last-Event-ID"); len(last) > 0 {
		seq, err := strconv.ParseUint(string(last), 10, 62)
		if err != nil {
			c.fail(http.StatusBadRequest, codeBadRequest, "Last-Event-ID %.40q is not the id of an event", last)
			return
		}
		if int64(seq) > after {
			g.firm.health() // which catches up with the other gateways
		}
		// The id of another store, such as a demo's before its restart, must not silence the stream.
		after = min(int64(seq), g.firm.book.Seq())
	}
	if argumentsOf(c).failed {
		return
	}
	// A stream keeps its connection for good, so most are left to the checks.
	if g.firm.streams.open.Add(1) > int64(g.capacity.maxConnections+1)/2 || c.conn != nil && c.conn.surplus {
		g.firm.streams.open.Add(-1)
		g.shed(c, "the gateway has too many connections for another stream")
		return
	}
	stream := &eventStream{g: g, secret: bytes.Clone(readCredentials(header).secret), after: after}
	reply := &c.http.Response
	reply.Header.SetContentType("text/event-stream")
	reply.Header.Set("Cache-Control", "no-store")
	reply.Header.Set("X-Accel-Buffering", "no")
	reply.SetConnectionClose()
	reply.SetBodyStream(stream, chunked)
}

// eventStream is the body of GET /v1/events. A client that reads slowly holds up nobody, since it reads the journal.
type eventStream struct {
	g      *Gateway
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
		text, goesOn := s.next()
		if !goesOn {
			break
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

// next returns the events of the next second at most, which may be none.
func (s *eventStream) next() (text []byte, goesOn bool) {
	batch, err := s.g.follow(s.after)
	// The key is looked up each time: one that is revoked sees nothing further.
	key := keys.Local
	if !s.g.access.local() {
		key = s.g.access.identify(s.secret, nil).key
	}
	if err != nil || !key.Is(viewerRoles) || s.g.firm.streams.stopping.Load() {
		return nil, false
	}
	if len(batch.entries) > 0 {
		s.after = batch.entries[len(batch.entries)-1].Seq
	}
	text, err = batch.shownTo(key)
	return text, err == nil
}

// Close is called by fasthttp, once.
func (s *eventStream) Close() error {
	s.g.firm.streams.open.Add(-1)
	return nil
}

// eventBatch is entries that several streams may be reading.
type eventBatch struct {
	entries []limits.Entry

	mu sync.Mutex
	// texts has the events as each broker's key sees them, and under nil as all others do.
	texts map[*keys.Key][]byte
}

// follow returns the entries after a Seq, or none within a second.
func (g *Gateway) follow(after int64) (*eventBatch, error) {
	batch, err, _ := g.firm.streams.following.Do(strconv.FormatInt(after, 10), func() (any, error) {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		entries, _, err := g.firm.book.Follow(ctx, after)
		if errors.Is(err, context.DeadlineExceeded) {
			err = nil
		}
		return &eventBatch{entries: entries, texts: map[*keys.Key][]byte{}}, err
	})
	return batch.(*eventBatch), err
}

// shownTo writes the events once for all who see the same.
func (b *eventBatch) shownTo(key *keys.Key) ([]byte, error) {
	caller := callOf(key, time.Time{})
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
