package apiclient

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// failingOnce answers the first request with fail, and echoes later ones.
func failingOnce(t *testing.T, fail http.HandlerFunc) (*Client, *atomic.Int64) {
	requests := new(atomic.Int64)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if requests.Add(1) == 1 {
			fail(w, r)
			return
		}
		fmt.Fprintf(w, "%s %s %s", r.Header.Get("Authorization"), r.RequestURI, body)
	}))
	t.Cleanup(server.Close)
	client, err := New(server.URL+"/", "tg_KEY\n", nil)
	if err != nil {
		t.Fatal(err)
	}
	return client, requests
}

func answer(status int, code, retryAfter string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", retryAfter)
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
		fmt.Fprintf(w, `{"code":%q,"message":"no\u001b[2J"}`, code)
	}
}

func TestRepeatsOnlyWhatIsSafe(t *testing.T) {
	lost := func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
	cut := func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "10") }
	for name, c := range map[string]struct {
		fail                 http.HandlerFunc
		ifRepeatable, anyway bool
	}{
		"lost reply":   {lost, true, false},
		"cut reply":    {cut, true, false},
		"store away":   {answer(503, "LIMITS_UNAVAILABLE", ""), true, false},
		"proxy":        {answer(502, "", ""), true, false},
		"shed":         {answer(503, "OVERLOADED", ""), true, true},
		"rate":         {answer(429, "RATE_LIMITED", ""), true, true},
		"far too soon": {answer(429, "RATE_LIMITED", "3600"), false, false},
		"forbidden":    {answer(403, "FORBIDDEN", ""), false, false},
		"fault":        {answer(500, "INTERNAL", ""), false, false},
		"redirect":     {answer(307, "", ""), false, false},
	} {
		for repeatable, want := range map[bool]bool{true: c.ifRepeatable, false: c.anyway} {
			client, requests := failingOnce(t, c.fail)
			body, err := client.Do(t.Context(), Request{Method: "POST", Path: "/" + Segment("a/b") + "/" +
				Segment(".."), Body: []byte("{}"), Repeatable: repeatable})
			if want && string(body) != "Bearer tg_KEY /a%2Fb/%2E%2E {}" || !want &&
				(err == nil || requests.Load() != 1) {
				t.Errorf("%s, repeatable %v: %d requests, %q, %v", name, repeatable, requests.Load(), body, err)
			}
			if strings.Contains(fmt.Sprint(err), "\x1b") {
				t.Errorf("%s: a control character in %q", name, err)
			}
		}
	}
}

func TestHonoursRetryAfter(t *testing.T) {
	client, _ := failingOnce(t, answer(429, "RATE_LIMITED", "1"))
	began := time.Now()
	if _, err := client.Do(t.Context(), Request{Method: "GET", Path: "/"}); err != nil ||
		time.Since(began) < time.Second {
		t.Errorf("after %v: %v", time.Since(began), err)
	}

	client, requests := failingOnce(t, answer(429, "RATE_LIMITED", "25"))
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	_, err := client.Do(ctx, Request{Method: "GET", Path: "/"})
	if refusal, ok := errors.AsType[*Error](err); !ok || refusal.Status != 429 || requests.Load() != 1 ||
		ctx.Err() != nil {
		t.Errorf("a wait beyond the deadline: %d requests, %v", requests.Load(), err)
	}
}

func TestBadSettingsAreNotQuoted(t *testing.T) {
	for address, key := range map[string]string{"http://me:hidden@localhost": "", "ftp://hidden": "",
		"localhost?key=hidden": "", "localhost": "hidden\r\nX: y"} {
		if _, err := New(address, key, nil); err == nil || strings.Contains(err.Error(), "hidden") {
			t.Errorf("%s: got %v", address, err)
		}
	}
}
