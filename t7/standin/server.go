// Package standin plays T7 for one business unit, as Deutsche Börse's documents describe it. Tests and the demo use
// it. It is no evidence of what T7 really does, and the words of its refusals are made up.
package standin

import (
	"bufio"
	"cmp"
	"crypto/tls"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// The one session and the one user that the stand-in knows.
const (
	Session                      = 4711
	User                         = 1001
	SessionPassword t7.Password  = "session-Secret1"
	UserPassword    t7.Password  = "user-Secret2"
	Trader          trade.Trader = "DEMOFTRD001"
)

// Options say how the stand-in behaves. The zero value is a simulation that takes every well-formed trade.
type Options struct {
	Environment eti.Environment
	Throttle    eti.Throttle
	TLS         *tls.Config
	// Heartbeat replaces the interval that the client asks for.
	Heartbeat time.Duration
	// Partition gives a product's. Without it all are in partition 1.
	Partition func(product int32) uint16
	// Bounds gives an instrument's boundary prices, outside which an entry is refused.
	Bounds func(eti.Instrument) (low, high trade.Price, known bool)
	// TurnLegs lists each new strategy from its other side.
	TurnLegs bool
	// OthersApprove is how long other firms take to approve. With 0 they wait for Approve.
	OthersApprove time.Duration
	// Intercept sees each request first, and says what goes wrong with it.
	Intercept func(eti.Message) Fault
}

// Fault is an accident that befalls a request.
type Fault uint8

// The faults.
const (
	None Fault = iota
	// Refuse rejects the request.
	Refuse
	// Ignore neither carries it out nor answers.
	Ignore
	// LoseRequest hangs up before the request is carried out, and LoseAnswer after.
	LoseRequest
	LoseAnswer
	// LoseBroadcasts answers, and keeps what follows for a retransmission.
	LoseBroadcasts
)

// Server is a running stand-in.
type Server struct {
	options  Options
	listener net.Listener
	running  sync.WaitGroup

	mu          sync.Mutex
	connections map[net.Conn]bool
	// client is the connection that is logged on.
	client      *client
	muted       bool
	throttled   int
	streams     map[streamID][]eti.Message
	instruments []*instrument
	trades      []*Trade
}

type client struct {
	conn       net.Conn
	number     uint32
	user       bool
	subscribed []eti.Stream
	heartbeat  time.Duration
	// recent are the times of the requests in the throttle's window, and excess counts refusals in a row.
	recent []time.Time
	excess uint32
}

// Start listens on a free loopback port.
func Start(options Options) (*Server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	if options.TLS != nil {
		listener = tls.NewListener(listener, options.TLS)
	}
	s := &Server{
		options: options, listener: listener, connections: map[net.Conn]bool{}, streams: map[streamID][]eti.Message{},
	}
	s.running.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			s.locked(func() { s.connections[conn] = true })
			go s.serve(&client{conn: conn, heartbeat: time.Minute})
		}
	})
	return s, nil
}

// Config logs on to the stand-in.
func (s *Server) Config() t7.Config {
	scheme := "tcp://"
	if s.options.TLS != nil {
		scheme = "tls://"
	}
	return t7.Config{
		Address: scheme + s.listener.Addr().String(),
		Session: Session, SessionPassword: SessionPassword, User: User, UserPassword: UserPassword,
	}
}

// Close ends the stand-in.
func (s *Server) Close() {
	_ = s.listener.Close() // it fails only the second time
	s.running.Wait()
	s.Disconnect()
}

// Disconnect hangs up on everyone.
func (s *Server) Disconnect() {
	s.locked(func() {
		for conn := range s.connections {
			s.hangUp(conn)
		}
	})
}

// Throttled counts the requests that exceeded the throttle.
func (s *Server) Throttled() (count int) {
	s.locked(func() { count = s.throttled })
	return count
}

func (s *Server) locked(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	do()
}

func (s *Server) hangUp(conn net.Conn) {
	_ = conn.Close() // nothing is left to do about a failure
	delete(s.connections, conn)
	if s.client != nil && s.client.conn == conn {
		s.client = nil
	}
}

func (s *Server) serve(c *client) {
	defer s.locked(func() { s.hangUp(c.conn) })
	for reader := bufio.NewReader(c.conn); ; {
		_ = c.conn.SetReadDeadline(time.Now().Add(3 * c.heartbeat)) // it fails only where the read does too
		request, err := eti.Read(reader)
		if err != nil {
			return
		}
		if _, idle := request.(*eti.Heartbeat); idle {
			continue
		}
		fault := None
		if s.options.Intercept != nil {
			fault = s.options.Intercept(request)
		}
		s.locked(func() { s.receive(c, request, fault) })
	}
}

func (s *Server) send(c *client, m eti.Message) {
	frame, err := eti.Encode(m)
	if err == nil {
		_ = c.conn.SetWriteDeadline(time.Now().Add(5 * time.Second)) // as the read's
		_, err = c.conn.Write(frame)
	}
	if err != nil {
		s.hangUp(c.conn)
	}
}

func refusal(reason eti.RejectReason, text string) *eti.Reject {
	return &eti.Reject{SessionRejectReason: reason, VarText: text}
}

func dismissal(reason eti.RejectReason, text string) *eti.Reject {
	return &eti.Reject{SessionRejectReason: reason, VarText: text, SessionStatus: eti.LoggedOut}
}

