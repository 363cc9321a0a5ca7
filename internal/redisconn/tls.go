package redisconn

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/tesgate/tesgate/internal/seq"
)

// tlsDialer has the names that the settings give to Redis: TLSNames, then the hosts of the URL.
func (s Settings) tlsDialer(addrs []string, timeout time.Duration) (*tlsDialer, error) {
	names := strings.Fields(strings.ReplaceAll(s.TLSNames, ",", " "))
	for _, name := range names {
		if !validName.MatchString(name) {
			const message = "--redis-tls-name %q is not a host name without a port, such as redis.example.com"
			return nil, fmt.Errorf(message, name)
		}
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if s.CAFile != "" {
		pem, err := os.ReadFile(s.CAFile)
		if err != nil {
			return nil, fmt.Errorf("cannot read the Redis CA file: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("the Redis CA file %s holds no PEM certificate", s.CAFile)
		}
	}
	if s.CertFile != "" || s.KeyFile != "" {
		pair, err := tls.LoadX509KeyPair(s.CertFile, cmp.Or(s.KeyFile, s.CertFile))
		if err != nil {
			return nil, fmt.Errorf("cannot read the Redis client certificate: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return &tlsDialer{config, append(names, seq.Map(addrs, hostOf)...), timeout}, nil
}

var validName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.-]*$`)

func hostOf(addr string) string {
	host, _, _ := net.SplitHostPort(addr)
	return host
}

// tlsDialer takes a certificate for any of its names, besides the address that it dials. Sentinels and the nodes of a
// Cluster announce IP addresses, and go-redis would hold all servers to one name, or else each to its address.
type tlsDialer struct {
	config  *tls.Config
	names   []string
	timeout time.Duration
}

func (d *tlsDialer) dial(ctx context.Context, network, addr string) (net.Conn, error) {
	names := append([]string{hostOf(addr)}, d.names...)
	config := d.config.Clone()
	// A proxy in front of Redis may choose its certificate by the name that it is sent.
	isName := func(host string) bool { return net.ParseIP(host) == nil }
	config.ServerName = names[max(slices.IndexFunc(names, isName), 0)]
	// VerifyConnection does what this turns off, for several names.
	config.InsecureSkipVerify = true
	config.VerifyConnection = func(state tls.ConnectionState) error {
		err := verify(state.PeerCertificates, config.RootCAs, names)
		if err != nil {
			return &tls.CertificateVerificationError{UnverifiedCertificates: state.PeerCertificates, Err: err}
		}
		return nil
	}
	return redis.NewDialer(&redis.Options{DialTimeout: d.timeout, TLSConfig: config})(ctx, network, addr)
}

// verify takes a chain that is not empty: crypto/tls ends a handshake without a certificate itself.
func verify(chain []*x509.Certificate, roots *x509.CertPool, names []string) error {
	leaf := chain[0]
	intermediates := x509.NewCertPool()
	for _, certificate := range chain[1:] {
		intermediates.AddCert(certificate)
	}
	if _, err := leaf.Verify(x509.VerifyOptions{Roots: roots, Intermediates: intermediates}); err != nil {
		return err
	}
	if slices.ContainsFunc(names, func(name string) bool { return leaf.VerifyHostname(name) == nil }) {
		return nil
	}
	if len(leaf.DNSNames) == 0 {
		return leaf.VerifyHostname(names[0])
	}
	const message = "the certificate of %s is for %s: if that is your Redis, give the name with --redis-tls-name"
	return fmt.Errorf(message, names[0], strings.Join(leaf.DNSNames, ", "))
}
