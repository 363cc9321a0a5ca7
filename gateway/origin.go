package gateway

import (
	"bytes"
	"net/netip"
	"net/url"
	"strings"

	"github.com/valyala/fasthttp"
)

// foreign says why a request looks like one from a proxy or from another site's page, or returns "".
// Only a gateway without keys needs this: a foreign page cannot add a key.
func (a *access) foreign(h *fasthttp.RequestHeader, rt *route, sender *credentials) string {
	const otherSite = "a gateway without keys refuses requests from other sites' pages"
	host := h.Host()
	// A page can point its own name at 127.0.0.1, and is then of the same origin.
	if !isLoopbackHost(host) {
		return "a gateway without keys answers only as localhost or a loopback address"
	}
	if sender.proxied {
		return "a gateway without keys refuses what a proxy passes on, since that may come from anyone"
	}
	if sender.origin != nil && !strings.EqualFold(string(sender.origin), a.scheme()+"://"+string(host)) {
		return otherSite
	}
	if sender.fetchSite == nil || string(sender.fetchSite) == "same-origin" || string(sender.fetchSite) == "none" {
		return ""
	}
	// A link to the desk page may be followed from anywhere, but the page may not be framed.
	if rt.path == "/" && string(h.Peek("Sec-Fetch-Dest")) == "document" {
		return ""
	}
	return otherSite
}

func isLoopbackHost(host []byte) bool {
	// A request without a Host is HTTP/1.0, which no browser sends.
	if len(host) == 0 || bytes.HasPrefix(host, []byte("127.0.0.1:")) || bytes.HasPrefix(host, []byte("localhost:")) {
		return true
	}
	name := strings.ToLower((&url.URL{Host: string(host)}).Hostname())
	address, err := netip.ParseAddr(name)
	return err == nil && address.IsLoopback() || name == "localhost" || strings.HasSuffix(name, ".localhost")
}
