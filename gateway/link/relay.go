package link

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

// job is what only the session's owner can do.
type job string

const (
	tellState   job = "state"
	listWaiting job = "waiting"
	askBounds   job = "bounds"
	enter       job = "enter"
	approve     job = "approve"
	withdraw    job = "delete"
)

// request has passed the checks of the caller's key already. Each job may be done twice without harm.
type request struct {
	Job        job
	By, Reason string
	ID, Entry  string
	Details    Details
	// Trade, Verdict and Reserving are those of askBounds.
	Trade     *trade.Trade
	Verdict   *trade.Verdict
	Reserving bool
}

type answer struct {
	State     State
	Entries   []Entry
	Low, High trade.NullPrice
}

// failure is an error of one of the kinds, in words of its own. It can travel between gateways.
type failure struct {
	// Kind is a place in kinds, or -1 for a failure of the store.
	Kind    int
	Message string
}

var kinds = []error{ErrUnavailable, limits.ErrConflict, limits.ErrInvalid, limits.ErrForbidden, limits.ErrNotFound}

func fail(kind error, format string, args ...any) *failure {
	isKind := func(known error) bool { return errors.Is(kind, known) }
	return &failure{slices.IndexFunc(kinds, isKind), fmt.Sprintf(format, args...)}
}

func (f *failure) Error() string { return f.Message }

func (f *failure) Is(kind error) bool { return f.Kind >= 0 && f.Kind == slices.Index(kinds, kind) }

var errNoOwner = fail(ErrUnavailable, "no gateway holds the session with T7 at present, so nothing was sent")

// ask has the owner do a job, here or on another gateway.
func (l *Link) ask(r request, patience time.Duration) (answer, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if l.relay == nil || l.leading.Load() {
		return l.do(ctx, r)
	}
	return l.relay.ask(ctx, r)
}

func (l *Link) do(ctx context.Context, r request) (answer, error) {
	o := l.owner.Load()
	switch {
	case r.Job == tellState && (l.relay == nil || l.leading.Load()):
		return answer{State: l.ownState()}, nil
	case o == nil:
		return answer{}, fail(ErrUnavailable, "the link to T7 is down, so nothing was sent")
	case r.Job == listWaiting:
		return o.listWaiting()
	case !l.Enters():
		return answer{}, errOnlyListens
	}
	switch r.Job {
	case askBounds:
		return o.bounds(ctx, r)
	case enter:
		_, err, _ := l.entering.Do(r.ID, func() (any, error) { return nil, o.enter(ctx, r) })
		return answer{}, err
	case approve:
		return answer{}, o.approveEntry(ctx, r)
	case withdraw:
		return answer{}, o.delete(ctx, r)
	}
	return answer{}, fail(ErrUnavailable, "the gateway that holds the session with T7 is of an older version")
}

// ownerNote names the relay of the gateway that last got the lease.
const ownerNote = "t7/owner"

// relay carries requests and answers between gateways. Each listens on a Redis channel of its own.
type relay struct {
	link  *Link
	redis *redisconn.Conn
	name  string
	// waiting holds a chan letter under the number of each request of ours, and serving the numbers of the others'.
	waiting, serving sync.Map
}

// letter is a request, or else its answer.
type letter struct {
	Number, From string
	Request      *request
	Patience     time.Duration
	Answer       answer
	Unfit        *t7.Unfit
	Failure      *failure
}

func (r *relay) claim() error { return r.link.book.SetNote(r.link.call(""), ownerNote, r.name) }

func (r *relay) channel(name string) string { return r.redis.Prefix + ":t7:" + name }

func (r *relay) post(ctx context.Context, to string, l letter) error {
	text, err := json.Marshal(l)
	if err != nil {
		return err
	}
	listeners, err := r.redis.Publish(ctx, r.channel(to), text).Result()
	// A cluster counts only the listeners of one node.
	if _, cluster := r.redis.UniversalClient.(*redis.ClusterClient); err == nil && listeners == 0 && !cluster {
		return errNoOwner
	}
	return err
}

// repeatTime is when a request is posted again. Redis keeps no message, and a repeat also shows that the owner died.
const repeatTime = 500 * time.Millisecond

func (r *relay) ask(ctx context.Context, asked request) (answer, error) {
	sent := letter{Number: rand.Text(), From: r.name, Request: &asked}
	answers := make(chan letter, 1)
	r.waiting.Store(sent.Number, answers)
	defer r.waiting.Delete(sent.Number)
	deadline, _ := ctx.Deadline()
	for first := true; ctx.Err() == nil; first = false {
		// The owner gives up first, so that its own words arrive.
		sent.Patience = time.Until(deadline) * 9 / 10
		err := error(errNoOwner)
		if owner := r.link.book.Note(ownerNote); owner != "" && owner != r.name {
			err = r.post(ctx, owner, sent)
		}
		if err != nil && first {
			return answer{}, err
		}
		if err != nil {
			break
		}
		select {
		case got := <-answers:
			return got.Answer, got.err()
		case <-time.After(repeatTime):
		case <-ctx.Done():
		}
	}
	const message = "the gateway that holds the session with T7 did not answer; it is safe to send the request again"
	return answer{}, fail(ErrUnavailable, message)
}

func (l *letter) err() error {
	switch {
	case l.Unfit != nil:
		return l.Unfit
	case l.Failure != nil:
		return l.Failure
	}
	return nil
}

func (r *relay) listen(ctx context.Context) {
	subscription := r.redis.Subscribe(ctx, r.channel(r.name))
	context.AfterFunc(ctx, func() { _ = subscription.Close() })
	var jobs sync.WaitGroup
	defer jobs.Wait()
	for message := range subscription.Channel() {
		var got letter
		if err := json.Unmarshal([]byte(message.Payload), &got); err != nil {
			r.link.options.Log.Error().Err(err).Msg("a message of another gateway about T7 cannot be read")
		} else if got.Request != nil {
			jobs.Go(func() { r.serve(ctx, got) })
		} else if answers, waits := r.waiting.LoadAndDelete(got.Number); waits {
			answers.(chan letter) <- got
		}
	}
}

func (r *relay) serve(ctx context.Context, got letter) {
	if _, repeated := r.serving.LoadOrStore(got.Number, true); repeated {
		return
	}
	defer r.serving.Delete(got.Number)
	limited, cancel := context.WithTimeout(ctx, got.Patience)
	defer cancel()
	reply := letter{Number: got.Number}
	var err error
	reply.Answer, err = r.link.do(limited, *got.Request)
	if err != nil && !errors.As(err, &reply.Unfit) {
		reply.Failure = fail(err, "%v", err)
	}
	_ = r.post(ctx, got.From, reply) // the asker gives up by itself
}
