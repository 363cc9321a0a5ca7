package gateway

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/keys"
)

// AccessConfig says who may call the gateway, and how.
type AccessConfig struct {
	// KeysFile holds the API keys. Without it the gateway asks for no key and serves loopback only.
	KeysFile string
	// RateLimit is the most requests a second for each key that has no rate of its own; 0 for no limit.
	RateLimit int
	// CertFile and KeyFile are a TLS certificate chain and its private key, in PEM.
	CertFile, KeyFile string
}

type access struct {
	AccessConfig
	ring        atomic.Pointer[keyring]
	certificate atomic.Pointer[tls.Certificate]

	// reloading guards the rest. keys are the file's as it was when it had keysInfo.
	reloading sync.Mutex
	keys      []keys.Key
	keysInfo  os.FileInfo
	// realTime ends keys, since a rehearsal's clock must not bring one back.
	realTime func() time.Time
	// revokedInStore is nil until the store is open.
	revokedInStore func(*keys.Key) bool
}

func (g *Gateway) openAccess() error {
	cfg := g.config.Access
	switch {
	case (cfg.CertFile == "") != (cfg.KeyFile == ""):
		return errors.New("TLS needs both a certificate and its private key")
	case cfg.RateLimit < 0:
		return errors.New("the rate limit cannot be negative")
	case cfg.RateLimit > 0 && cfg.KeysFile == "":
		return errors.New("the rate limit is per key, so it needs a keys file")
	}
	g.access = access{AccessConfig: cfg, realTime: time.Now}
	g.access.ring.Store(&keyring{})
	return g.access.reload()
}

// local reports that the gateway has no keys, and therefore serves loopback only.
func (a *access) local() bool { return a.KeysFile == "" }

func (a *access) reload() error { return errors.Join(a.loadKeys(true), a.loadCertificate()) }

func (a *access) loadCertificate() error {
	if a.CertFile == "" {
		return nil
	}
	certificate, err := tls.LoadX509KeyPair(a.CertFile, a.KeyFile)
	if err != nil {
		return fmt.Errorf("TLS certificate %s: %w", a.CertFile, err)
	}
	a.certificate.Store(&certificate)
	return nil
}

func (a *access) scheme() string {
	if a.CertFile == "" {
		return "http"
	}
	return "https"
}

// secretIn goes through the headers, which is quicker than looking two of them up by name.
func secretIn(header *fasthttp.RequestHeader) (secret []byte) {
	const bearer = "Bearer "
	for name, value := range header.All() {
		switch {
		case string(name) == "X-Api-Key" && secret == nil:
			secret = value
		case string(name) != "Authorization" || len(value) <= len(bearer):
		case bytes.EqualFold(value[:len(bearer)], []byte(bearer)):
			return bytes.TrimSpace(value[len(bearer):])
		}
	}
	return secret
}

// admit sets the call's key, and refuses a caller who may not use the route now.
func (c *call) admit() error {
	if c.access.local() {
		c.key = localCaller
		return c.refuseForeign()
	}
	rt := c.route
	secret := secretIn(&c.http.Request.Header)
	c.key = c.access.identify(secret, c.conn)
	switch key := c.key; {
	case rt.roles == keys.Public:
	case key == anonymous && len(secret) == 0:
		return unauthorised.with("this gateway needs a key: send Authorization: Bearer KEY")
	case key == anonymous:
		return unauthorised.with("the key is unknown or revoked, or has expired")
	case !key.Is(rt.roles):
		return forbidden.with("key %s has the role %s; %s is for %s", key.Name, key.Role, rt, rt.roles)
	case key.limiter != nil && !rt.is(urgent) && !key.limiter.Allow():
		return rateLimited.with("key %s is limited to %d requests a second", key.Name, key.limiter.Burst())
	}
	return nil
}
