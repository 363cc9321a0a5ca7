package redisconn

import (
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"
)

type topology string

const (
	standalone topology = ""
	sentinel   topology = "+sentinel"
	cluster    topology = "+cluster"
)

// target is a parsed URL.
type target struct {
	tls            bool
	topology       topology
	user, password string
	addrs          []string
	master         string
	db             int
}

// parseURL is by hand because net/url takes one host only, and quotes the whole URL in its errors.
// No error here quotes any part of it: a mistyped URL has its password anywhere.
func parseURL(raw string) (target, error) {
	var t target
	scheme, rest, _ := strings.Cut(strings.TrimSpace(raw), "://")
	kind, ok := strings.CutPrefix(strings.ToLower(scheme), "redis")
	kind, t.tls = strings.CutPrefix(kind, "s")
	t.topology = topology(kind)
	if !ok || t.topology != standalone && t.topology != sentinel && t.topology != cluster {
		return t, errors.New("it must begin with redis://, redis+sentinel:// or redis+cluster:// (rediss for TLS), as in redis://127.0.0.1:6379")
	}
	if at := strings.LastIndexByte(rest, '@'); at >= 0 {
		if err := t.readUser(rest[:at]); err != nil {
			return t, err
		}
		rest = rest[at+1:]
	}
	if strings.ContainsAny(rest, "?#") {
		return t, errors.New("it takes no options after ? or #: the prefix, password and certificates have flags of their own")
	}
	hosts, path, _ := strings.Cut(rest, "/")
	if err := t.readHosts(hosts); err != nil {
		return t, err
	}
	return t, t.readPath(strings.TrimSuffix(path, "/"))
}

func (t *target) readUser(info string) error {
	user, password, both := strings.Cut(info, ":")
	if !both {
		// redis-cli reads a lone word as the password too.
		user, password = "", user
	}
	var userErr, passwordErr error
	t.user, userErr = url.PathUnescape(user)
	t.password, passwordErr = url.PathUnescape(password)
	if userErr != nil || passwordErr != nil {
		return errors.New("write a % in the user name or password as %25")
	}
	return nil
}

func (t *target) readHosts(hosts string) error {
	defaultPort := "6379"
	if t.topology == sentinel {
		defaultPort = "26379"
	}
	for addr := range strings.SplitSeq(hosts, ",") {
		if !strings.Contains(addr, ":") || strings.HasSuffix(addr, "]") {
			addr += ":" + defaultPort
		}
		host, port, err := net.SplitHostPort(addr)
		n, _ := strconv.Atoi(port)
		if err != nil || host == "" || strings.ContainsAny(host, " \t\r\n") || n < 1 || n > 65535 {
			return errors.New("each address must be HOST or HOST:PORT, with a port from 1 to 65535")
		}
		t.addrs = append(t.addrs, addr)
	}
	if t.topology == standalone && len(t.addrs) > 1 {
		return errors.New("several addresses need redis+sentinel:// or redis+cluster://")
	}
	return nil
}

func (t *target) readPath(path string) error {
	if t.topology == sentinel {
		if t.master, path, _ = strings.Cut(path, "/"); t.master == "" {
			return errors.New("name the master after the sentinels, as in redis+sentinel://host1,host2/mymaster")
		}
	}
	if path == "" {
		return nil
	}
	var err error
	if t.db, err = strconv.Atoi(path); err != nil || t.db < 0 {
		return errors.New("what follows the address must be a database number, such as /0")
	}
	if t.topology == cluster && t.db != 0 {
		return errors.New("a Cluster has database 0 only")
	}
	return nil
}

// String is the URL without user and password.
func (t *target) String() string {
	s := "redis"
	if t.tls {
		s += "s"
	}
	s += string(t.topology) + "://" + strings.Join(t.addrs, ",")
	if t.master != "" {
		s += "/" + t.master
	}
	if t.db != 0 {
		s += "/" + strconv.Itoa(t.db)
	}
	return s
}
