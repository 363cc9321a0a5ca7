// Package link joins a gateway to T7. It books T7's executions, asks for its price bounds, and enters reserved trades.
//
// One gateway at a time owns the session, and the others relay their requests to it. The link keeps nothing of its
// own: each logon fetches T7's whole day, and the limits are moved to where that says they should be.
package link

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/singleflight"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// Options set up a Link.
type Options struct {
	Session t7.Config
	// Trader is the name of the session's user. Without one the link only listens.
	Trader trade.Trader
	// Defaults fill what neither a request, the trade nor its account says. Only the demo has any.
	Defaults Details
	// Grace is how long an entry whose answer was lost is looked for.
	Grace time.Duration
	// BoundsTimeout is how long a broker waits for T7's bounds.
	BoundsTimeout time.Duration

	Service *service.Service
	// Redis is nil for a gateway on its own.
	Redis *redisconn.Conn
	Clock func() time.Time
	Log   zerolog.Logger
}

// The defaults of the options.
const (
	DefaultGrace         = time.Minute
	DefaultBoundsTimeout = 250 * time.Millisecond
)

// The link's events in the journal.
const (
	EventLost     = "T7_LINK_LOST"
	EventUp       = "T7_LINK_UP"
	EventUnbooked = "T7_UNBOOKED"
)

// ErrUnavailable means that T7 cannot be reached through the link at present.
var ErrUnavailable = errors.New("T7 is not available")

// Link is safe for concurrent use.
type Link struct {
	options Options
	book    *limits.Book
	// relay is nil without Redis.
	relay *relay

	// leading is set while this gateway holds the lease, and owner while its session has caught up.
	leading atomic.Bool
	owner   atomic.Pointer[owner]
	// quietUntil spares checks the wait for a T7 that has just been slow, in Unix nanoseconds.
	quietUntil atomic.Int64

	entering  singleflight.Group
	approving sync.Mutex
	attempts  attempts

	mu    sync.Mutex
	state State
}

// Status says whether the link works.
type Status string

// The statuses. Off is that of a gateway without a link.
const (
	Off        Status = "OFF"
	Connecting Status = "CONNECTING"
	Up         Status = "UP"
	Down       Status = "DOWN"
)

// State is the link as the gateway that owns the session sees it.
type State struct {
	Status Status    `json:"state"`
	Since  time.Time `json:"since,omitzero"`
	Error  string    `json:"error,omitzero"`
	// Environment is what T7 last said of itself.
	Environment string       `json:"environment,omitzero"`
	StandIn     bool         `json:"stand_in,omitzero"`
	Enters      bool         `json:"enters"`
	Trader      trade.Trader `json:"trader,omitzero"`
	// Waiting counts the entries that wait for our approval, and Unknown ours whose fate is unknown.
	Waiting  int        `json:"waiting"`
	Unknown  int        `json:"unknown"`
	Unbooked []Unbooked `json:"unbooked,omitempty"`
}

// New returns a link that is down until Run.
func New(o Options) *Link {
	o.Grace = cmp.Or(o.Grace, DefaultGrace)
	o.BoundsTimeout = cmp.Or(o.BoundsTimeout, DefaultBoundsTimeout)
	l := &Link{options: o, book: o.Service.Book}
	l.state = State{Status: Connecting, Since: o.Clock(), Enters: l.Enters(), Trader: o.Trader}
	if o.Redis != nil {
		l.relay = &relay{link: l, redis: o.Redis, name: rand.Text()}
	}
	return l
}

// Run holds the session whenever this gateway has the lease, and logs out when ctx ends.
func (l *Link) Run(ctx context.Context) {
	var listening sync.WaitGroup
	if l.relay != nil {
		listening.Go(func() { l.relay.listen(ctx) })
	}
	l.book.Lead(ctx, "t7", l.lead)
	listening.Wait()
}

// Enters reports whether the link has a user, and so can do more than listen.
func (l *Link) Enters() bool { return l.options.Trader != "" }

// State asks the gateway that owns the session.
func (l *Link) State() State {
	answer, err := l.ask(request{Job: tellState}, time.Second)
	if err != nil {
		status := Down
		if l.relay == nil {
			status = Connecting
		}
		return State{Status: status, Error: err.Error(), Enters: l.Enters(), Trader: l.options.Trader}
	}
	return answer.State
}

