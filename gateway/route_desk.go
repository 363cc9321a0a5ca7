package gateway

import (
	"net/http"

	"github.com/tesgate/tesgate/gateway/internal/desk"
	"github.com/tesgate/tesgate/gateway/keys"
)

// The page holds no data, so it is public: it is what asks for the key.
func (g *Gateway) deskRoutes() []route {
	return []route{
		{method: http.MethodGet, path: "/", roles: keys.Public, handle: func(c *call) { c.sendDeskFile(desk.Index) }},
		{method: http.MethodGet, path: "/desk/{file}", roles: keys.Public, handle: func(c *call) { c.sendDeskFile(c.param("file")) }},
		{method: http.MethodPost, path: "/v1/read", roles: checkers, maxBody: maxTypedBytes, handle: g.readTyped},
	}
}

func (c *call) sendDeskFile(name string) {
	file, ok := desk.Open(name)
	if !ok {
		c.fail(http.StatusNotFound, codeNotFound, "the desk page has no file %.60q", name)
		return
	}
	header := &c.http.Response.Header
	header.Set("Content-Security-Policy", desk.Policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	// The browser asks each time, so that an upgrade never leaves old scripts beside new ones.
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", file.ETag)
	if string(c.http.Request.Header.Peek("If-None-Match")) == file.ETag {
		c.http.SetStatusCode(http.StatusNotModified)
		return
	}
	c.sendAs(http.StatusOK, file.ContentType, file.Body)
}
