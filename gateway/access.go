package gateway

import (
	"bytes"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"os"
	"sync"
	"sync/atomic"

	"github.com/valyala/fasthttp"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/trade"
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
	// reloading guards keys, which are the file's as it was when it had keysInfo.
	reloading sync.Mutex
	keys      []keys.Key
	keysInfo  os.FileInfo
	// revokedInStore is nil until the store is open.
	revokedInStore func(*keys.Key) bool
	ring           atomic.Pointer[keyring]
	certificate    atomic.Pointer[tls.Certificate]
}

// knownCaller spares a connection that keeps sending one key from having it hashed each time.
type knownCaller struct {
	keyholder
	ring   *keyring
	secret []byte
}

func openAccess(cfg AccessConfig) (*access, error) {
	switch {
	case (cfg.CertFile == "") != (cfg.KeyFile == ""):
		return nil, errors.New("TLS needs both a certificate and its private key")
	case cfg.RateLimit < 0:
		return nil, errors.New("the rate limit cannot be negative")
	case cfg.RateLimit > 0 && cfg.KeysFile == "":
		return nil, errors.New("the rate limit is per key, so it needs a keys file")
	}
	a := &access{AccessConfig: cfg}
	a.ring.Store(&keyring{})
	return a, a.reload()
}

// local reports that the gateway has no keys, and therefore serves loopback only.
func (a *access) local() bool { return a.KeysFile == "" }

func (a *access) reload() error {
	a.reloading.Lock()
	defer a.reloading.Unlock()
	return errors.Join(a.loadKeys(), a.loadCertificate())
}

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

// tlsConfig is nil for plain HTTP.
func (a *access) tlsConfig() *tls.Config {
	if a.CertFile == "" {
		return nil
	}
	return &tls.Config{
		MinVersion:     tls.VersionTLS12,
		NextProtos:     []string{"http/1.1"},
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return a.certificate.Load(), nil },
	}
}

func (a *access) scheme() string {
	if a.CertFile == "" {
		return "http"
	}
	return "https"
}

// credentials are the headers that say who sends a request.
type credentials struct {
	secret, origin, fetchSite []byte
	proxied                   bool
}

func readCredentials(h *fasthttp.RequestHeader) (c credentials) {
	const bearer = "Bearer "
	for name, value := range h.All() {
		switch string(name) {
		case "Authorization":
			if len(value) > len(bearer) && bytes.EqualFold(value[:len(bearer)], []byte(bearer)) {
				c.secret = bytes.TrimSpace(value[len(bearer):])
			}
		case "X-Api-Key":
			if c.secret == nil {
				c.secret = value
			}
		case "Origin":
			c.origin = value
		case "Sec-Fetch-Site":
			c.fetchSite = value
		case "Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip", "Via":
			c.proxied = true
		}
	}
	return c
}

// identify finds who holds the secret. client may be nil.
func (a *access) identify(secret []byte, client *conn) keyholder {
	ring := a.ring.Load()
	if client != nil && client.known.ring == ring && subtle.ConstantTimeCompare(client.known.secret, secret) == 1 {
		return client.known.keyholder
	}
	holder, ok := (*ring)[keys.DigestOf(secret)]
	if !ok {
		return keyholder{key: keys.Anonymous}
	}
	if client != nil {
		client.known = knownCaller{holder, ring, append(client.known.secret[:0], secret...)}
	}
	return holder
}

// admit sets the call's key if the caller may use the route now. Otherwise it answers.
func (a *access) admit(c *call) bool {
	header, rt := &c.http.Request.Header, c.route
	sender := readCredentials(header)
	if a.local() {
		if why := a.foreign(header, rt, &sender); why != "" {
			c.fail(http.StatusForbidden, codeForbidden, "%s", why)
			return false
		}
		c.key = keys.Local
		return true
	}
	holder := a.identify(sender.secret, c.conn)
	switch key := holder.key; {
	case key == keys.Anonymous && !key.Is(rt.roles):
		why := "the key is unknown or revoked, or has expired"
		if len(sender.secret) == 0 {
			why = "this gateway needs a key: send Authorization: Bearer KEY"
		}
		c.http.Response.Header.Set("WWW-Authenticate", `Bearer realm="tesgate"`)
		c.fail(http.StatusUnauthorized, codeUnauthorised, "%s", why)
	case !key.Is(rt.roles):
		c.fail(http.StatusForbidden, codeForbidden, "key %s has the role %s; %s %s is for %s", key.Name, key.Role, rt.method, rt.path, rt.roles)
	case holder.limiter != nil && rt.roles != keys.Public && !rt.urgent && !holder.limiter.Allow():
		// Rates are whole numbers a second, so a second always frees a request.
		c.http.Response.Header.Set("Retry-After", "1")
		c.fail(http.StatusTooManyRequests, codeRateLimited, "key %s is limited to %d requests a second", key.Name, holder.limiter.Burst())
	default:
		c.key = key
		return true
	}
	return false
}

type whoami struct {
	KeysRequired   bool            `json:"keys_required"`
	FourEyes       bool            `json:"four_eyes,omitzero"`
	Name           string          `json:"name,omitzero"`
	Roles          []string        `json:"roles"`
	Accounts       []trade.Account `json:"accounts,omitempty"`
	Counterparties []trade.Account `json:"counterparties,omitempty"`
}

func (g *Gateway) accessRoutes() []route {
	return []route{{method: http.MethodGet, path: "/v1/whoami", roles: keys.Public, handle: func(c *call) {
		c.reply(http.StatusOK, whoami{
			!g.access.local(), g.firm.fourEyes, c.key.Name, c.key.Role.Names(), c.key.Accounts, c.key.Counterparties,
		})
	}}}
}
