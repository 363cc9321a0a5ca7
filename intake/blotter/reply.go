package blotter

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// The limits of a blotter that is sent to a gateway.
const (
	MaxRouteBytes = 16 << 20
	MaxRouteRows  = 20_000
)

// Reply is a gateway's answer to a blotter.
type Reply struct {
	Columns      []string   `json:"columns"`
	Fields       []string   `json:"fields"`
	ExtraColumns []string   `json:"extra_columns"`
	Suggestions  []Mapping  `json:"suggestions"`
	KnownFields  []string   `json:"known_fields"`
	Ambiguous    []string   `json:"ambiguous"`
	Accepted     int        `json:"accepted"`
	Rejected     int        `json:"rejected"`
	Doubtful     int        `json:"doubtful"`
	Notes        []Note     `json:"notes"`
	Rows         []ReplyRow `json:"rows,omitempty"`
}

// ReplyRow is one row of a Reply.
type ReplyRow struct {
	Line        int               `json:"line"`
	Cells       []string          `json:"cells"`
	Input       string            `json:"input,omitempty"`
	Trade       json.RawMessage   `json:"trade,omitempty"`
	Fields      map[string]string `json:"fields,omitempty"`
	ReadBack    string            `json:"read_back,omitempty"`
	Suggestions []string          `json:"suggestions,omitempty"`
	Corrected   bool              `json:"corrected,omitempty"`
	Verdict     json.RawMessage   `json:"verdict"`
	Together    []trade.Reason    `json:"together,omitempty"`
}

// ReplyJSON returns the blotter with its verdicts as a gateway answers it.
func (b *Blotter) ReplyJSON() ([]byte, error) {
	rejected := b.Rejected()
	reply := Reply{
		Columns: append([]string{}, b.Columns...), Fields: b.Fields(), ExtraColumns: b.Extra(),
		Suggestions: b.Suggestions(), KnownFields: FieldNames(), Ambiguous: append([]string{}, b.ambiguous...),
		Accepted: len(b.Rows) - rejected, Rejected: rejected, Doubtful: b.Doubtful(),
		Notes: append([]Note{}, b.Notes()...),
	}
	for i, note := range reply.Notes {
		reply.Notes[i].Message = WithoutFlags(note.Message)
	}
	head, err := json.Marshal(reply)
	if err != nil {
		return nil, err
	}
	const usualRowBytes = 800
	text := append(make([]byte, 0, len(head)+len(b.Rows)*usualRowBytes), head[:len(head)-1]...)
	text = append(text, `,"rows":[`...)
	for i := range b.Rows {
		if text, err = b.appendReplyRow(text, &b.Rows[i]); err != nil {
			return nil, err
		}
		text = append(text, ',')
	}
	return append(bytes.TrimSuffix(text, []byte(",")), "]}"...), nil
}

// appendReplyRow writes a ReplyRow. By way of encoding/json each verdict would be scanned a second time.
func (b *Blotter) appendReplyRow(text []byte, r *Row) (_ []byte, err error) {
	o := wire.Begin(text)
	take := func(key string, value []byte, failure error) {
		o.Take(append(o.Key(key), value...))
		err = cmp.Or(err, failure)
	}
	o.Count(`,"line":`, trade.Quantity(r.Line))
	cells := append(slices.Clip(r.Cells), make([]string, max(len(b.Columns)-len(r.Cells), 0))...)
	wire.List(&o, `,"cells":`, cells[:len(b.Columns)], wire.AppendWord)
	o.Text(`,"input":`, textIf(b.format == linesFormat, r.source))
	switch {
	case r.Trade != nil && wire.IsOrdinary(r.Trade):
		o.Take(wire.AppendTrade(o.Key(`,"trade":`), r.Trade))
	case r.Trade != nil:
		value, failure := json.Marshal(r.Trade)
		take(`,"trade":`, value, failure)
	case len(b.written(r)) > 0:
		value, failure := json.Marshal(b.written(r))
		take(`,"fields":`, value, failure)
	}
	o.Text(`,"read_back":`, r.ReadBack)
	wire.List(&o, `,"suggestions":`, r.Suggestions, wire.AppendWord)
	o.Flag(`,"corrected":`, r.Corrected)
	o.Take(wire.AppendVerdict(o.Key(`,"verdict":`), &r.Verdict))
	if len(r.Together) > 0 {
		value, failure := json.Marshal(r.Together)
		take(`,"together":`, value, failure)
	}
	return o.End(), err
}

// Part is some rows of a blotter, as a file that a gateway takes.
type Part struct {
	Body  []byte
	rows  []*Row
	index int
	last  bool
}

