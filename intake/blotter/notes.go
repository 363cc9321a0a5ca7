package blotter

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// Note is something to know of a blotter as a whole, which no row's verdict says.
type Note struct {
	Code    NoteCode `json:"code"`
	Message string   `json:"message"`
	Lines   []int    `json:"lines,omitempty"`
}

// NoteCode is the kind of a Note.
type NoteCode string

// The kinds of note.
const (
	SkippedRows      NoteCode = "SKIPPED_ROWS"
	SkippedMessages  NoteCode = "SKIPPED_MESSAGES"
	CancelledReports NoteCode = "CANCELLED_REPORTS"
	UnusedMarket     NoteCode = "UNUSED_MARKET"
	UncheckedColumns NoteCode = "UNCHECKED_COLUMNS"
	LimitsNotChecked NoteCode = "LIMITS_NOT_CHECKED"
	RepeatedID       NoteCode = "REPEATED_ID"
	DailyLimit       NoteCode = "DAILY_LIMIT"
)

// Notes returns what there is to say of the blotter, once its rows have their verdicts.
func (b *Blotter) Notes() []Note {
	return slices.Concat(b.notes, b.columnNotes(), b.limitNotes(), b.idNotes(), b.dailyLimitNotes())
}

// ReadingNotes returns those of the notes that say what was left out of the file.
func (b *Blotter) ReadingNotes() []Note { return b.notes }

// Passes reports whether every trade in the file was checked and accepted.
func (b *Blotter) Passes() bool {
	return b.Rejected() == 0 && !b.hasNote(SkippedRows)
}

func (b *Blotter) hasNote(code NoteCode) bool {
	return slices.ContainsFunc(b.notes, func(n Note) bool { return n.Code == code })
}

// brokersPrice is the heart of a broker's line.
var brokersPrice = regexp.MustCompile(`\d\S{0,4}\s*@\s*-?\d`)

func (b *Blotter) noteRowsAbove(rows []table.SkippedRow) {
	var lines []int
	for _, r := range rows {
		if r.IsData || looksLikeTrade(r.Cells) {
			lines = append(lines, r.Line)
		}
	}
	if lines != nil {
		message := "Not checked: " + linesText(lines) + " above the header, where there seem to be trades. " +
			"Move them below it."
		b.notes = append(b.notes, Note{SkippedRows, message, lines})
	}
}

// looksLikeTrade finds a trade whose cells are not in the header's order, or a line.
func looksLikeTrade(cells []string) bool {
	numbers := 0
	hasContract := false
	for at, cell := range cells {
		_, notCode := trade.ParseProductCode(cell)
		isCode := notCode == nil && cell == strings.ToUpper(cell) && !table.IsNumber(cell)
		hasContract = hasContract || isCode && table.IsExpiry(cellAt(cells, at+1))
		if table.IsNumber(cell) {
			numbers++
		}
	}
	return hasContract && numbers >= 2 || brokersPrice.MatchString(strings.Join(cells, " "))
}

func (b *Blotter) columnNotes() []Note {
	extra := b.Extra()
	if len(extra) == 0 {
		return nil
	}
	message := fmt.Sprintf("Columns carried through and not checked: %.40q.", extra)
	for _, m := range b.Suggestions() {
		what := map[string]string{"account": "the account", "at": "the time of entry"}[m.Field]
		message += fmt.Sprintf(" %.60q may be %s; if so, say so with --column %.80q.",
			m.Header, what, m.Field+"="+m.Header)
	}
	return []Note{{Code: UncheckedColumns, Message: message}}
}

var (
	accountHeader = regexp.MustCompile(
		`account|acct|konto|^(client|customer|kunde|book|portfolio|fund|depot)(id|no|code|name)?$`)
	notEntryHeader = regexp.MustCompile(`settle|valu|matur|expir|report|updat|modif|print`)
)

// Suggestions returns the unchecked columns that look like the account or the time of entry, where there is none.
func (b *Blotter) Suggestions() []Mapping {
	var account, instant, day, clock string
	for _, at := range slices.Backward(b.extra()) {
		header := b.Columns[at]
		sample := slices.IndexFunc(b.Rows, func(r Row) bool { return r.Cell(at) != "" })
		if sample < 0 || b.columns[at].named {
			continue
		}
		hasDay, hasClock := table.InstantParts(b.Rows[sample].Cell(at))
		switch {
		case accountHeader.MatchString(table.Key(header)):
			account = header
		case notEntryHeader.MatchString(table.Key(header)):
		case hasDay && hasClock:
			instant = header
		case hasDay:
			day = header + "+"
		case hasClock:
			clock = header
		}
	}
	if instant == "" && clock != "" {
		instant = day + clock
	}
	suggestions := []Mapping{}
	hasAccount := slices.ContainsFunc(b.columns, func(c column) bool { return strings.HasSuffix(c.path, "account") })
	if account != "" && !hasAccount {
		suggestions = append(suggestions, Mapping{"account", account})
	}
	if _, hasAt := b.places["at"]; instant != "" && !hasAt {
		suggestions = append(suggestions, Mapping{"at", instant})
	}
	return suggestions
}

