package t7

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/t7/eti"
)

const (
	heartbeatMillis  = 2000
	missedHeartbeats = 3
	// answerTime is how long T7 may take over a request before the connection counts as lost.
	answerTime = 5 * time.Second
	// throttleTries is how often a request is sent that T7 turns away unread.
	throttleTries = 3
)

var (
	// ErrNotSent means that none of a request's bytes left.
	ErrNotSent = errors.New("nothing was sent to T7")
	errSilent  = errors.New("T7 did not answer in time")
	errClosed  = errors.New("the session was closed")
)

// Session is one logon on one connection. It never reconnects, so what was meant for it cannot leave on a later one.
type Session struct {
	// Book has the day's trades, as far as this session has heard of them.
	Book        *Book
	Environment eti.Environment

	config   Config
	conn     net.Conn
	throttle throttle
	// alive ends with the connection, and its cause says why.
	alive context.Context
	end   context.CancelCauseFunc

	// writing keeps the requests in the order of their numbers.
	writing  sync.Mutex
	number   uint32
	lastSent time.Time
	// waiting holds a chan *eti.Message under the number of each request that is not yet answered.
	waiting sync.Map
	// heartbeat is the interval that T7 has set, in milliseconds.
	heartbeat atomic.Uint32
}

// Dial logs on and subscribes to the TES streams. CatchUp fetches what came before.
func Dial(ctx context.Context, config Config) (*Session, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*answerTime)
	defer cancel()
	conn, err := config.dial(ctx)
	if err != nil {
		return nil, err
	}
	s := newSession(config, conn)
	if err := s.logOn(ctx); err != nil {
		s.end(err)
		return nil, err
	}
	return s, nil
}

func newSession(config Config, conn net.Conn) *Session {
	s := &Session{Book: newBook(), config: config, conn: conn}
	s.alive, s.end = context.WithCancelCause(context.Background())
	context.AfterFunc(s.alive, func() { _ = conn.Close() })
	go func() { s.end(s.read()) }()
	return s
}

func (s *Session) logOn(ctx context.Context) error {
	config := &s.config
	terms, err := s.Call(ctx, &eti.Message{
		Template: eti.Logon, HeartBtInt: heartbeatMillis, PartyIDSessionID: config.Session,
		DefaultCstmApplVerID: eti.Version, Password: string(config.SessionPassword),
	}, nil)
	if err != nil {
		return fmt.Errorf("logon of session %d: %w", config.Session, err)
	}
	s.Environment = terms.TradSesMode
	if config.Rehearsal && s.Environment.IsReal() {
		return ErrProduction
	}
	go s.beat()
	if config.User != 0 {
		login := &eti.Message{Template: eti.UserLogin, Username: config.User, Password: string(config.UserPassword)}
		if _, err := s.Call(ctx, login, nil); err != nil {
			return fmt.Errorf("logon of user %d: %w", config.User, err)
		}
	}
	for _, stream := range streams {
		if _, err := s.Call(ctx, &eti.Message{Template: eti.Subscribe, RefApplID: stream}, nil); err != nil {
			return fmt.Errorf("subscription to stream %d: %w", stream, err)
		}
	}
	return nil
}

// Done is closed once the connection is gone.
func (s *Session) Done() <-chan struct{} { return s.alive.Done() }

// Err says why the connection is gone.
func (s *Session) Err() error { return context.Cause(s.alive) }

// Close logs out, so that another gateway can log on at once.
func (s *Session) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_, _ = s.Call(ctx, &eti.Message{Template: eti.Logout}, nil) // closing the connection logs out too
	s.end(errClosed)
}

// Call sends a request as soon as the throttle allows, and returns its answer. ready, if given, runs last before each
// sending and can prevent it. A refusal is an *eti.Refusal. With any error but a certain refusal and ErrNotSent, T7 may
// have carried the request out.
func (s *Session) Call(ctx context.Context, request *eti.Message, ready func() error) (*eti.Message, error) {
	for try := 1; ; try++ {
		if err := s.throttle.await(ctx); err != nil {
			return nil, fmt.Errorf("%w, whose throttle is full: %w", ErrNotSent, err)
		}
		answer, err := s.exchange(ctx, request, ready)
		refusal, refused := errors.AsType[*eti.Refusal](err)
		throttled := refused && refusal.Reason == eti.Throttled
		if !throttled || try == throttleTries || wait.For(ctx, s.throttle.window()) != nil {
			return answer, err
		}
	}
}

