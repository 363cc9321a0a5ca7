//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

const (
	connections = 64
	replyLimit  = 30 * time.Second
)

// traffic is what a load sends.
type traffic struct {
	// next returns a socket's next request.
	next func(*socket) []byte
	// Every reply must hold want so many times, and stands for so many trades.
	want   string
	times  int
	trades float64
}

// inTurn sends the requests one after the other, again and again. Each holds so many trades.
func inTurn(requests [][]byte, want string, trades int) traffic {
	sent := 0
	next := func(*socket) []byte {
		sent++
		return requests[sent%len(requests)]
	}
	return traffic{next: next, want: want, times: trades, trades: float64(trades)}
}

func appendRequest(b []byte, path, key string, body []byte) []byte {
	b = append(append(append(b, "POST "...), path...), " HTTP/1.1\r\nHost: localhost\r\n"...)
	if key != "" {
		b = append(append(append(b, "Authorization: Bearer "...), key...), "\r\n"...)
	}
	b = append(b, "Content-Type: application/json\r\nContent-Length: "...)
	b = strconv.AppendInt(b, int64(len(body)), 10)
	return append(append(b, "\r\n\r\n"...), body...)
}

// load is one kind of request against one server or several. It polls raw sockets from one thread, which costs less
// than any server does, so that the server is never idle: idle wake-ups would swell the bare handler's CPU time and
// flatter the ratios.
type load struct {
	name string
	traffic
	// pids are the processes whose CPU time counts.
	pids    []int
	sockets []socket
	// polled is set where the load shares its cores with the servers, and so must sleep while no reply is there.
	polled []unix.PollFd

	// cpu is microseconds a trade and rate trades a second, for each round.
	cpu, rate []float64
	// paced has the latencies at each of paceShares.
	paced [len(paceShares)]latencies
}

// paceShares are the shares of bare's peak rate at which latency is measured.
var paceShares = [...]float64{0.25, 0.5}

// latencies are in microseconds: the p99 of each turn, and all of them.
type latencies struct{ p99, all []float64 }

type socket struct {
	fd int
	// server is cleared once the socket is connected, which waits for its first request: a gateway closes a silent one.
	server netip.AddrPort
	reply  []byte
	// due is when the request in flight was due; it is zero while the socket is free.
	due time.Time
	// reserved is the id of a trade that is yet to be confirmed.
	reserved string
}

// target is servers that share the connections, and the Redis behind them if there is one.
type target struct {
	servers []server
	redis   server
}

func on(s server) target { return target{servers: []server{s}} }

func (r *rig) load(name string, to target, t traffic) *load {
	return r.loadWith(connections, name, to, t)
}

func (r *rig) loadWith(sockets int, name string, to target, t traffic) *load {
	l := &load{name: name, traffic: t}
	r.loads = append(r.loads, l)
	for _, s := range to.servers {
		l.pids = append(l.pids, s.pid)
	}
	if to.redis.pid != 0 {
		l.pids = append(l.pids, to.redis.pid)
	}
	for i := range sockets {
		address := must(netip.ParseAddrPort(to.servers[i%len(to.servers)].address))
		fd := must(unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0))
		l.sockets = append(l.sockets, socket{fd: fd, server: address, reply: make([]byte, 0, 1<<17)})
		if len(r.loadCPUs) > 1 {
			l.polled = append(l.polled, unix.PollFd{Fd: int32(fd), Events: unix.POLLIN})
		}
		check(unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_NODELAY, 1))
	}
	return l
}

func (l *load) close() {
	for _, s := range l.sockets {
		_ = unix.Close(s.fd)
	}
}

func (l *load) send(s *socket, due time.Time) {
	if s.server.IsValid() {
		check(unix.Connect(s.fd, &unix.SockaddrInet4{Port: int(s.server.Port()), Addr: s.server.Addr().As4()}))
		s.server = netip.AddrPort{}
	}
	s.due = due
	for request := l.next(s); len(request) > 0; {
		n, err := unix.Write(s.fd, request)
		if !errors.Is(err, unix.EINTR) {
			check(err)
		}
		request = request[max(n, 0):]
	}
}