func (l *Link) ownState() State {
	l.mu.Lock()
	state := l.state
	l.mu.Unlock()
	live, _ := l.book.InT7(l.call(""), nil) // the counts are left at 0 while the store is away
	for _, r := range live {
		if r.T7.Unknown {
			state.Unknown++
		}
	}
	if o := l.owner.Load(); o != nil {
		state.Waiting = len(o.waiting(live))
		state.Unbooked = *cmp.Or(o.unbooked.Load(), new([]Unbooked))
	}
	return state
}

// call is the link's own, for what T7 has done.
func (l *Link) call(reason string) limits.Call {
	return limits.Call{By: "t7", Risk: true, Now: l.options.Clock(), Reason: reason}
}

// listing returns the reference data for a day. The link starts only once there is some.
func (l *Link) listing(day trade.Date) t7.Listing {
	validator, _ := l.options.Service.Data()
	return t7.Listing{Data: validator.Snapshot(), Day: day, Product: validator.Product}
}

func (l *Link) today() t7.Listing { return l.listing(trade.DayOf(l.options.Clock())) }

// How long the link waits before it connects again. T7 locks a session after some failed logons, so a refusal earns
// longer waits than a lost connection.
const (
	firstPause      = 100 * time.Millisecond
	longestPause    = 5 * time.Second
	longestRefusal  = 10 * time.Minute
	refusalIncrease = 5
)

// lead keeps a session for as long as this gateway holds the lease.
func (l *Link) lead(ctx context.Context) {
	if l.relay != nil && l.relay.claim() != nil {
		return
	}
	l.mu.Lock()
	l.state.Status = Connecting
	l.mu.Unlock()
	l.leading.Store(true)
	defer l.leading.Store(false)
	for pause := firstPause; ctx.Err() == nil; {
		wasUp, err := l.hold(ctx)
		if ctx.Err() != nil {
			return
		}
		l.setState(Down, err)
		refusal, refused := errors.AsType[*eti.Refusal](err)
		switch {
		case errors.Is(err, t7.ErrProduction):
			pause = 24 * time.Hour
		case wasUp:
			pause = firstPause
		case refused && !refusal.Passing():
			pause = min(pause*refusalIncrease, longestRefusal)
		default:
			pause = min(pause*2, longestPause)
		}
		_ = wait.For(ctx, pause)
	}
}

// hold runs one session to its end.
func (l *Link) hold(ctx context.Context) (wasUp bool, err error) {
	if validator, _ := l.options.Service.Data(); validator == nil {
		return false, errors.New("the link waits for reference data")
	}
	session, err := t7.Dial(ctx, l.options.Session)
	if err != nil {
		return false, err
	}
	defer session.Close()
	l.mu.Lock()
	l.state.Environment = session.Environment.String()
	l.mu.Unlock()

	o := &owner{Link: l, session: session}
	o.catchUp(ctx)
	// A trade that was typed on Eurex's screen meanwhile must be tied to its reservation before that can be entered.
	l.options.Service.Note(o.round(ctx))
	if err := session.Err(); err != nil {
		return false, err
	}
	l.owner.Store(o)
	defer l.owner.Store(nil)
	o.follow(ctx)
	return true, session.Err()
}

// setState tells the log and the journal of a change. err is what is wrong, also with a link that is up.
func (l *Link) setState(status Status, err error) {
	problem := ""
	if err != nil {
		problem = err.Error()
	}
	l.mu.Lock()
	before := l.state
	l.state.Status = status
	l.state.Error = problem
	if status != before.Status {
		l.state.Since = l.options.Clock()
	}
	l.mu.Unlock()

	event := limits.Event{Name: EventUp, Text: "The link to T7 is up.", Key: "t7/link", Value: EventUp}
	if err != nil {
		event.Name = EventLost
		event.Value = EventLost
		event.Text = "The link to T7 fails: " + problem
	}
	switch {
	case status == before.Status && problem == before.Error:
	case err != nil:
		l.options.Log.Error().Msg(event.Text)
	default:
		l.options.Log.Info().Str("environment", before.Environment).Msg(event.Text)
	}
	// A first logon is no news. The note makes each change one entry, whichever gateway sees it.
	if noted := cmp.Or(l.book.Note(event.Key), EventUp); noted != event.Value {
		l.options.Service.Note(l.book.RecordEvent(l.call(""), event))
	}
}