// Ask is Call for a question that can go unanswered: it never waits for the throttle, and leaves half of it to entries.
func (s *Session) Ask(ctx context.Context, request *eti.Message) (*eti.Message, error) {
	found, _ := s.throttle.take(2)
	if !found {
		return nil, fmt.Errorf("%w, whose throttle is near", ErrNotSent)
	}
	return s.exchange(ctx, request, nil)
}

func (s *Session) exchange(ctx context.Context, request *eti.Message, ready func() error) (*eti.Message, error) {
	defer s.throttle.giveBack()
	err := s.Err()
	if err == nil && ready != nil {
		err = ready()
	}
	if err != nil {
		return nil, notSent{err}
	}
	answers := make(chan *eti.Message, 1)
	if err := s.send(request, answers); err != nil {
		return nil, err
	}
	defer s.waiting.Delete(request.MsgSeqNum)
	select {
	case answer := <-answers:
		return answerTo(request, answer)
	case <-ctx.Done():
		return nil, errSilent
	case <-time.After(answerTime):
		s.end(errSilent)
	case <-s.Done():
	}
	// T7 hangs up right after some refusals.
	if len(answers) > 0 {
		return answerTo(request, <-answers)
	}
	return nil, s.Err()
}

func answerTo(request, answer *eti.Message) (*eti.Message, error) {
	switch answer.Template {
	case request.Template.Answer():
		return answer, nil
	case eti.Reject:
		return nil, refusalIn(answer)
	}
	return nil, fmt.Errorf("T7 answered %s with %s", request.Template, answer.Template)
}

func refusalIn(reject *eti.Message) *eti.Refusal {
	return &eti.Refusal{Reason: reject.SessionRejectReason, Text: reject.VarText}
}

// notSent is an ErrNotSent in the words of its cause.
type notSent struct{ error }

func (e notSent) Unwrap() []error { return []error{e.error, ErrNotSent} }

// ownRequests are the session's. All others are its user's.
var ownRequests = []eti.Template{eti.Logon, eti.Logout, eti.UserLogin, eti.Subscribe, eti.Retransmit}

// send numbers a request and writes it. A heartbeat has no number, and no answers.
func (s *Session) send(request *eti.Message, answers chan *eti.Message) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	request.MsgSeqNum = s.number + 1
	if !slices.Contains(ownRequests, request.Template) {
		request.SenderSubID = s.config.User
	}
	frame, err := eti.Encode(request)
	if err := errors.Join(err, s.Err()); err != nil {
		return notSent{err}
	}
	if answers != nil {
		s.number++
		s.waiting.Store(s.number, answers)
	}
	s.lastSent = time.Now()
	_ = s.conn.SetWriteDeadline(s.lastSent.Add(answerTime)) // it fails only where the write does too
	_, err = s.conn.Write(frame)
	if err != nil {
		s.end(err)
	}
	return err
}

func (s *Session) interval() time.Duration {
	return time.Duration(cmp.Or(s.heartbeat.Load(), heartbeatMillis)) * time.Millisecond
}

// beat sends a heartbeat only when idle, since T7 also hangs up on too many.
func (s *Session) beat() {
	for rest := time.Duration(0); wait.For(s.alive, rest) == nil; {
		s.writing.Lock()
		rest = s.interval() - time.Since(s.lastSent)
		s.writing.Unlock()
		if rest <= 0 {
			_ = s.send(&eti.Message{Template: eti.Heartbeat}, nil) // a failure ends the session
			rest = s.interval()
		}
	}
}

// read returns why the session has ended.
func (s *Session) read() error {
	for reader := bufio.NewReader(s.conn); ; {
		_ = s.conn.SetReadDeadline(time.Now().Add(missedHeartbeats * s.interval())) // as the write's
		m, err := eti.Read(reader)
		if err != nil {
			return fmt.Errorf("the connection to T7 is lost: %w", err)
		}
		m.VarText = s.config.withoutPasswords(m.VarText)
		switch m.Template {
		case eti.Logon.Answer():
			s.heartbeat.Store(m.HeartBtInt)
			s.throttle.set(m.Throttle)
		case eti.ThrottleUpdate:
			s.throttle.set(m.Throttle)
		case eti.ForcedLogout:
			return errors.New("T7 logged the session out: " + m.VarText)
		case eti.ForcedUserLogout:
			return errors.New("T7 logged the user out: " + m.VarText)
		}
		s.Book.add(m)
		if answers, waits := s.waiting.LoadAndDelete(m.MsgSeqNum); waits {
			answers.(chan *eti.Message) <- m
		}
		if m.Template == eti.Reject && m.SessionStatus == eti.LoggedOut {
			// Not as a refusal, since it refuses one request only, and the others' fate is unknown.
			return errors.New("T7 ended the session: " + refusalIn(m).Error())
		}
	}
}
