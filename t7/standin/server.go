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
	// Partition gives a product's. Without it all are in partition 1.
	Partition func(product int32) uint16
	// Bounds gives an instrument's boundary prices, outside which an entry is refused.
	Bounds func(eti.Instrument) (low, high trade.Price, known bool)
	// TurnLegs lists each new strategy from its other side.
	TurnLegs bool
	// OthersApprove is how long other firms take to approve. With 0 they wait for Approve.
	OthersApprove time.Duration
	// Intercept sees each request first, and says what goes wrong with it.
	Intercept func(*eti.Message) Fault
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
	// client is the connection that is logged on, and outbox the broadcasts that it gets once the lock is given up.
	client      *client
	outbox      []*eti.Message
	throttled   int
	streams     map[streamID][]*eti.Message
	instruments []*eti.Message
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
		options: options, listener: listener, connections: map[net.Conn]bool{}, streams: map[streamID][]*eti.Message{},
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
	for _, m := range s.outbox {
		if s.client != nil && slices.Contains(s.client.subscribed, m.ApplID) {
			s.send(s.client, m)
		}
	}
	s.outbox = nil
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
		if request.Template == eti.Heartbeat {
			continue
		}
		fault := None
		if s.options.Intercept != nil {
			fault = s.options.Intercept(request)
		}
		s.locked(func() { s.receive(c, *request, fault) })
	}
}

func (s *Server) send(c *client, m *eti.Message) {
	frame, err := eti.Encode(m)
	if err == nil {
		_ = c.conn.SetWriteDeadline(time.Now().Add(5 * time.Second)) // as the read's
		_, err = c.conn.Write(frame)
	}
	if err != nil {
		s.hangUp(c.conn)
	}
}

func invalid(text string) *eti.Refusal { return &eti.Refusal{Reason: eti.Invalid, Text: text} }

// receive answers with the request itself under another template, which echoes all that T7 does.
func (s *Server) receive(c *client, m eti.Message, fault Fault) {
	c.number++
	if fault == LoseRequest {
		s.hangUp(c.conn)
	}
	if !s.connections[c.conn] || fault == Ignore {
		return
	}
	isLogon := m.Template == eti.Logon
	outOfSequence := m.MsgSeqNum != c.number || isLogon == (s.client == c)
	var refusal *eti.Refusal
	switch {
	case outOfSequence:
		refusal = invalid("Request out of sequence")
	case !isLogon && s.exceedsThrottle(c):
		refusal = &eti.Refusal{Reason: eti.Throttled, Text: "Throttle limit exceeded"}
	case fault == Refuse:
		refusal = invalid("Refused by the stand-in")
	default:
		refusal = s.handle(c, &m)
	}
	ends := m.Template == eti.Logout || outOfSequence || isLogon && refusal != nil
	m.Template = m.Template.Answer()
	m.LastFragment = 1
	if refusal != nil {
		m.Template = eti.Reject
		m.SessionRejectReason = refusal.Reason
		m.VarText = refusal.Text
	}
	if ends {
		m.SessionStatus = eti.LoggedOut
	}
	if fault != LoseAnswer {
		s.send(c, &m)
	}
	if fault == LoseBroadcasts {
		s.outbox = nil
	}
	if ends || fault == LoseAnswer || c.excess > s.options.Throttle.ThrottleDisconnectLimit {
		s.hangUp(c.conn)
	}
}

func (s *Server) exceedsThrottle(c *client) bool {
	throttle := s.options.Throttle
	c.recent = slices.DeleteFunc(c.recent, func(at time.Time) bool { return time.Since(at) >= throttle.Window() })
	if throttle.ThrottleNoMsgs > 0 && len(c.recent) >= int(throttle.ThrottleNoMsgs) {
		s.throttled++
		c.excess++
		return true
	}
	c.recent = append(c.recent, time.Now())
	c.excess = 0
	return false
}

// handle carries a request out, and adds to it what its answer has.
func (s *Server) handle(c *client, m *eti.Message) *eti.Refusal {
	switch m.Template {
	case eti.Logon:
		return s.logOn(c, m)
	case eti.Logout:
	case eti.UserLogin:
		c.user = m.Username == User && m.Password == string(UserPassword)
		if !c.user {
			return invalid("Wrong user or password")
		}
	case eti.Subscribe:
		c.subscribed = append(c.subscribed, m.RefApplID)
	case eti.Retransmit:
		s.retransmit(m)
	default:
		if !c.user || m.SenderSubID != User {
			return invalid("User is not logged on")
		}
		return s.trade(m)
	}
	return nil
}

func (s *Server) logOn(c *client, m *eti.Message) *eti.Refusal {
	switch {
	case m.DefaultCstmApplVerID != eti.Version:
		return invalid("Version is not supported")
	case m.PartyIDSessionID != Session || m.Password != string(SessionPassword):
		return invalid("Wrong session or password")
	case s.client != nil:
		return &eti.Refusal{Reason: eti.AlreadyLoggedOn, Text: "Session is already logged on"}
	}
	s.client = c
	c.heartbeat = cmp.Or(time.Duration(m.HeartBtInt)*time.Millisecond, c.heartbeat)
	go func() {
		for on := true; on; {
			time.Sleep(c.heartbeat)
			s.locked(func() {
				on = s.client == c
				s.send(c, &eti.Message{Template: eti.HeartbeatOfT7})
			})
		}
	}()
	m.Throttle = s.options.Throttle
	m.TradSesMode = cmp.Or(s.options.Environment, eti.Simulation)
	return nil
}

type streamID struct {
	stream    eti.Stream
	partition uint16
}

// resentAtOnce is small, so that a client must ask again.
const resentAtOnce = 50

func (s *Server) retransmit(m *eti.Message) {
	all := s.streams[streamID{m.RefApplID, m.PartitionID}]
	rest := all[min(max(m.ApplBegSeqNum, 1)-1, uint64(len(all))):]
	m.RefApplLastSeqNum = uint64(len(all))
	m.ApplEndSeqNum = 0
	for _, resent := range rest[:min(len(rest), resentAtOnce)] {
		resent.ApplResendFlag = 1
		m.ApplEndSeqNum = resent.ApplSeqNum
		m.ApplTotalMessageCount++
		s.outbox = append(s.outbox, resent)
	}
}

func (s *Server) broadcast(stream eti.Stream, m eti.Message) {
	id := streamID{stream, 1}
	if s.options.Partition != nil {
		id.partition = s.options.Partition(m.MarketSegmentID)
	}
	s.streams[id] = append(s.streams[id], &m)
	s.outbox = append(s.outbox, &m)
	m.ApplID = stream
	m.PartitionID = id.partition
	m.ApplSeqNum = uint64(len(s.streams[id]))
}
