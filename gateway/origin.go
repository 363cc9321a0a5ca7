package gateway

import (
	"bytes"
	"net/netip"
	"net/url"
	"strings"
)

// refuseForeign refuses a request that looks like one from a proxy or from another site's page.
// Only a gateway without keys needs this: a foreign page cannot add a key.
func (c *call) refuseForeign() error {
	header := &c.http.Request.Header
	otherSite := false
	// A page can point its own name at 127.0.0.1, and is then of the same origin.
	if !isLoopbackHost(header.Host()) {
		return forbidden.with("a gateway without keys answers only as localhost or a loopback address")
	}
	for name, value := range header.All() {
		switch string(name) {
		case "Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip", "Via":
			return forbidden.with(
				"a gateway without keys refuses what a proxy passes on, since that may come from anyone")
		case "Origin":
			otherSite = !strings.EqualFold(string(value), c.access.scheme()+"://"+string(header.Host()))
		case "Sec-Fetch-Site":
			// A link to the desk page may be followed from anywhere, but the page may not be framed.
			followed := c.route.path == "/" && string(header.Peek("Sec-Fetch-Dest")) == "document"
			otherSite = string(value) != "same-origin" && string(value) != "none" && !followed
		}
		if otherSite {
			return forbidden.with("a gateway without keys refuses requests from other sites' pages")
		}
	}
	return nil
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
