package posttrade

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
)

// record is a FESX trade. Fields given later in a JSON object win, so more may override any.
func record(id string, price int, more string) string {
	return fmt.Sprintf(`{"messageId":"posttrade","transactionIdentificationCode":%q,"instrumentIdentificationCode":"DE0009652388",`+
		`"contractDate":"2027-03-19","mmtTradingMode":"2","mmtModificationInd":"-","quantity":5.00,"price":%d.00,`+
		`"tradingDateAndTime":"2026-12-15T09:00:0%sZ","publicationDateAndTime":"2026-12-15T09:00:09Z"%s}`+"\n", id, price, id, more)
}

func prices(t *testing.T, content string) string {
	t.Helper()
	var tape Tape
	if err := Read("file", strings.NewReader(content), tape.Add); err != nil {
		t.Fatal(err)
	}
	var all []string
	for _, tr := range tape.Trades() {
		all = append(all, tr.Price.String())
	}
	return strings.Join(all, " ")
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func TestRealSample(t *testing.T) {
	content, err := os.ReadFile(eurextest.File(t, "posttrade-DEUR-2026-09-17T15_05-sample.ndjson"))
	if err != nil {
		t.Fatal(err)
	}
	text := string(content)
	for _, saved := range []string{text, zipped(text), "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n\r\n")} {
		if got := prices(t, saved); got != "6343 6343 104.6 6343 6322" {
			t.Errorf("the prices in order of time are %s", got)
		}
	}
}

func TestOnlyOrderBookTradesStandInAnyOrder(t *testing.T) {
	const later = `,"publicationDateAndTime":"2026-12-15T09:30:00Z"`
	lines := []string{
		record("1", 100, ""), record("1", 100, ""),
		record("2", 200, ""), record("2", 200, `,"mmtModificationInd":"C"`),
		record("3", 300, ""), record("3", 300, `,"mmtModificationInd":"C"`+later), record("3", 333, `,"mmtModificationInd":"A"`+later),
		record("4", 400, `,"mmtModificationInd":"A"`), record("4", 400, `,"mmtModificationInd":"C"`+later),
		record("5", 500, `,"mmtTradingMode":"5"`), record("6", 600, `,"mmtTransactionCategory":"Z"`),
		record("7", 700, `,"mmtTradingMode":"K"`), record("8", 800, `,"mmtTradingMode":"?"`), record("9", 900, `,"contractType":"F"`),
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		if got := prices(t, strings.Join(lines, "")); got != "100 333 700" {
			t.Fatalf("%s stand of\n%s", got, lines)
		}
	}
}

func TestBadFilesAreNamed(t *testing.T) {
	good := record("1", 100, "")
	for content, want := range map[string]string{
		good + good[:90]:                                "file, line 2: not a post-trade record",
		"date,product\n":                                "line 1: not a post-trade record",
		`{"product":"FESX"}`:                            "messageId",
		record("1", 1, `,"price":1e400`):                "line 1: price:",
		record("1", 1, `,"contractDate":20270319`):      "contractDate: cannot be a JSON number",
		record("1", 1, `,"optionCategory":"C"`):         "originalStrikePrice",
		record("1", 1, `,"mmtModificationInd":"X"`):     "mmtModificationInd",
		zipped(strings.Repeat(good, 999))[:400]:         "is cut short",
		zipped(good + strings.Repeat("x", 100*maxLine)): "line 2: longer than",
	} {
		if err := Read("file", strings.NewReader(content), func(Record) {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", content, err, want)
		}
	}
}
