// Package certtest makes TLS certificates for tests.
package certtest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// Certificate is self-signed, for loopback, and serves as authority, server and client.
type Certificate struct {
	CertFile, KeyFile string
	// Pool trusts it.
	Pool *x509.CertPool
}

// Write puts a new certificate in the directory, in place of any earlier one.
func Write(t testing.TB, dir string) Certificate {
	t.Helper()
	return WriteFor(t, dir, "localhost", net.IPv4(127, 0, 0, 1))
}

// WriteFor is Write for one name, and no address but those given.
func WriteFor(t testing.TB, dir, name string, addresses ...net.IP) Certificate {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		DNSNames: []string{name}, IPAddresses: addresses,
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IsCA: true, BasicConstraintsValid: true,
	}
	template.Subject.CommonName = name
	public, publicErr := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	private, privateErr := x509.MarshalPKCS8PrivateKey(key)
	c := Certificate{filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem"), x509.NewCertPool()}
	chain := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: public})
	c.Pool.AppendCertsFromPEM(chain)
	if err := errors.Join(publicErr, privateErr,
		os.WriteFile(c.CertFile, chain, 0o600),
		os.WriteFile(c.KeyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	return c
}
