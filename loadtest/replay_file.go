package loadtest

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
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
	r.skipped++
	// A blotter's faults name their line themselves.
	place := fmt.Sprintf("line %d: ", line)
	r.firstSkipped = cmp.Or(r.firstSkipped, place+strings.TrimPrefix(why, place))
}

func (r *recording) read(path string, options table.Options) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	src := bufio.NewReaderSize(table.Decode(file), maxDecisionBytes)
	// Two lines are looked at, since the first may be torn where a log was cut.
	start, _ := src.Peek(maxDecisionBytes)
	lines := bytes.SplitN(bytes.TrimSpace(start), []byte("\n"), 3)
	for _, line := range lines[:min(len(lines), 2)] {
		var keys struct{ Trade, Verdict json.RawMessage }
		if json.Unmarshal(line, &keys) == nil && keys.Trade != nil && keys.Verdict != nil {
			return r.readDecisions(path, src)
		}
	}
	options.MaxBytes, options.MaxRows = maxBlotterBytes, maxReplayTrades
	// Any market will do for lines with product codes and full expiries.
	resolver := resolve.New(validate.New(refdata.Demo()), nil)
	sheet, err := blotter.Read(path, src, blotter.Options{Table: options, Resolver: resolver})
	if err != nil {
		return err
	}
	for _, row := range sheet.Rows {
		if row.Trade == nil {
			r.skip(row.Line, row.Fault.Message)
		} else {
			r.trades = append(r.trades, recorded{trade: *row.Trade, when: cmp.Or(row.Trade.At, row.Trade.AgreedAt)})
		}
	}
	return nil
}

func (r *recording) readDecisions(path string, src io.Reader) error {
	lines := bufio.NewScanner(src)
	line := 1
	lines.Buffer(nil, maxDecisionBytes)
	for ; lines.Scan(); line++ {
		var d struct {
			Version int `json:"v"`
			Time    string
			Trade   json.RawMessage
			Verdict *trade.Verdict
		}
		err := json.Unmarshal(lines.Bytes(), &d)
		when, noTime := trade.ParseTime(d.Time)
		switch t, fault := wire.ParseTrade(d.Trade); {
		case len(bytes.TrimSpace(lines.Bytes())) == 0:
		case d.Version > decisionVersion:
			return fmt.Errorf("%s, line %d: the decision log has version %d, and this tesgate reads up to %d",
				path, line, d.Version, decisionVersion)
		case len(r.trades) == maxReplayTrades:
			return errors.New(say("%s has more than %d trades: replay a part of it", path, maxReplayTrades))
		case err != nil || d.Verdict == nil || noTime != nil:
			r.skip(line, "it is not a decision with a time, a trade and a verdict")
		case fault != nil:
			r.skip(line, fault.Message)
		default:
			r.trades = append(r.trades, recorded{t, when, d.Verdict.Refdata, mix.Codes(d.Verdict.Reasons)})
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("%s, line %d: it is longer than any decision", path, line)
	}
	return lines.Err()
}