func (r *Row) namesAccount() bool {
	named := func(p trade.Party) bool { return p.Account != "" }
	return r.Trade != nil && (r.Trade.Account != "" || slices.ContainsFunc(r.Trade.Sides, named))
}

func (r *Row) passesWithoutLimits() bool { return r.Verdict.Accepted() && !r.Verdict.LimitsChecked }

func (b *Blotter) limitNotes() []Note {
	var notes []Note
	lines := b.linesWhere(func(r *Row) bool { return r.passesWithoutLimits() && !r.namesAccount() })
	if lines != nil {
		message := "Limits were not checked where no account is named: " + linesText(lines) + "."
		notes = append(notes, Note{LimitsNotChecked, message, lines})
	}
	lines = b.linesWhere(func(r *Row) bool { return r.passesWithoutLimits() && r.namesAccount() })
	if lines != nil {
		message := "Limits were not checked in " + linesText(lines) + ": that takes a gateway with limits."
		notes = append(notes, Note{LimitsNotChecked, message, lines})
	}
	return notes
}

func (b *Blotter) idNotes() []Note {
	first := make(map[string]int, len(b.Rows))
	byID := map[string][]int{}
	var ids []string
	for i := range b.Rows {
		r := &b.Rows[i]
		line, repeated := first[r.ID]
		if !repeated || r.ID == "" {
			first[r.ID] = r.Line
			continue
		}
		if byID[r.ID] == nil {
			ids = append(ids, r.ID)
			byID[r.ID] = []int{line}
		}
		byID[r.ID] = append(byID[r.ID], r.Line)
	}
	if ids == nil {
		return nil
	}
	var lines []int
	repeats := make([]string, len(ids))
	for i, id := range ids {
		repeats[i] = fmt.Sprintf("%.40q in %s", id, linesText(byID[id]))
		lines = append(lines, byID[id]...)
	}
	slices.Sort(lines)
	return []Note{{RepeatedID, "An id is repeated, and can be reserved only once: " + listed(repeats) + ".", lines}}
}

// dailyLimitNotes has one note to a limit, in the words of the first row that breaks it.
func (b *Blotter) dailyLimitNotes() []Note {
	var notes []Note
	places := map[trade.Reason]int{}
	for i := range b.Rows {
		r := &b.Rows[i]
		for _, reason := range r.Together {
			limit := trade.Reason{Code: reason.Code, Account: reason.Account, Bound: reason.Bound}
			if _, seen := places[limit]; !seen {
				places[limit] = len(notes)
				notes = append(notes, Note{Code: DailyLimit, Message: r.place() + reason.Message})
			}
			note := &notes[places[limit]]
			note.Lines = append(note.Lines, r.Line)
		}
	}
	for i, note := range notes {
		notes[i].Message = fmt.Sprintf("Together the rows break a daily limit, in %s. After the rows above it, %s.",
			linesText(note.Lines), strings.TrimSuffix(note.Message, "."))
	}
	return notes
}

// noteAmbiguous keeps which of the settings a fault's message asks for.
func (b *Blotter) noteAmbiguous(message string) {
	for flag, setting := range map[string]string{"--decimal": "decimal", "--date-order": "date_order"} {
		if strings.Contains(message, flag) && !slices.Contains(b.ambiguous, setting) {
			b.ambiguous = append(b.ambiguous, setting)
			slices.Sort(b.ambiguous)
		}
	}
}

var (
	columnList   = regexp.MustCompile(`^Columns carried through and not checked: \[.*?"\]\.`)
	columnAdvice = regexp.MustCompile(`; if so, say so with --column "(?:[^"\\]|\\.)*"| with --column`)
	flagWords    = strings.NewReplacer(
		"--decimal point", "a decimal point", "--decimal comma", "a decimal comma",
		"--date-order dmy", "the day first", "--date-order mdy", "the month first",
		"name it with --sheet", "choose one",
	)
)

// WithoutFlags rewords a message of this package for a reader who has no command line.
func WithoutFlags(message string) string {
	message = columnList.ReplaceAllStringFunc(message, func(list string) string {
		return strings.NewReplacer(`["`, `"`, `" "`, `", "`, `"].`, `".`).Replace(list)
	})
	return flagWords.Replace(columnAdvice.ReplaceAllString(message, ""))
}

// mostListed keeps a message short; a note's Lines are complete.
const mostListed = 10

func listed(items []string) string {
	if len(items) > mostListed {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:mostListed], ", "), len(items)-mostListed)
	}
	return strings.Join(items, ", ")
}

func linesText(lines []int) string {
	return "line" + textIf(len(lines) != 1, "s") + " " + listed(seq.Map(lines, strconv.Itoa))
}

func counted(n int, noun string) string { return fmt.Sprint(n, " ", noun, textIf(n != 1, "s")) }
