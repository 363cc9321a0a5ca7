package loadtest

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

const (
	maxReplayTrades  = 500_000
	maxBlotterBytes  = 256 << 20
	maxDecisionBytes = 4 << 20
	// decisionVersion is the newest form of the decision log that is known here.
	decisionVersion = 1
)

// recorded is one trade of a blotter or a decision log.
type recorded struct {
	trade trade.Trade
	// when is zero in a blotter without times.
	when time.Time
	// refdata and codes are those of the logged verdict; a blotter has none.
	refdata string
	codes   []trade.Code
}

// recording is a file to replay.
type recording struct {
	trades []recorded
	// skipped counts what is no trade, and firstSkipped says where and why.
	skipped      int
	firstSkipped string
}

func (r *recording) skip(line int, why string) {
	if r.skipped++; r.skipped == 1 {
		r.firstSkipped = fmt.Sprintf("line %d: %s", line, why)
	}
}

type decision struct {
	Version int             `json:"v"`
	Time    string          `json:"time"`
	Trade   json.RawMessage `json:"trade"`
	Verdict *trade.Verdict  `json:"verdict"`
}

func readRecording(path string, options table.Options) (*recording, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	src := bufio.NewReaderSize(table.Decode(file), maxDecisionBytes)
	if start, _ := src.Peek(maxDecisionBytes); isDecisionLog(start) {
		return readDecisions(path, src)
	}
	options.MaxBytes, options.MaxRows = maxBlotterBytes, maxReplayTrades
	// Any market will do for lines with product codes and full expiries.
	resolver := resolve.New(validate.New(refdata.Demo()), nil)
	sheet, err := blotter.Read(path, src, blotter.Options{Table: options, Resolver: resolver})
	if err != nil {
		return nil, err
	}
	var r recording
	for _, row := range sheet.Rows {
		switch {
		case row.Trade == nil:
			r.skip(row.Line, row.Fault.Message)
		case row.Trade.At.IsZero():
			r.trades = append(r.trades, recorded{trade: *row.Trade, when: row.Trade.AgreedAt})
		default:
			r.trades = append(r.trades, recorded{trade: *row.Trade, when: row.Trade.At})
		}
	}
	return &r, nil
}

// isDecisionLog looks at the first two lines, since the first may be torn where a log was cut.
func isDecisionLog(start []byte) bool {
	lines := bytes.SplitN(bytes.TrimSpace(start), []byte("\n"), 3)
	for _, line := range lines[:min(len(lines), 2)] {
		var keys struct{ Trade, Verdict json.RawMessage }
		if json.Unmarshal(line, &keys) == nil && keys.Trade != nil && keys.Verdict != nil {
			return true
		}
	}
	return false
}

func readDecisions(path string, src io.Reader) (*recording, error) {
	var r recording
	lines := bufio.NewScanner(src)
	lines.Buffer(nil, maxDecisionBytes)
	line := 0
	for lines.Scan() {
		if line++; len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		var d decision
		err := json.Unmarshal(lines.Bytes(), &d)
		when, noTime := trade.ParseTime(d.Time)
		switch {
		case d.Version > decisionVersion:
			return nil, fmt.Errorf("%s, line %d: the decision log has version %d, and this tesgate reads up to %d", path, line, d.Version, decisionVersion)
		case len(r.trades) == maxReplayTrades:
			return nil, fmt.Errorf("%s has more than %s trades: replay a part of it", path, count(maxReplayTrades))
		case err != nil || d.Verdict == nil || noTime != nil:
			r.skip(line, "it is not a decision with a time, a trade and a verdict")
			continue
		}
		if t, fault := wire.ParseTrade(d.Trade); fault != nil {
			r.skip(line, fault.Message)
		} else {
			r.trades = append(r.trades, recorded{t, when, d.Verdict.Refdata, mix.Codes(d.Verdict.Reasons)})
		}
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return nil, fmt.Errorf("%s, line %d: it is longer than any decision", path, line+1)
	}
	return &r, lines.Err()
}
