package gateway

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
)

// The page itself is tested in a browser, in internal/desk.
func TestDeskFilesNeedNoKeyAndCarryThePolicy(t *testing.T) {
	g := startGateway(t, withKeys(t))
	index := g.do("GET", "/", "").want(http.StatusOK, "<title>tesgate</title>")
	paths := []string{"/"}
	for _, link := range regexp.MustCompile(`(?:src|href)="([^"#]+)"`).FindAllStringSubmatch(index.body, -1) {
		paths = append(paths, "/"+link[1])
	}
	if len(paths) < 3 {
		t.Fatalf("the page names only %q", paths)
	}
	for _, path := range paths {
		header := g.do("GET", path, "").want(http.StatusOK).header
		policy := header.Get("Content-Security-Policy")
		if !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s has the policy %q", path, policy)
		}
		g.do("GET", path, "", "If-None-Match", header.Get("ETag")).want(http.StatusNotModified)
		g.do("GET", path, "", "If-None-Match", `"of an older version"`).want(http.StatusOK)
	}
	for _, path := range []string{"/desk/nothing.js", "/desk/..%2Fdesk.go", "/desk/..%2Fpage%2Fmain.js"} {
		g.do("GET", path, "").want(http.StatusNotFound)
	}
}
