package blotter

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tesgate/tesgate/intake/fix"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// readFIX takes the log's bytes as they were sent, since the checksums count them.
func (b *Blotter) readFIX(text string) error {
	b.format = fixFormat
	log, err := fix.Read(text, b.options.Table.MaxRows)
	if errors.Is(err, fix.ErrTooMany) {
		return b.tooManyRows()
	}
	b.noteSkippedMessages(log)
	b.noteChanges(log.Changes)
	if err := b.addReports(log.Trades, Executed); err != nil || !b.options.Extract {
		return err
	}
	b.noteGaps(log.Gaps)
	return b.addReports(log.Ended, Ended)
}

func (b *Blotter) addReports(trades []fix.Trade, status Status) error {
	for _, t := range trades {
		row := Row{Line: t.Line, source: t.Text, Reported: Reported{Status: status, Day: t.Day, SideID: t.SideID}}
		d := draft(t.Terms)
		if !utf8.ValidString(t.Text) {
			for path, text := range d {
				d[path] = table.UTF8([]byte(text))
			}
			row.source = table.UTF8([]byte(t.Text))
		}
		if t.Err != nil {
			row.fail(&trade.Reason{Message: t.Err.Error()})
			row.unread = true
		}
		b.complete(&row, d)
		if row.Fault != nil {
			row.source = strings.ReplaceAll(row.source, "\x01", "|")
		}
		if !b.options.Extract {
			b.spreadReport(&row)
		}
		if err := b.add(&row); err != nil {
			return err
		}
	}
	return nil
}

// spreadReport leaves a report that names its contract in words to whoever has a market to read them.
func (b *Blotter) spreadReport(r *Row) {
	if r.Fault == nil || r.unread || b.options.Resolver != nil {
		b.spread(r, b.flatten(r.Trade))
		return
	}
	var values []value
	for _, path := range slices.Sorted(maps.Keys(r.Fields)) {
		// FIX writes numbers in one way only, and a table's reader would take others.
		if kindOf(path).Numeric() && strings.Trim(r.Fields[path], "-.0123456789") != "" {
			r.unread, values = true, nil
			break
		}
		values = append(values, value{path, r.Fields[path]})
	}
	b.spread(r, values)
}

func (b *Blotter) noteSkippedMessages(log *fix.Log) {
	var types []string
	others := 0
	for _, name := range slices.Sorted(maps.Keys(log.OtherTypes)) {
		others += log.OtherTypes[name]
		types = append(types, fmt.Sprintf("%d of 35=%s", log.OtherTypes[name], table.UTF8([]byte(name))))
	}
	skipped := func(count int, noun, more string) string {
		return seq.If(count > 0, "Skipped "+counted(count, noun)+more+".")
	}
	message := seq.Join(" ",
		skipped(others, "FIX message", " of other types than 35=AE ("+listed(types)+")"),
		seq.If(log.Damaged != nil, "Among them, a bad checksum or a missing end is in "+linesText(log.Damaged)+"."),
		skipped(log.OrderBook, "order book trade", " (828=0)"),
		skipped(log.Pending, "pending report", ""),
		skipped(log.Resent, "repeated report", ""))
	if message != "" {
		b.notes = append(b.notes, Note{SkippedMessages, message, log.Damaged})
	}
}

// noteGaps counts messages as unread where the log should have them.
func (b *Blotter) noteGaps(gaps []fix.Gap) {
	missing := map[NoteCode][]string{}
	for _, gap := range gaps {
		code := SkippedMessages
		if gap.Lost {
			code = SkippedRows
		}
		numbers := fmt.Sprint(gap.From) + seq.If(gap.To > gap.From, fmt.Sprint(" to ", gap.To))
		missing[code] = append(missing[code], fmt.Sprintf("%s of %.20q", numbers, gap.Sender))
	}
	for _, code := range slices.Sorted(maps.Keys(missing)) {
		const message = "The log lacks the sequence numbers %s, which may be trades or cancellations."
		b.notef(code, message, listed(missing[code]))
	}
}

func (b *Blotter) noteChanges(all []fix.Change) {
	changes := seq.Map(all, func(c fix.Change) string {
		if c.Earlier != 0 {
			return fmt.Sprintf("line %d %s line %d", c.Line, c.Verb, c.Earlier)
		}
		id := seq.If(c.TESID != "", fmt.Sprintf(" (TES id %.40q)", c.TESID))
		return fmt.Sprintf("line %d %s a report that is not in the log%s", c.Line, c.Verb, id)
	})
	lines := seq.Map(all, func(c fix.Change) int { return c.Line })
	b.notes = noted(b.notes, CancelledReports, "Trades count as they ended: "+listed(changes)+".", lines)
}