// PartOptions returns how a gateway is to read the parts. Only lines are sent as they were written.
func (b *Blotter) PartOptions() Options {
	return Options{At: b.options.At, Table: b.settled}
}

// Parts cuts the blotter into files of at most maxRows, without the user's own columns.
// A row that could not be read is in none, and is rejected here.
func (b *Blotter) Parts(maxRows int) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		var rows []*Row
		for i := range b.Rows {
			r := &b.Rows[i]
			if r.unread {
				r.Verdict.ID = r.ID
				r.Verdict.Reject(*r.Fault)
			} else {
				rows = append(rows, r)
			}
		}
		for index := 0; len(rows) > 0; index++ {
			count := 0
			// Half the limit leaves room for quotes, and for the last row.
			for size := 0; count < min(len(rows), maxRows) && size < MaxRouteBytes/2; count++ {
				size += b.sizeOf(rows[count])
			}
			if !yield(Part{b.bodyOf(rows[:count]), rows[:count], index, count == len(rows)}) {
				return
			}
			rows = rows[count:]
		}
	}
}

func (b *Blotter) sizeOf(r *Row) int {
	size := len(r.source)
	for at, c := range b.columns {
		if c.path != "" {
			// A gateway allows for each cell's overhead too.
			size += len(r.Cell(at)) + 2*cellOverhead/expansion
		}
	}
	return size
}

func (b *Blotter) bodyOf(rows []*Row) []byte {
	var body bytes.Buffer
	if b.format == jsonFormat || b.format == linesFormat {
		for _, r := range rows {
			body.WriteString(r.source + "\n\n") // the blank line keeps two lines from being read as one trade
		}
		return body.Bytes()
	}
	// The column of line numbers keeps a row that has nothing else from being skipped as blank.
	header := []table.Value{{Text: "line"}}
	var places []int
	for at, c := range b.columns {
		if c.path != "" {
			header = append(header, table.Value{Text: c.path})
			places = append(places, at)
		}
	}
	records := [][]table.Value{header}
	for _, r := range rows {
		record := []table.Value{{Text: strconv.Itoa(r.Line)}}
		for _, at := range places {
			record = append(record, b.saved(r, at, style{guarded: true}))
		}
		records = append(records, record)
	}
	_ = table.WriteCSV(&body, ',', slices.Values(records)) // writing to memory cannot fail
	return body.Bytes()
}

var linePrefix = regexp.MustCompile(`^line \d+: `)

// Take fills in the rows of a part from the gateway's reply to it.
func (b *Blotter) Take(p Part, reply Reply) error {
	if len(reply.Rows) != len(p.rows) {
		return fmt.Errorf("it answered %d trades with %d verdicts", len(p.rows), len(reply.Rows))
	}
	for i, r := range p.rows {
		answer := reply.Rows[i]
		if err := json.Unmarshal(answer.Verdict, &r.Verdict); err != nil {
			return err
		}
		reading := line.Reading{ReadBack: cmp.Or(answer.ReadBack, r.ReadBack), Suggestions: answer.Suggestions}
		switch {
		case answer.Trade != nil:
			if err := json.Unmarshal(answer.Trade, &reading.Trade); err != nil {
				return err
			}
		case len(r.Verdict.Reasons) > 0:
			fault := r.Verdict.Reasons[0]
			fault.Message = linePrefix.ReplaceAllString(fault.Message, "")
			r.Verdict.Reasons[0].Message = r.place() + fault.Message
			reading.Trade.ID = r.Verdict.ID
			reading.Fault = &fault
		default:
			return fmt.Errorf("its answer to line %d has neither a trade nor a reason", r.Line)
		}
		*r = Row{Line: r.Line, Cells: r.Cells, plain: r.plain, source: r.source, Verdict: r.Verdict}
		r.Together = answer.Together
		b.takeReading(r, reading)
	}
	b.noteParts(p, reply)
	return nil
}

// noteParts keeps what the gateway said of the market, and says that it added up each part alone.
func (b *Blotter) noteParts(p Part, reply Reply) {
	switch {
	case p.index == 0 && p.last:
		isMadeHere := func(n Note) bool { return n.Code != UnusedMarket }
		b.notes = append(b.notes, slices.DeleteFunc(reply.Notes, isMadeHere)...)
	case p.last:
		message := fmt.Sprintf("The blotter went to the gateway in %d parts, so its rows were not all added up "+
			"against the daily limits.", p.index+1)
		b.notes = append(b.notes, Note{Code: LimitsNotChecked, Message: message})
	}
}
