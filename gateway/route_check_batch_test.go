package gateway

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

func batchOf(count int, each func(i int) string) string {
	trades := make([]string, count)
	for i := range trades {
		trades[i] = each(i)
	}
	return "[" + strings.Join(trades, ",") + "]"
}

func TestARefusedBatchIsNotInTheDecisionLog(t *testing.T) {
	path := filepath.Join(t.TempDir(), "decisions.jsonl")
	g := startGateway(t, func(cfg *Config) { cfg.DecisionLog = path })
	refused := func(int) string { return sampleBlock("refused", 2000) }
	g.do("POST", "/v1/check/batch", strings.TrimSuffix(batchOf(2, refused), "]")).want(400)
	g.do("POST", "/v1/check/batch", batchOf(wire.MaxBatch+1, refused)).want(413)
	g.do("POST", "/v1/check/batch", batchOf(2, func(i int) string { return sampleBlock(fmt.Sprint("T-", i), 2000) })).want(200)
	g.stop()
	text, _ := os.ReadFile(path)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	if len(lines) != 2 || strings.Count(lines[0], `"T-0"`) != 2 || strings.Count(lines[1], `"T-1"`) != 2 {
		t.Errorf("%.1000s", text)
	}
}

func TestABatchsReplyKeepsToTheMemoryForLargeRequests(t *testing.T) {
	opened := openGateway(t)
	opened.capacity.maxBuffered = 8 << 20
	g := serveGateway(t, opened)
	each := func(i int) string { return sampleBlock(fmt.Sprint("T-", i), 2000) }
	size := len(g.do("POST", "/v1/check?explain=true", each(0)).want(200).body)

	fits := 3 << 20 / size
	var verdicts []trade.Verdict
	g.do("POST", "/v1/check/batch?explain=true", batchOf(fits, each)).want(200).into(&verdicts)
	if len(verdicts) != fits || verdicts[fits-1].ID != fmt.Sprint("T-", fits-1) {
		t.Errorf("%d verdicts for %d trades", len(verdicts), fits)
	}
	g.do("POST", "/v1/check/batch?explain=true", batchOf(2*fits, each)).want(413, "above 4 MiB", "leave out explain")

	opened.capacity.buffered.Add(7 << 20)
	g.do("POST", "/v1/check/batch?explain=true", batchOf(fits, each)).want(503, "OVERLOADED")
	eventually(t, "the memory is given back", func() bool { return opened.capacity.buffered.Load() == 7<<20 })
}

func TestABatchKnowsTheIDsThatAnotherGatewayTook(t *testing.T) {
	url := redistest.Start(t, redistest.Options{Durable: true}).URL()
	onRedis := func(cfg *Config) {
		cfg.Data = DataConfig{Demo: true, Redis: RedisConfig{URL: url}}
		cfg.Limits.File = ""
	}
	reserving, checking := startGateway(t, onRedis), startGateway(t, onRedis)
	reserving.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`).want(200)
	const taken = 40
	each := func(i int) string { return sampleBlock(fmt.Sprint("T-", i), 2000+i) }
	for i := range taken {
		reserving.do("POST", "/v1/trades", each(2*i)).want(201)
	}
	// A check may lack the last moment's trades of other gateways, and a look-up may not.
	checking.do("GET", "/v1/trades/T-0", "").want(200)
	reply := checking.do("POST", "/v1/check/batch", batchOf(1000, each)).want(200).body
	if strings.Count(reply, `"state":"RESERVED"`) != taken {
		t.Errorf("%.1000s", reply)
	}
}

func TestACheckWithAnAccountShowsFiguresOnlyOnRequest(t *testing.T) {
	g := startGateway(t)
	g.do("POST", "/v1/check?explain=true", sampleBlock("T-1", 2000)).want(200, `"explanation"`, `"min_quantity":{`)
	if reply := g.do("POST", "/v1/check", sampleBlock("T-1", 2000)).want(200).body; strings.Contains(reply, "figures") {
		t.Error(reply)
	}
}
