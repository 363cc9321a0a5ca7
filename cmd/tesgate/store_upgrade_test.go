//go:build unix

package main

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

// releaseFile is one of those that the releases wrote; write.sh beside them says how.
func releaseFile(t *testing.T, name string) string {
	path, err := filepath.Abs(filepath.Join("..", "..", "limits", "testdata", name))
	noError(t, err)
	return path
}

func gunzip(t *testing.T, name string) []byte {
	file, err := os.Open(releaseFile(t, name))
	noError(t, err)
	defer file.Close()
	reader, err := gzip.NewReader(file)
	noError(t, err)
	content, err := io.ReadAll(reader)
	noError(t, err)
	return content
}

func serveRelease(t *testing.T, args ...string) *proctest.Gateway {
	own := []string{"--refdata", releaseFile(t, "market"), "--clock", limitsClock, "--redis-allow-loss"}
	return proctest.Serve(t, append(own, args...)...)
}

func releasesRedis(t *testing.T, release string) *redistest.Server {
	server := redistest.Start(t, redistest.Options{})
	config, err := server.Conn().ConfigGet(t.Context(), "dir").Result()
	noError(t, err)
	noError(t, os.WriteFile(filepath.Join(config["dir"], "dump.rdb"), gunzip(t, release+"/dump.rdb.gz"), 0o600))
	server.Restart()
	return server
}

// lacks names the first part of a JSON value that another does not hold. The other may have further fields.
func lacks(got, want any, path string) string {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		if want["reserved_at"] != nil && (want["id"] == "gone" || want["id"] == "cross" || want["id"] == "yesterday") {
			// One is released, one is under a stop, and one is of an earlier day. Those releases still said ACCEPT.
			want["verdict"] = "REJECT"
			delete(want, "reasons")
		}
		for name, value := range want {
			if missing := lacks(object[name], value, path+"."+name); missing != "" {
				return missing
			}
		}
		return ""
	case []any:
		list, isList := got.([]any)
		if !isList || len(list) != len(want) {
			return fmt.Sprintf("%s has %d elements, not %d", path, len(list), len(want))
		}
		for i := range want {
			if missing := lacks(list[i], want[i], fmt.Sprint(path, "[", i, "]")); missing != "" {
				return missing
			}
		}
		return ""
	}
	if got != want {
		return fmt.Sprintf("%s is %v, not %v", path, got, want)
	}
	return ""
}

// opensWhole compares a gateway's answers with those that the release gave, and then works on.
func opensWhole(t *testing.T, g *proctest.Gateway, answers string) {
	t.Helper()
	awaitReply(t, g, "/v1/store", `"ok":true`)
	for line := range strings.Lines(string(gunzip(t, answers))) {
		path, answer, _ := strings.Cut(line, " ")
		var got, want any
		noError(t, json.Unmarshal([]byte(answer), &want))
		noError(t, json.Unmarshal([]byte(g.Must(200, "GET", path, "")), &got))
		if missing := lacks(got, want, path); missing != "" {
			t.Error(missing)
		}
	}
	holdsAll(t, g.Must(200, "GET", "/v1/trades/yesterday", ""), "reserve it again today")
	g.Must(200, "DELETE", "/v1/trades/swiss", "")
	g.Must(200, "DELETE", "/v1/trades/yesterday", "")
	g.Must(200, "POST", "/v1/trades/many-520/confirm", `{"tes_id":"4712"}`)
	holdsAll(t, g.Must(200, "GET", "/v1/firm", ""), `"bought":1180460,"sold":5500,"bought_notional":"68472567300"`)
	sold := strings.NewReplacer("ACME", "BOREAS", "BUY", "SELL").Replace(limitsTrade("again", 2000))
	holdsAll(t, g.Must(422, "POST", "/v1/trades", sold), "ACCOUNT_STOPPED")
	g.Must(200, "DELETE", "/v1/accounts/BOREAS/stop", "")
	g.Must(201, "POST", "/v1/trades", sold)
	holdsAll(t, g.Must(409, "POST", "/v1/trades/again/confirm", `{"tes_id":"4711"}`), "already confirms")
}

// The package limits cuts a migration off after each of its writes, in both stores.
func TestTheStoresOfEachReleaseOpenWhole(t *testing.T) {
	t.Parallel()
	for _, release := range []string{"7419a06", "80aa92c", "format-3"} {
		t.Run(release+" file", func(t *testing.T) {
			path := limitsFile(t, "state.db", string(gunzip(t, release+"/state.db.gz")))
			if witness, err := os.ReadFile(releaseFile(t, release+"/state.db.witness")); err == nil {
				noError(t, os.WriteFile(path+".witness", witness, 0o600))
			}
			opensWhole(t, serveRelease(t, "--state", path).Restart(), release+"/file-answers.txt.gz")
		})
		t.Run(release+" redis", func(t *testing.T) {
			opensWhole(t, serveRelease(t, "--redis", releasesRedis(t, release).URL()), release+"/redis-answers.txt.gz")
		})
	}
}
