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
	replyLimit  = 10 * time.Second
)

// load is one kind of request against one server. It polls raw sockets from one thread, which costs less than any server
// does, so that the server is never idle: idle wake-ups would swell the bare handler's CPU time and flatter the ratios.
type load struct {
	name string
	// pids are the processes whose CPU time counts.
	pids     []int
	requests [][]byte
	// Every reply must hold want once for each of its trades.
	want   []byte
	trades int

	sockets []socket
	next    int
	// latencies are those of all paced turns.
	latencies []float64
}

type socket struct {
	fd    int
	reply []byte
	// due is when the request in flight was due; it is zero while the socket is free.
	due time.Time
}

// sample is one turn: microseconds of server CPU a trade, and trades a second.
type sample struct{ cpu, rate float64 }

func (l *load) connect(address string) error {
	to, err := netip.ParseAddrPort(address)
	for i := 0; i < connections && err == nil; i++ {
		var fd int
		if fd, err = unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0); err == nil {
			l.sockets = append(l.sockets, socket{fd: fd, reply: make([]byte, 0, 1<<17)})
			err = errors.Join(unix.Connect(fd, &unix.SockaddrInet4{Port: int(to.Port()), Addr: to.Addr().As4()}),
				unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_NODELAY, 1))
		}
	}
	return err
}

func (l *load) send(s *socket, due time.Time) error {
	request := l.requests[l.next]
	l.next, s.due = (l.next+1)%len(l.requests), due
	for len(request) > 0 {
		n, err := unix.Write(s.fd, request)
		if err != nil && !errors.Is(err, unix.EINTR) {
			return err
		}
		request = request[max(n, 0):]
	}
	return nil
}

// receive takes what has arrived, and reports whether that completes the reply.
func (l *load) receive(s *socket) (bool, error) {
	n, _, err := unix.Recvfrom(s.fd, s.reply[len(s.reply):cap(s.reply)], unix.MSG_DONTWAIT)
	switch {
	case errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR):
		if time.Since(s.due) > replyLimit {
			return false, errors.New("no reply")
		}
		return false, nil
	case err != nil || n == 0:
		return false, errors.Join(errors.New("the connection closed"), err)
	}
	s.reply = s.reply[:len(s.reply)+n]
	header, body, whole := bytes.Cut(s.reply, []byte("\r\n\r\n"))
	_, length, _ := bytes.Cut(header, []byte("Content-Length: "))
	length, _, _ = bytes.Cut(length, []byte("\r"))
	if size, _ := strconv.Atoi(string(length)); !whole || len(body) < size {
		return false, nil
	}
	if !bytes.HasPrefix(header, []byte("HTTP/1.1 200")) || bytes.Count(body, l.want) != l.trades {
		return false, fmt.Errorf("a wrong reply: %.600s", s.reply)
	}
	s.reply = s.reply[:0]
	return true, nil
}

// saturate keeps every connection busy for the length of a turn.
func (l *load) saturate(length time.Duration) (sample, error) {
	cpu, start := cpuTime(l.pids), time.Now()
	replies := 0
	for busy := true; busy; {
		now := time.Now()
		busy = false
		for i := range l.sockets {
			s := &l.sockets[i]
			if !s.due.IsZero() {
				if done, err := l.receive(s); err != nil {
					return sample{}, err
				} else if done {
					replies, s.due = replies+1, time.Time{}
				}
			}
			if s.due.IsZero() && now.Sub(start) < length {
				if err := l.send(s, now); err != nil {
					return sample{}, err
				}
			}
			busy = busy || !s.due.IsZero()
		}
	}
	trades, took := float64(replies*l.trades), time.Since(start)
	// What the server does after its last reply, such as writing its log, counts too.
	time.Sleep(20 * time.Millisecond)
	return sample{float64(cpuTime(l.pids)-cpu) / 1e3 / trades, trades / took.Seconds()}, nil
}

// pace sends at a fixed rate and returns the 99th percentile of the microseconds from when a request was due to its reply.
func (l *load) pace(rate float64, length time.Duration) (float64, error) {
	total, sent := int(rate*length.Seconds()), 0
	latencies := make([]float64, 0, total)
	for start := time.Now(); len(latencies) < total; {
		for i := range l.sockets {
			s := &l.sockets[i]
			if !s.due.IsZero() {
				if done, err := l.receive(s); err != nil {
					return 0, err
				} else if done {
					latencies, s.due = append(latencies, float64(time.Since(s.due))/1e3), time.Time{}
				}
			} else if due := start.Add(time.Duration(float64(sent) / rate * 1e9)); sent < total && time.Since(due) >= 0 {
				if sent++; l.send(s, due) != nil {
					return 0, errors.New("the connection closed")
				}
			}
		}
	}
	l.latencies = append(l.latencies, latencies...)
	return quantile(latencies, 0.99), nil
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

// pin binds the calling thread, and the processes that it starts, to one core.
func pin(cpu int) error {
	var set unix.CPUSet
	set.Set(cpu)
	return unix.SchedSetaffinity(0, &set)
}
