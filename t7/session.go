package t7

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/t7/eti"
)

const (
	heartbeatInterval = 2 * time.Second
	missedHeartbeats  = 3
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

	mu        sync.Mutex
	waiting   map[uint32]chan eti.Message
	heartbeat time.Duration
}

// Dial logs on and subscribes to the TES streams. CatchUp fetches what came before.
func Dial(ctx context.Context, config Config) (*Session, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*answerTime)
	defer cancel()
	conn, err := config.dial(ctx)
	if err != nil {
		return nil, err
	}
	s := &Session{
		Book: newBook(), config: config, conn: conn,
		waiting: map[uint32]chan eti.Message{}, heartbeat: heartbeatInterval,
	}
	s.alive, s.end = context.WithCancelCause(context.Background())
	context.AfterFunc(s.alive, func() { _ = conn.Close() })
	go func() { s.end(s.read()) }()
	if err := s.logOn(ctx); err != nil {
		s.end(err)
		return nil, err
	}
	return s, nil
}

func (s *Session) logOn(ctx context.Context) error {
	config := &s.config
	terms, err := Call[*eti.LogonResponse](ctx, s, &eti.LogonRequest{
		HeartBtInt: uint32(heartbeatInterval.Milliseconds()), PartyIDSessionID: config.Session,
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
		login := &eti.UserLoginRequest{Username: config.User, Password: string(config.UserPassword)}
		if _, err := Call[*eti.UserLoginResponse](ctx, s, login, nil); err != nil {
			return fmt.Errorf("logon of user %d: %w", config.User, err)
		}
	}
	for _, stream := range streams {
		if _, err := Call[*eti.SubscribeResponse](ctx, s, &eti.SubscribeRequest{RefApplID: stream}, nil); err != nil {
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
	_, _ = Call[*eti.LogoutResponse](ctx, s, &eti.LogoutRequest{}, nil) // closing the connection logs out too
	s.end(errClosed)
}

// Call sends a request as soon as the throttle allows, and returns its answer. ready, if given, runs last before each
// sending and can prevent it. A refusal is an *eti.Reject. With any error but a certain refusal and ErrNotSent, T7 may
// have carried the request out.
func Call[A eti.Message](ctx context.Context, s *Session, request eti.Message, ready func() error) (A, error) {
	for try := 1; ; try++ {
		if err := s.throttle.take(ctx); err != nil {
			return *new(A), fmt.Errorf("%w, whose throttle is full: %w", ErrNotSent, err)
		}
		answer, err := exchange[A](ctx, s, request, ready)
		refusal, refused := errors.AsType[*eti.Reject](err)
		throttled := refused && refusal.SessionRejectReason == eti.Throttled
		if !throttled || try == throttleTries || wait.For(ctx, s.throttle.interval()) != nil {
			return answer, err
		}
	}
}

// Ask is Call for a question that can go unanswered: it never waits for the throttle, nor uses it up.
func Ask[A eti.Message](ctx context.Context, s *Session, request eti.Message) (A, error) {
	if !s.throttle.takeSpare() {
		return *new(A), fmt.Errorf("%w, whose throttle is near", ErrNotSent)
	}
	return exchange[A](ctx, s, request, nil)
}

func exchange[A eti.Message](ctx context.Context, s *Session, request eti.Message, ready func() error) (A, error) {
	defer s.throttle.giveBack()
	var none A
	err := s.Err()
	if err == nil && ready != nil {
		err = ready()
	}
	if err != nil {
		return none, notSent{err}
	}
	answers := make(chan eti.Message, 1)
	if err := s.send(request, answers); err != nil {
		return none, err
	}
	defer s.expect(request.Head().MsgSeqNum, nil)
	answer, err := s.await(ctx, answers)
	switch answer := answer.(type) {
	case nil:
		return none, err
	case *eti.Reject:
		return none, answer
	case A:
		return answer, nil
	}
	return none, fmt.Errorf("T7 answered %T with %T", request, answer)
}

// notSent is an ErrNotSent in the words of its cause.
type notSent struct{ error }

func (e notSent) Unwrap() []error { return []error{e.error, ErrNotSent} }

func (s *Session) await(ctx context.Context, answers <-chan eti.Message) (eti.Message, error) {
	select {
	case answer := <-answers:
		return answer, nil
	case <-ctx.Done():
		return nil, errSilent
	case <-time.After(answerTime):
		s.end(errSilent)
	case <-s.Done():
	}
	// T7 hangs up right after some refusals.
	select {
	case answer := <-answers:
		return answer, nil
	default:
		return nil, s.Err()
	}
}

// expect directs the answer to a request into answers, or with nil forgets the request.
func (s *Session) expect(number uint32, answers chan eti.Message) (before chan eti.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	before = s.waiting[number]
	delete(s.waiting, number)
	if answers != nil {
		s.waiting[number] = answers
	}
	return before
}

// send numbers a request and writes it. A heartbeat has no number, and no answers.
func (s *Session) send(request eti.Message, answers chan eti.Message) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	head := request.Head()
	head.MsgSeqNum = s.number + 1
	switch request.(type) {
	case *eti.LogonRequest, *eti.LogoutRequest, *eti.UserLoginRequest, *eti.SubscribeRequest, *eti.RetransmitRequest:
	default:
		head.SenderSubID = s.config.User
	}
	frame, err := eti.Encode(request)
	if err = errors.Join(err, s.Err()); err != nil {
		return notSent{err}
	}
	if answers != nil {
		s.number++
		s.expect(s.number, answers)
	}
	s.lastSent = time.Now()
	_ = s.conn.SetWriteDeadline(s.lastSent.Add(answerTime)) // it fails only where the write does too
	if _, err = s.conn.Write(frame); err != nil {
		s.end(err)
	}
	return err
}

func (s *Session) interval() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.heartbeat
}

// beat sends a heartbeat only when idle, since T7 also hangs up on too many.
func (s *Session) beat() {
	for rest := time.Duration(0); wait.For(s.alive, rest) == nil; {
		s.writing.Lock()
		rest = s.interval() - time.Since(s.lastSent)
		s.writing.Unlock()
		if rest <= 0 {
			_ = s.send(&eti.Heartbeat{}, nil) // a failure ends the session
			rest = s.interval()
		}
	}
}

func (s *Session) read() error {
	reader := bufio.NewReader(s.conn)
	for {
		_ = s.conn.SetReadDeadline(time.Now().Add(missedHeartbeats * s.interval())) // as the write's
		m, err := eti.Read(reader)
		if err != nil {
			return fmt.Errorf("the connection to T7 is lost: %w", err)
		}
		if err := s.receive(m); err != nil {
			return err
		}
	}
}

// receive returns an error for a message that ends the session.
func (s *Session) receive(m eti.Message) (ended error) {
	switch m := m.(type) {
	case *eti.LogonResponse:
		s.throttle.set(m.Throttle)
		s.mu.Lock()
		if m.HeartBtInt != 0 {
			s.heartbeat = time.Duration(m.HeartBtInt) * time.Millisecond
		}
		s.mu.Unlock()
	case *eti.ThrottleUpdateNotification:
		s.throttle.set(m.Throttle)
	case *eti.ForcedLogoutNotification:
		return errors.New("T7 logged the session out: " + s.config.withoutPasswords(m.VarText))
	case *eti.ForcedUserLogoutNotification:
		return errors.New("T7 logged the user out: " + s.config.withoutPasswords(m.VarText))
	case *eti.BroadcastErrorNotification:
		s.Book.missed()
	case *eti.Reject:
		m.VarText = s.config.withoutPasswords(m.VarText)
		if m.SessionStatus == eti.LoggedOut {
			// As text, since it refuses one request only, and the others' fate is unknown.
			ended = errors.New("T7 ended the session: " + m.Error())
		}
	}
	s.Book.add(m)
	if answers := s.expect(m.Head().MsgSeqNum, nil); answers != nil {
		answers <- m
	}
	return ended
}