// receive takes what has arrived, and reports whether that completes the reply.
func (l *load) receive(s *socket) bool {
	n, _, err := unix.Recvfrom(s.fd, s.reply[len(s.reply):cap(s.reply)], unix.MSG_DONTWAIT)
	switch {
	case errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR):
		if time.Since(s.due) > replyLimit {
			check(fmt.Errorf("%s: no reply", l.name))
		}
		return false
	case err != nil || n == 0:
		check(errors.Join(fmt.Errorf("%s: the connection closed", l.name), err))
	}
	s.reply = s.reply[:len(s.reply)+n]
	header, body, whole := bytes.Cut(s.reply, []byte("\r\n\r\n"))
	_, length, _ := bytes.Cut(header, []byte("Content-Length: "))
	length, _, _ = bytes.Cut(length, []byte("\r"))
	size, _ := strconv.Atoi(string(length))
	if !whole || len(body) < size {
		return false
	}
	if !bytes.HasPrefix(header, []byte("HTTP/1.1 20")) || bytes.Count(body, []byte(l.want)) != l.times {
		check(fmt.Errorf("%s: a wrong reply: %.900s", l.name, s.reply))
	}
	s.reply = s.reply[:0]
	return true
}

// sample is one turn: microseconds of server CPU a trade, and trades a second.
type sample struct{ cpu, rate float64 }

// saturate keeps every connection busy for the length of a turn.
func (l *load) saturate(length time.Duration) sample {
	cpu := cpuTime(l.pids)
	start := time.Now()
	replies := 0
	for busy := true; busy; {
		now := time.Now()
		busy = false
		for i := range l.sockets {
			s := &l.sockets[i]
			quiet := l.polled != nil && l.polled[i].Revents == 0
			if !s.due.IsZero() && !quiet && l.receive(s) {
				replies++
				s.due = time.Time{}
			}
			if s.due.IsZero() && (now.Sub(start) < length || s.reserved != "") {
				l.send(s, now)
			}
			busy = busy || !s.due.IsZero()
		}
		if busy && l.polled != nil {
			l.awaitReply()
		}
	}
	trades := float64(replies) * l.trades
	took := time.Since(start)
	// What the server does after its last reply, such as writing its log, counts too.
	time.Sleep(20 * time.Millisecond)
	return sample{float64(cpuTime(l.pids)-cpu) / 1e3 / trades, trades / took.Seconds()}
}

func (l *load) awaitReply() {
	ready, err := unix.Poll(l.polled, int(replyLimit.Milliseconds()))
	if ready == 0 && err == nil {
		check(fmt.Errorf("%s: no reply", l.name))
	}
}

// pace sends at a fixed rate, and notes the microseconds from when each request was due to its reply.
func (l *load) pace(rate float64, length time.Duration, into *latencies) {
	total := int(rate * length.Seconds())
	taken := make([]float64, 0, total)
	start := time.Now()
	for sent := 0; len(taken) < total; {
		for i := range l.sockets {
			s := &l.sockets[i]
			due := start.Add(time.Duration(float64(sent) / rate * 1e9))
			switch {
			case s.due.IsZero() && sent < total && time.Since(due) >= 0:
				sent++
				l.send(s, due)
			case !s.due.IsZero() && l.receive(s):
				taken = append(taken, float64(time.Since(s.due))/1e3)
				s.due = time.Time{}
			}
		}
	}
	into.all = append(into.all, taken...)
	into.p99 = append(into.p99, quantile(taken, 0.99))
}

// cpuTime adds up the processes' CPU clocks, user and system time alike.
func cpuTime(pids []int) (total time.Duration) {
	const processClock = 2
	for _, pid := range pids {
		var now unix.Timespec
		if unix.ClockGettime(int32(^pid<<3|processClock), &now) == nil {
			total += time.Duration(now.Nano())
		}
	}
	return total
}

// pin binds the calling thread, and the processes that it starts, to these cores.
func pin(cpus []int) error {
	var set unix.CPUSet
	for _, cpu := range cpus {
		set.Set(cpu)
	}
	return unix.SchedSetaffinity(0, &set)
}
