// Package t7 holds a session with Eurex's T7, follows its TES trades, and puts a trade into its terms.
// It was written from Deutsche Börse's documents and has met only the stand-in; docs/t7.md says what is inferred.
package t7

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"strings"

	"github.com/tesgate/tesgate/t7/eti"
)

// Config says how to reach T7 and log on.
type Config struct {
	// Address is tls://HOST:PORT, or tcp://HOST:PORT on loopback.
	Address string
	// RootCAs are the authorities that may vouch for T7. Without them the system's do.
	RootCAs *x509.CertPool

	Session         uint32
	SessionPassword Password
	// User is 0 for a session that only listens.
	User         uint32
	UserPassword Password

	// Rehearsal refuses a T7 whose trades are real.
	Rehearsal bool
}

// Password is a secret, which prints as stars.
type Password string

func (Password) String() string { return "***" }

// MarshalText keeps the password out of structured logs.
func (p Password) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// ErrProduction refuses a rehearsal's session.
var ErrProduction = errors.New("a demo, a rehearsal clock and a load test never use a T7 that says it is production")

// Check finds what is wrong with a Config before any connection is made.
func (c *Config) Check() error {
	scheme, address, _ := strings.Cut(c.Address, "://")
	host, _, err := net.SplitHostPort(address)
	switch {
	case err != nil || scheme != "tls" && scheme != "tcp" || strings.Contains(host, "@"):
		return errors.New("T7's address must be tls://HOST:PORT")
	case scheme == "tcp" && host != "localhost" && !net.ParseIP(host).IsLoopback():
		return fmt.Errorf("tcp:// would send the passwords in clear, so it is for loopback only: use tls://%s", address)
	}
	for _, password := range []Password{c.SessionPassword, c.UserPassword} {
		if _, err := eti.Encode(&eti.Message{Template: eti.Logon, Password: string(password)}); err != nil {
			return fmt.Errorf("T7's %w", err)
		}
	}
	return nil
}

func (c *Config) dial(ctx context.Context) (net.Conn, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	scheme, address, _ := strings.Cut(c.Address, "://")
	if scheme == "tcp" {
		return new(net.Dialer).DialContext(ctx, "tcp", address)
	}
	dialer := tls.Dialer{Config: &tls.Config{RootCAs: c.RootCAs, MinVersion: tls.VersionTLS12}}
	return dialer.DialContext(ctx, "tcp", address)
}

// withoutPasswords takes them out of T7's own words, which go into the log.
func (c *Config) withoutPasswords(text string) string {
	for _, password := range []Password{c.SessionPassword, c.UserPassword} {
		if password != "" {
			text = strings.ReplaceAll(text, string(password), password.String())
		}
	}
	return text
}
