// Package redisconn connects to Redis as firms run it: standalone, behind Sentinel or as a Cluster,
// with a password and TLS.
package redisconn

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
	"github.com/rs/zerolog"
)

const (
	// DefaultPrefix begins every key unless the settings name another.
	DefaultPrefix = "tesgate"
	// DefaultTimeout is short because a broker waits for each reservation.
	DefaultTimeout = time.Second
)

// Settings say how to reach Redis.
type Settings struct {
	// URL is one of these, with rediss in place of redis for TLS:
	//
	//	redis://[user:password@]host[:port][/db]
	//	redis+sentinel://[user:password@]host[:port],host[:port]/master[/db]
	//	redis+cluster://[user:password@]host[:port],host[:port]
	URL string
	// Prefix begins every key, so that several installations can share one Redis.
	Prefix string
	// Password, or the content of PasswordFile, stands in for the one in the URL.
	Password, PasswordFile string
	// SentinelUser and SentinelPassword are those of the sentinels themselves, if they ask for them.
	SentinelUser, SentinelPassword string
	// TLSNames, separated by commas, are those that a certificate may have besides the URL's hosts
	// and its server's address.
	TLSNames string
	// CAFile holds the certificates to trust in place of the system's.
	CAFile string
	// CertFile and KeyFile are for a server that asks clients for a certificate.
	CertFile, KeyFile string
	// Timeout bounds each dial, read and write.
	Timeout time.Duration
}

// String keeps the passwords out of anything that prints the settings.
func (s Settings) String() string {
	t, err := parseURL(s.URL)
	if err != nil {
		return "(no valid Redis URL)"
	}
	return t.name
}

// Conn is a pool of connections and the prefix of its keys.
type Conn struct {
	redis.UniversalClient
	// Prefix has no colon at its end, and no brace or pattern character.
	Prefix string
	// Name is the URL without user and password, for messages.
	Name string
}

var validPrefix = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.:-]{0,63}$`)

// Open checks the settings and returns a pool that dials on first use.
// A command whose reply is lost may be sent again, so every write must be safe to repeat.
func Open(s Settings) (*Conn, error) {
	t, err := parseURL(s.URL)
	if err != nil {
		return nil, fmt.Errorf("bad Redis URL: %w", err)
	}
	prefix := strings.TrimRight(cmp.Or(s.Prefix, DefaultPrefix), ":")
	if !validPrefix.MatchString(prefix) {
		return nil, fmt.Errorf("bad Redis prefix %q: use up to 64 letters, digits and _ . : -", s.Prefix)
	}
	password, err := s.password(t.password)
	switch {
	case err != nil:
		return nil, err
	case !t.tls && s.CAFile+s.CertFile+s.KeyFile+s.TLSNames != "":
		return nil, errors.New("certificates for Redis are given, but its URL is not TLS: begin it with rediss")
	case s.SentinelUser != "" && (t.topology != sentinel || s.SentinelPassword == ""):
		return nil, errors.New("--redis-sentinel-user needs --redis-sentinel-password and a redis+sentinel:// URL")
	case s.Timeout < 0:
		return nil, fmt.Errorf("the Redis timeout %s is negative", s.Timeout)
	}
	timeout := cmp.Or(s.Timeout, DefaultTimeout)
	options := &redis.UniversalOptions{
		Addrs: t.addrs, MasterName: t.master, IsClusterMode: t.topology == cluster, DB: t.db,
		Username: t.user, Password: password,
		SentinelUsername: s.SentinelUser, SentinelPassword: s.SentinelPassword,

		DialTimeout: timeout, ReadTimeout: timeout, WriteTimeout: timeout, PoolTimeout: timeout,
		ContextTimeoutEnabled: true,
		// One retry replaces a connection that a restart broke; more would only keep the caller waiting.
		DialerRetries: 1, MaxRetries: 1, MaxRetryBackoff: 50 * time.Millisecond,

		Protocol: 2, DisableIdentity: true,
		MaintNotificationsConfig: &maintnotifications.Config{Mode: maintnotifications.ModeDisabled},
	}
	if t.tls {
		dialer, err := s.tlsDialer(t.addrs, timeout)
		if err != nil {
			return nil, err
		}
		options.Dialer, options.TLSConfig = dialer.dial, dialer.config
	}
	return &Conn{UniversalClient: redis.NewUniversalClient(options), Prefix: prefix, Name: t.name}, nil
}

func (s Settings) password(inURL string) (string, error) {
	if s.PasswordFile == "" {
		return cmp.Or(s.Password, inURL), nil
	}
	if s.Password != "" {
		return "", errors.New("give the Redis password or a password file, not both")
	}
	content, err := os.ReadFile(s.PasswordFile)
	if err != nil {
		return "", fmt.Errorf("cannot read the Redis password file: %w", err)
	}
	password := strings.TrimRight(strings.TrimPrefix(string(content), "\ufeff"), "\r\n")
	if password == "" {
		return "", fmt.Errorf("the Redis password file %s is empty", s.PasswordFile)
	}
	return password, nil
}

// Rejected reports whether an error comes of the password or a certificate, which waiting will not mend.
func Rejected(err error) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return untrusted || redis.IsAuthError(err) || redis.IsPermissionError(err)
}

// driverLog takes the lines that go-redis would print to standard error. The driver has one logger a process.
type driverLog struct {
	to atomic.Pointer[zerolog.Logger]
}

var driver driverLog

func init() { redis.SetLogger(&driver) }

// LogTo sends the driver's own lines to log, at debug level: its callers report each outage once, and better.
func LogTo(log zerolog.Logger) { driver.to.Store(&log) }

func (d *driverLog) Printf(_ context.Context, format string, args ...any) {
	if log := d.to.Load(); log != nil {
		log.Debug().Str("component", "go-redis").Msgf(format, args...)
	}
}
