package redisconn

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
)

type topology string

const (
	standalone topology = ""
	sentinel   topology = "+sentinel"
	cluster    topology = "+cluster"
)

// target is a parsed URL.
type target struct {
	tls                    bool
	topology               topology
	user, password, master string
	addrs                  []string
	db                     int
	// name is the URL without user and password.
	name string
}

// urlParts are the scheme with its s and its topology, the user and password, the hosts, and the path.
var urlParts = regexp.MustCompile(`(?is)^(redis(s?)(\+sentinel|\+cluster|))://(?:(.*)@)?([^/]*)/?(.*?)/?$`)

// parseURL is not go-redis's, which has no scheme for a topology, takes one host only, and quotes the URL in its
// errors. No error here quotes any part of it: a mistyped URL has its password anywhere.
func parseURL(raw string) (t target, err error) {
	parts := urlParts.FindStringSubmatch(strings.TrimSpace(raw))
	if parts == nil {
		return t, errors.New("it must begin with redis://, redis+sentinel:// or redis+cluster:// (rediss for TLS), " +
			"as in redis://127.0.0.1:6379")
	}
	t = target{tls: parts[2] != "", topology: topology(strings.ToLower(parts[3]))}
	info, hosts, path := parts[4], parts[5], parts[6]
	if !strings.Contains(info, ":") {
		// redis-cli reads a lone word as the password too.
		info = ":" + info
	}
	user, password, _ := strings.Cut(info, ":")
	var badUser, badPassword, badDB error
	t.user, badUser = url.PathUnescape(user)
	t.password, badPassword = url.PathUnescape(password)
	port := "6379"
	db := path
	if t.topology == sentinel {
		port = "26379"
		t.master, db, _ = strings.Cut(path, "/")
	}
	t.db, badDB = strconv.Atoi(cmp.Or(db, "0"))
	t.addrs = seq.Map(strings.Split(hosts, ","), func(host string) string { return address(host, port) })
	t.name = seq.Join("/", strings.ToLower(parts[1])+"://"+strings.Join(t.addrs, ","), t.master)
	if t.db != 0 {
		t.name += "/" + strconv.Itoa(t.db)
	}
	switch {
	case badUser != nil || badPassword != nil:
		err = errors.New("write a % in the user name or password as %25")
	case strings.ContainsAny(hosts+path, "?#"):
		err = errors.New("it takes no options after ? or #: " +
			"the prefix, password and certificates have flags of their own")
	case slices.Contains(t.addrs, ""):
		err = errors.New("each address must be HOST or HOST:PORT, with a port from 1 to 65535")
	case t.topology == standalone && len(t.addrs) > 1:
		err = errors.New("several addresses need redis+sentinel:// or redis+cluster://")
	case t.topology == sentinel && t.master == "":
		err = errors.New("name the master after the sentinels, as in redis+sentinel://host1,host2/mymaster")
	case badDB != nil || t.db < 0:
		err = errors.New("what follows the address must be a database number, such as /0")
	case t.topology == cluster && t.db != 0:
		err = errors.New("a Cluster has database 0 only")
	}
	return t, err
}

// address is HOST:PORT, or empty for a text that is neither that nor a host.
func address(text, defaultPort string) string {
	if !strings.Contains(text, ":") || strings.HasSuffix(text, "]") {
		text += ":" + defaultPort
	}
	host, port, err := net.SplitHostPort(text)
	n, _ := strconv.Atoi(port)
	if err != nil || host == "" || strings.ContainsAny(host, " \t\r\n") || n < 1 || n > 65535 {
		return ""
	}
	return text
}
