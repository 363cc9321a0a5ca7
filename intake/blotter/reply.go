package blotter

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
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
	Columns      []string  `json:"columns"`
	Fields       []string  `json:"fields"`
	ExtraColumns []string  `json:"extra_columns"`
	Suggestions  []Mapping `json:"suggestions"`
	KnownFields  []string  `json:"known_fields"`
	Ambiguous    []string  `json:"ambiguous"`
	Accepted     int       `json:"accepted"`
	Rejected     int       `json:"rejected"`
	Doubtful     int       `json:"doubtful"`
	Notes        []Note    `json:"notes"`
	Rows         []Row     `json:"rows,omitempty"`
}

// ReplyJSON returns the blotter with its verdicts as a gateway answers it.
func (b *Blotter) ReplyJSON() ([]byte, error) {
	rejected := len(b.rowsWhere((*Row).isRejected))
	head := appendJSON(nil, Reply{
		Columns: append([]string{}, b.Columns...), Fields: b.Fields(), ExtraColumns: b.Extra(),
		Suggestions: b.Suggestions(), KnownFields: FieldNames(),
		Ambiguous: append([]string{}, slices.Sorted(maps.Keys(b.ambiguous))...),
		Accepted:  len(b.Rows) - rejected, Rejected: rejected, Doubtful: len(b.rowsWhere((*Row).isDoubtful)),
		Notes: seq.Map(b.Notes(), func(n Note) Note { return Note{n.Code, WithoutFlags(n.Message), n.Lines} }),
	})
	const usualRowBytes = 800
	// slices.Grow would clear these megabytes in one step, and the collector would stop all checks until it is done.
	text := append(make([]byte, 0, len(head)+len(b.Rows)*usualRowBytes), head[:len(head)-1]...)
	text = append(text, `,"rows":[`...)
	for i := range b.Rows {
		text = append(b.appendRow(text, &b.Rows[i]), ',')
	}
	return append(bytes.TrimSuffix(text, []byte(",")), "]}"...), nil
}

// appendRow writes a row of the reply. By way of encoding/json a row would cost several times as much.
func (b *Blotter) appendRow(text []byte, r *Row) []byte {
	o := wire.Begin(text)
	o.Count(`,"line":`, trade.Quantity(r.Line))
	cells := append(slices.Clip(r.Cells), make([]string, max(len(b.Columns)-len(r.Cells), 0))...)
	wire.List(&o, `,"cells":`, cells[:len(b.Columns)], wire.AppendWord)
	o.Text(`,"input":`, seq.If(b.format == linesFormat, r.source))
	if r.Trade != nil {
		o.Take(appendTrade(o.Key(`,"trade":`), r.Trade))
	} else if fields := b.written(r); len(fields) > 0 {
		o.Take(appendJSON(o.Key(`,"fields":`), fields))
	}
	o.Text(`,"read_back":`, r.ReadBack)
	wire.List(&o, `,"suggestions":`, r.Suggestions, wire.AppendWord)
	o.Flag(`,"corrected":`, r.Corrected)
	o.Take(wire.AppendVerdict(o.Key(`,"verdict":`), &r.Verdict))
	if len(r.Together) > 0 {
		o.Take(appendJSON(o.Key(`,"together":`), r.Together))
	}
	return o.End()
}

// PartOptions returns how a gateway is to read the parts. Only lines are sent as they were written.
func (b *Blotter) PartOptions() Options { return Options{At: b.options.At, Table: b.settled} }

// Send has a gateway judge the rows, in files of at most maxRows without the user's own columns.
// A row that could not be read is in none, and is rejected here.
func (b *Blotter) Send(maxRows int, post func(file []byte) (Reply, error)) error {
	for _, r := range b.rowsWhere(func(r *Row) bool { return r.unread }) {
		r.Verdict.ID = r.ID
		r.Verdict.Reject(*r.Fault)
	}
	rows := b.rowsWhere(func(r *Row) bool { return !r.unread })
	for part := 1; len(rows) > 0; part++ {
		file, count := b.partOf(rows[:min(len(rows), maxRows)])
		reply, err := post(file)
		if err != nil {
			return err
		}
		if err := b.take(rows[:count], reply.Rows); err != nil {
			return fmt.Errorf("the gateway's answer is not what tesgate sends: %w", err)
		}
		rows = rows[count:]
		// What the gateway says of the market holds only if it saw all rows, and it adds up each part alone.
		if len(rows) == 0 && part == 1 {
			b.notes = append(b.notes, seq.Filter(reply.Notes, func(n Note) bool { return n.Code == UnusedMarket })...)
		} else if len(rows) == 0 {
			b.notef(LimitsNotChecked, "The blotter went to the gateway in %d parts, so its rows were not all added up "+
				"against the daily limits.", part)
		}
	}
	return nil
}

// partOf writes as many of the rows as a gateway takes in one file.
func (b *Blotter) partOf(rows []*Row) (file []byte, count int) {
	// The column of line numbers keeps a row that has nothing else from being skipped as blank.
	header := slices.DeleteFunc(append([]string{"line"}, pathsOf(b.columns)...), func(s string) bool { return s == "" })
	records := [][]table.Value{table.Texts(header...)}
	// Half the limit leaves room for quotes, and for the last row.
	for size := 0; count < len(rows) && size < MaxRouteBytes/2; count++ {
		r := rows[count]
		record := table.Texts(strconv.Itoa(r.Line))
		size += len(r.source)
		for at, c := range b.columns {
			if c.path != "" {
				record = append(record, b.saved(r, at, style{guarded: true}))
				size += len(r.Cell(at)) + 2*cellOverhead/expansion // a gateway allows for each cell's overhead too
			}
		}
		records = append(records, record)
	}
	if b.format == jsonFormat || b.format == linesFormat {
		// The blank line keeps two lines from being read as one trade.
		return []byte(strings.Join(seq.Map(rows[:count], func(r *Row) string { return r.source + "\n\n" }), "")), count
	}
	var body bytes.Buffer
	_ = table.WriteCSV(&body, ',', slices.Values(records)) // writing to memory cannot fail
	return body.Bytes(), count
}

var linePrefix = regexp.MustCompile(`^line \d+: `)

// take fills in rows from a gateway's answers to them.
func (b *Blotter) take(rows []*Row, answers []Row) error {
	if len(answers) != len(rows) {
		return fmt.Errorf("it answered %d trades with %d verdicts", len(rows), len(answers))
	}
	for i, r := range rows {
		answer := answers[i]
		answer.Line, answer.Cells, answer.plain, answer.source = r.Line, r.Cells, r.plain, r.source
		answer.ID = answer.Verdict.ID
		answer.ReadBack = cmp.Or(answer.ReadBack, r.ReadBack)
		if answer.Trade == nil && len(answer.Verdict.Reasons) == 0 {
			return fmt.Errorf("its answer to line %d has neither a trade nor a reason", r.Line)
		}
		*r = answer
		if r.Trade == nil {
			fault := &r.Verdict.Reasons[0]
			fault.Message = linePrefix.ReplaceAllString(fault.Message, "")
			r.fail(fault)
		}
		if b.format == linesFormat {
			b.spread(r, b.flatten(r.Trade))
		}
	}
	return nil
}
