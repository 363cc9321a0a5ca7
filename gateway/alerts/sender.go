package alerts

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/tesgate/tesgate/internal/httpcall"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

const (
	duty = "alerts"
	// cursorNote holds the Seq up to which the receiver has taken all alerts.
	cursorNote = "alerts/sent"
	// cursorStep bounds the entries without an alert that a restart reads again.
	cursorStep = 10_000

	postTimeout = 10 * time.Second
	retryEvery  = time.Second
	// longestPause bounds what a receiver's Retry-After can ask for.
	longestPause = time.Minute
)

// Options set up a Sender.
type Options struct {
	// URL is a secret, as Slack's and Teams' are: no error and no log holds it.
	URL   string
	Book  *limits.Book
	Clock func() time.Time
	// PricesMissing reports that today's trades cannot be judged.
	PricesMissing func() bool
	Log           zerolog.Logger
}

// Sender posts the alerts in the journal's order, each until the receiver has taken it.
// Of the gateways that share a store, one sends at a time.
type Sender struct {
	Options
	// start is where a store's first sender begins: what happened before alerts were asked for raises none.
	start int64

	// Sent counts the alerts that the receiver has taken from this gateway, and Failing is set while it takes none.
	Sent    atomic.Uint64
	Failing atomic.Bool
}

// New checks the options, and sends nothing yet.
func New(o Options) (*Sender, error) {
	if _, ok := httpcall.ParseURL(o.URL); !ok {
		return nil, errors.New("--alert-url must look like https://host/path")
	}
	s := &Sender{Options: o, start: firstCursor(o.Book)}
	if o.Book.Note(cursorNote) == "" {
		s.keepCursor(s.start)
	}
	return s, nil
}

// firstCursor is now, or just before an incident that stands: a store that was replaced has lost its cursor too.
func firstCursor(book *limits.Book) int64 {
	now := book.Seq()
	if book.Health().Incident == nil {
		return now
	}
	page, err := book.Search(limits.Query{Kinds: []limits.Kind{limits.StoreIncident}, NewestFirst: true, Limit: 1})
	if err != nil || len(page.Entries) == 0 {
		return now
	}
	return min(now, page.Entries[0].Seq-1)
}

// Run sends whenever it is this gateway's turn, until the context ends.
func (s *Sender) Run(ctx context.Context) {
	s.Book.Lead(ctx, duty, func(ctx context.Context) {
		var watching sync.WaitGroup
		watching.Go(func() { s.watch(ctx) })
		s.follow(ctx)
		watching.Wait()
		s.Failing.Store(false)
	})
}

func (s *Sender) call() limits.Call { return limits.Call{By: duty, Risk: true, Now: s.Clock()} }

// keepCursor may fail: alerts then go on, and the next sender repeats some.
func (s *Sender) keepCursor(seq int64) {
	_ = s.Book.SetNote(s.call(), cursorNote, strconv.FormatInt(seq, 10))
}

func (s *Sender) cursor() int64 {
	kept, err := strconv.ParseInt(s.Book.Note(cursorNote), 10, 64)
	if err != nil {
		return s.start
	}
	return kept
}

// Unsent reports whether an alert of a day, or of an earlier one, may still wait. Archiving the day would lose it.
func (s *Sender) Unsent(day trade.Date) bool {
	// With a context that has ended, Follow returns what there is and waits for nothing.
	ended, end := context.WithCancel(context.Background())
	end()
	isUnsent := func(e limits.Entry) bool { return e.Place.Day <= day && len(of(&e)) > 0 }
	for after := s.cursor(); ; {
		entries, next, err := s.Book.Follow(ended, after)
		if err != nil {
			return !errors.Is(err, context.Canceled)
		}
		if slices.ContainsFunc(entries, isUnsent) {
			return true
		}
		after = next
	}
}

func (s *Sender) follow(ctx context.Context) {
	kept := s.cursor()
	for after := kept; ctx.Err() == nil; {
		entries, next, err := s.Book.Follow(ctx, after)
		if err != nil {
			_ = wait.For(ctx, retryEvery)
			continue
		}
		for i := range entries {
			e := &entries[i]
			alerts := of(e)
			for _, alert := range alerts {
				if !s.deliver(ctx, alert) {
					return
				}
			}
			if len(alerts) > 0 || e.Seq-kept >= cursorStep {
				kept = e.Seq
				s.keepCursor(kept)
			}
		}
		after = next
	}
}

// deliver tries until the receiver has taken the alert, and reports false if the context ends first.
func (s *Sender) deliver(ctx context.Context, alert Alert) bool {
	body, _ := json.Marshal(alert) // texts, and a time that the journal has held
	request := httpcall.Request{Method: http.MethodPost, URL: s.URL, Body: body}
	err := httpcall.Send(ctx, &http.Client{Timeout: postTimeout}, request, s.readAnswer)
	if err == nil {
		s.Sent.Add(1)
		if s.Failing.Swap(false) {
			s.Log.Info().Msg("alerts reach their receiver again")
		}
	}
	return err == nil
}

func (s *Sender) readAnswer(_ int, response *http.Response, err error) error {
	pause := retryEvery
	if err == nil {
		_, _ = io.CopyN(io.Discard, response.Body, 4<<10) // so that the connection can serve again
		if response.StatusCode/100 == 2 {
			return nil
		}
		err = fmt.Errorf("the receiver answered %d", response.StatusCode)
		pause = min(max(httpcall.RetryAfter(response), retryEvery), longestPause)
	}
	if !errors.Is(err, context.Canceled) && !s.Failing.Swap(true) {
		s.Log.Error().Err(err).Msg("alerts do not reach their receiver; they wait in the journal")
	}
	return httpcall.Again{Err: err, Pause: pause}
}
