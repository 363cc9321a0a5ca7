package blotter

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tesgate/tesgate/intake/fix"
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
	if err := b.addReports(log.Trades, Executed); err != nil {
		return err
	}
	b.noteSkippedMessages(log)
	b.noteChanges(log.Changes)
	if !b.options.Extract {
		return nil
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
			row.fail(trade.Reason{Message: t.Err.Error()})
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
		b.spreadTrade(r)
		return
	}
	var values []value
	for _, path := range slices.Sorted(maps.Keys(r.Fields)) {
		c, _ := Field(path)
		// FIX writes numbers in one way only, and a table's reader would take others.
		if c.Kind.Numeric() && strings.Trim(r.Fields[path], "-.0123456789") != "" {
			r.unread = true
			b.spread(r, nil)
			return
		}
		values = append(values, value{path, r.Fields[path]})
	}
	b.spread(r, values)
}

func (b *Blotter) noteSkippedMessages(log *fix.Log) {
	var types, sentences []string
	others := 0
	for _, messageType := range slices.Sorted(maps.Keys(log.OtherTypes)) {
		others += log.OtherTypes[messageType]
		types = append(types, fmt.Sprintf("%d of 35=%s", log.OtherTypes[messageType], table.UTF8([]byte(messageType))))
	}
	if others > 0 {
		sentences = append(sentences, fmt.Sprintf("Skipped %s of other types than 35=AE (%s).",
			counted(others, "FIX message"), listed(types)))
	}
	if len(log.Damaged) > 0 {
		sentences = append(sentences, "Among them, a bad checksum or a missing end is in "+linesText(log.Damaged)+".")
	}
	skipped := func(count int, noun, mark string) {
		if count > 0 {
			sentences = append(sentences, "Skipped "+counted(count, noun)+mark+".")
		}
	}
	skipped(log.OrderBook, "order book trade", " (828=0)")
	skipped(log.Pending, "pending report", "")
	skipped(log.Resent, "repeated report", "")
	if sentences != nil {
		b.notes = append(b.notes, Note{SkippedMessages, strings.Join(sentences, " "), log.Damaged})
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
		numbers := fmt.Sprint(gap.From) + textIf(gap.To > gap.From, fmt.Sprint(" to ", gap.To))
		missing[code] = append(missing[code], fmt.Sprintf("%s of %.20q", numbers, gap.Sender))
	}
	for _, code := range slices.Sorted(maps.Keys(missing)) {
		message := "The log lacks the sequence numbers " + listed(missing[code]) + ", which may be trades or cancellations."
		b.notes = append(b.notes, Note{Code: code, Message: message})
	}
}

func (b *Blotter) noteChanges(all []fix.Change) {
	var lines []int
	var changes []string
	for _, c := range all {
		object := fmt.Sprintf("line %d", c.Earlier)
		if c.Earlier == 0 {
			object = "a report that is not in the log"
		}
		if c.Earlier == 0 && c.TESID != "" {
			object += fmt.Sprintf(" (TES id %.40q)", c.TESID)
		}
		lines = append(lines, c.Line)
		changes = append(changes, fmt.Sprintf("line %d %s %s", c.Line, c.Verb, object))
	}
	if changes != nil {
		b.notes = append(b.notes, Note{CancelledReports, "Trades count as they ended: " + listed(changes) + ".", lines})
	}
}
