package gateway

import (
	"bytes"
	"net/http"
	"sync/atomic"

	"github.com/tesgate/tesgate/internal/keys"
)

// AccessConfig says who may call the gateway, and how.
type AccessConfig struct {
	// KeysFile holds the API keys. Without it the gateway asks for no key and serves loopback only.
	KeysFile string
	// CertFile and KeyFile are a TLS certificate chain and its private key, in PEM.
	CertFile, KeyFile string
}

type access struct {
	AccessConfig
	ring atomic.Pointer[map[keys.Digest]*keys.Key]
}

func openAccess(cfg AccessConfig) (*access, error) {
	a := &access{AccessConfig: cfg}
	return a, a.reload()
}

// local reports that the gateway has no keys, and therefore serves loopback only.
func (a *access) local() bool { return a.KeysFile == "" }

func (a *access) reload() error {
	if a.local() {
		return nil
	}
	list, err := keys.Load(a.KeysFile)
	if err != nil {
		return err
	}
	ring := map[keys.Digest]*keys.Key{}
	for _, key := range list {
		if key.Revoked.IsZero() {
			ring[key.Digest] = &key
		}
	}
	a.ring.Store(&ring)
	return nil
}

func (a *access) admit(c *call, rt *route) bool {
	if c.key = keys.Local; a.local() {
		return true
	}
	secret := bytes.TrimPrefix(c.http.Request.Header.Peek("Authorization"), []byte("Bearer "))
	if c.key = (*a.ring.Load())[keys.DigestOf(secret)]; c.key == nil {
		c.key = keys.Anonymous
	}
	switch {
	case c.key.Is(rt.roles):
		return true
	case c.key == keys.Anonymous:
		c.fail(http.StatusUnauthorized, codeUnauthorised, "send a valid key as Authorization: Bearer KEY")
	default:
		c.fail(http.StatusForbidden, codeForbidden, "this route is for the roles %s", rt.roles)
	}
	return false
}

type whoami struct {
	KeysRequired bool     `json:"keys_required"`
	Name         string   `json:"name,omitzero"`
	Roles        []string `json:"roles"`
}

func (g *Gateway) accessRoutes() []route {
	return []route{{method: http.MethodGet, path: "/v1/whoami", roles: keys.Public, handle: func(c *call) {
		c.reply(http.StatusOK, whoami{!g.access.local(), c.key.Name, c.key.Role.Names()})
	}}}
}
