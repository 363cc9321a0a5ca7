// Package desk holds the desk page: plain ES modules and CSS that use the public API and nothing else.
package desk

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"path"
)

// Index is the name of the page itself.
const Index = "index.html"

// Policy is the Content-Security-Policy of every file. Trusted Types make the browser refuse any string as markup.
const Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

//go:embed page
var page embed.FS

// contentTypes does not come from package mime, which takes the machine's word over its own.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".svg":  "image/svg+xml",
}

// File is one file of the page.
type File struct {
	ContentType string
	ETag        string
	Body        []byte
}

// Open returns the file of that name, if the page has one.
func Open(name string) (File, bool) {
	contentType, served := contentTypes[path.Ext(name)]
	body, err := page.ReadFile("page/" + name)
	if !served || err != nil {
		return File{}, false
	}
	digest := sha256.Sum256(body)
	return File{contentType, fmt.Sprintf(`"%x"`, digest[:12]), body}, true
}
