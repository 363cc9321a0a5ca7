//go:build unix

package desk_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

// nginxFrame is what Debian's nginx.conf has around a site, with every path in the test's folder.
const nginxFrame = `daemon off;
master_process off;
pid nginx.pid;
events {}
http {
access_log off;
client_body_temp_path temp;
proxy_temp_path temp;
fastcgi_temp_path temp;
uwsgi_temp_path temp;
scgi_temp_path temp;
%s
}`

// behindNginx runs the manual's configuration with other ports, and returns the address of its prefix.
func behindNginx(t *testing.T, g *proctest.Gateway) string {
	t.Helper()
	if testing.Short() {
		t.Skip("needs nginx")
	}
	program, err := exec.LookPath("nginx")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/nginx")
	}
	if err != nil {
		t.Fatal("nginx is not installed: run make test, or install the package nginx")
	}
	manual := must(os.ReadFile("../../../docs/operations.md"))(t)
	site := regexp.MustCompile("(?s)```nginx\n(.*?)```").FindSubmatch(manual)
	if site == nil {
		t.Fatal("the manual has no configuration for nginx")
	}
	free := must(net.Listen("tcp", "127.0.0.1:0"))(t)
	address := free.Addr().String()
	gateway := strings.TrimPrefix(g.URL, "http://")
	ports := strings.NewReplacer("127.0.0.1:8081", gateway, "127.0.0.1:8082", gateway, "listen 80;", "listen "+address+";")
	dir := t.TempDir()
	config := write(t, filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, nginxFrame, ports.Replace(string(site[1]))))
	nginx := exec.CommandContext(t.Context(), program, "-p", dir, "-c", config, "-e", "stderr")
	nginx.Stderr = t.Output()
	_ = free.Close() // it only held the port
	if err := nginx.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = nginx.Wait() })
	redistest.Eventually(t, "nginx", func() error {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			return err
		}
		return conn.Close()
	})
	return "http://" + address + "/tesgate"
}

func TestBehindNginxUnderAPrefix(t *testing.T) {
	t.Parallel()
	f := serveFirm(t)
	prefix := behindNginx(t, f.Gateway)

	t.Run("the page", func(t *testing.T) {
		p := open(t, prefix)
		p.answer(f.keys["anna"])
		p.verdict("No trade yet")
		p.await(`document.querySelector('nav [aria-current]')`)
		p.line("2026/12/001: buy FESX Mar27 2501 @ 5800 for ACME")
		p.verdict("Accept")
		p.ctrl(kb.Enter)
		p.verdict("Reserved", "2026/12/001")
		p.click("#actions button", "Amend")
		p.fill("quantity=3600")
		p.verdict("Accept", "3,600")
		p.ctrl(kb.Enter)
		p.verdict("Reserved", "2026/12/001-A1")
	})

	t.Run("ids", func(t *testing.T) {
		for _, id := range []string{"2026/12/002", "a b?c#d", "50%2F50", "a//b"} {
			const trade = `{"id":%q,"account":"ACME","side":"BUY","product":"FESX","expiry":"2027-03","price":5800,"quantity":2000}`
			f.Must(http.StatusCreated, "POST", "/v1/trades", fmt.Sprintf(trade, id))
			release := proctest.Command(t, "limits", "release", id, "--reason", "not entered", "--url", prefix, "--key", f.Key)
			if output, err := release.CombinedOutput(); err != nil {
				t.Errorf("%s: %v: %s", id, err, output)
			}
			if reply := f.Must(http.StatusOK, "GET", "/v1/trades/"+url.PathEscape(id), ""); !strings.Contains(reply, "RELEASED") {
				t.Errorf("%s is not released: %s", id, reply)
			}
		}
	})

	t.Run("the OpenAPI document", func(t *testing.T) {
		address := must(url.Parse(prefix + "/openapi.json"))(t)
		var document struct{ Servers []struct{ URL string } }
		if err := json.Unmarshal(fetch(t, address), &document); err != nil || len(document.Servers) != 1 {
			t.Fatalf("the servers are %v: %v", document.Servers, err)
		}
		server := must(address.Parse(document.Servers[0].URL))(t)
		if reply := fetch(t, server.JoinPath("/v1/whoami")); !json.Valid(reply) {
			t.Errorf("the document's server %s answers %s", server, reply)
		}
	})
}

func fetch(t *testing.T, address *url.URL) []byte {
	t.Helper()
	response := must(http.Get(address.String()))(t)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		t.Fatalf("%s answers %s", address, response.Status)
	}
	return must(io.ReadAll(response.Body))(t)
}