func (s *Server) receive(c *client, request eti.Message, fault Fault) {
	c.number++
	if !s.connections[c.conn] || fault == Ignore {
		return
	}
	if fault == LoseRequest {
		s.hangUp(c.conn)
		return
	}
	var answer eti.Message
	var then func()
	_, isLogon := request.(*eti.LogonRequest)
	switch {
	case request.Head().MsgSeqNum != c.number || isLogon == (s.client == c):
		answer = dismissal(eti.Invalid, "Request out of sequence")
	case !isLogon && s.exceedsThrottle(c):
		answer = refusal(eti.Throttled, "Throttle limit exceeded")
	case fault == Refuse:
		answer = refusal(eti.Invalid, "Refused by the stand-in")
	default:
		answer, then = s.handle(c, request)
	}
	if fault == LoseAnswer {
		s.hangUp(c.conn)
	}
	answer.Head().MsgSeqNum = request.Head().MsgSeqNum
	answer.Head().LastFragment = 1
	s.send(c, answer)
	if then != nil {
		s.muted = fault == LoseBroadcasts
		then()
		s.muted = false
	}
	rejected, _ := answer.(*eti.Reject)
	dismissed := rejected != nil && rejected.SessionStatus == eti.LoggedOut
	if dismissed || c.excess > s.options.Throttle.ThrottleDisconnectLimit {
		s.hangUp(c.conn)
	}
}

func (s *Server) exceedsThrottle(c *client) bool {
	throttle := s.options.Throttle
	window := time.Duration(throttle.ThrottleTimeInterval) * time.Millisecond
	c.recent = slices.DeleteFunc(c.recent, func(at time.Time) bool { return time.Since(at) >= window })
	if throttle.ThrottleNoMsgs > 0 && len(c.recent) >= int(throttle.ThrottleNoMsgs) {
		s.throttled++
		c.excess++
		return true
	}
	c.recent = append(c.recent, time.Now())
	c.excess = 0
	return false
}

// handle returns a request's answer, and what follows it.
func (s *Server) handle(c *client, request eti.Message) (answer eti.Message, then func()) {
	switch r := request.(type) {
	case *eti.LogonRequest:
		return s.logOn(c, r), nil
	case *eti.LogoutRequest:
		return &eti.LogoutResponse{}, func() { s.hangUp(c.conn) }
	case *eti.UserLoginRequest:
		c.user = r.Username == User && r.Password == string(UserPassword)
		if !c.user {
			return refusal(eti.Invalid, "Wrong user or password"), nil
		}
		return &eti.UserLoginResponse{}, nil
	case *eti.SubscribeRequest:
		c.subscribed = append(c.subscribed, r.RefApplID)
		return &eti.SubscribeResponse{}, nil
	case *eti.RetransmitRequest:
		return s.retransmit(c, r)
	}
	if !c.user || request.Head().SenderSubID != User {
		return refusal(eti.Invalid, "User is not logged on"), nil
	}
	return s.trade(request)
}

func (s *Server) logOn(c *client, r *eti.LogonRequest) eti.Message {
	switch {
	case r.DefaultCstmApplVerID != eti.Version:
		return dismissal(eti.Invalid, "Version is not supported")
	case r.PartyIDSessionID != Session || r.Password != string(SessionPassword):
		return dismissal(eti.Invalid, "Wrong session or password")
	case s.client != nil:
		return dismissal(eti.AlreadyLoggedOn, "Session is already logged on")
	}
	s.client = c
	c.heartbeat = cmp.Or(s.options.Heartbeat, time.Duration(r.HeartBtInt)*time.Millisecond, c.heartbeat)
	go func() {
		for on := true; on; {
			time.Sleep(c.heartbeat)
			s.locked(func() {
				on = s.client == c
				s.send(c, &eti.HeartbeatNotification{})
			})
		}
	}()
	return &eti.LogonResponse{
		Throttle: s.options.Throttle, HeartBtInt: uint32(c.heartbeat.Milliseconds()),
		TradSesMode: cmp.Or(s.options.Environment, eti.Simulation), DefaultCstmApplVerID: eti.Version,
	}
}

type streamID struct {
	stream    eti.Stream
	partition uint16
}

// resentAtOnce is small, so that a client must ask again.
const resentAtOnce = 50

func (s *Server) retransmit(c *client, r *eti.RetransmitRequest) (eti.Message, func()) {
	all := s.streams[streamID{r.RefApplID, r.PartitionID}]
	skipped := min(max(r.ApplBegSeqNum, 1)-1, uint64(len(all)))
	part := all[skipped:min(int(skipped)+resentAtOnce, len(all))]
	answer := &eti.RetransmitResponse{RefApplLastSeqNum: uint64(len(all)), ApplTotalMessageCount: uint16(len(part))}
	if len(part) > 0 {
		answer.ApplEndSeqNum = skipped + uint64(len(part))
	}
	return answer, func() {
		for _, m := range part {
			m.Head().ApplResendFlag = 1
			s.send(c, m)
		}
	}
}

func (s *Server) broadcast(stream eti.Stream, product int32, m eti.Message) {
	id := streamID{stream, 1}
	if s.options.Partition != nil {
		id.partition = s.options.Partition(product)
	}
	s.streams[id] = append(s.streams[id], m)
	*m.Head() = eti.Header{
		ApplID: stream, PartitionID: id.partition, ApplSeqNum: uint64(len(s.streams[id])), LastFragment: 1,
	}
	if s.client != nil && !s.muted && slices.Contains(s.client.subscribed, stream) {
		s.send(s.client, m)
	}
}
