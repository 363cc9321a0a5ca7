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
	notes := slices.Concat(b.notes, b.columnNotes())
	lines := b.linesWhere(func(r *Row) bool { return r.passesWithoutLimits() && !r.namesAccount() })
	message := "Limits were not checked where no account is named: " + linesText(lines) + "."
	notes = noted(notes, LimitsNotChecked, message, lines)
	lines = b.linesWhere((*Row).needsLimits)
	message = "Limits were not checked in " + linesText(lines) + ": that takes a gateway with limits."
	notes = noted(notes, LimitsNotChecked, message, lines)
	return slices.Concat(notes, b.idNotes(), b.dailyLimitNotes())
}

// noted adds a note on some lines, if there are any.
func noted(notes []Note, code NoteCode, message string, lines []int) []Note {
	if len(lines) == 0 {
		return notes
	}
	return append(notes, Note{code, message, lines})
}

func (b *Blotter) notef(code NoteCode, format string, args ...any) {
	b.notes = append(b.notes, Note{Code: code, Message: fmt.Sprintf(format, args...)})
}

// ReadingNotes returns those of the notes that say what was left out of the file.
func (b *Blotter) ReadingNotes() []Note { return b.notes }

// Passes reports whether every trade in the file was checked and accepted.
func (b *Blotter) Passes() bool {
	return b.rowsWhere((*Row).isRejected) == nil && !b.hasNote(SkippedRows)
}

func (b *Blotter) hasNote(code NoteCode) bool {
	return slices.ContainsFunc(b.notes, func(n Note) bool { return n.Code == code })
}

// brokersPrice is the heart of a broker's line.
var brokersPrice = regexp.MustCompile(`\d\S{0,4}\s*@\s*-?\d`)

func (b *Blotter) noteRowsAbove(rows []table.SkippedRow) {
	rows = seq.Filter(rows, func(r table.SkippedRow) bool { return r.IsData || looksLikeTrade(r.Cells) })
	lines := seq.Map(rows, func(r table.SkippedRow) int { return r.Line })
	const message = "Not checked: %s above the header, where there seem to be trades. Move them below it."
	b.notes = noted(b.notes, SkippedRows, fmt.Sprintf(message, linesText(lines)), lines)
}

// looksLikeTrade finds a trade whose cells are not in the header's order, or a line.
func looksLikeTrade(cells []string) bool {
	hasContract := false
	for at, cell := range cells {
		code, _ := trade.ParseProductCode(cell)
		isCode := cell != "" && string(code) == cell && !table.IsNumber(cell)
		hasContract = hasContract || isCode && table.IsExpiry(cellAt(cells, at+1))
	}
	numbers := len(seq.Filter(cells, table.IsNumber))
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
	if instant != "" && !b.has("at") {
		suggestions = append(suggestions, Mapping{"at", instant})
	}
	return suggestions
}

func (r *Row) namesAccount() bool {
	named := func(p trade.Party) bool { return p.Account != "" }
	return r.Trade != nil && (r.Trade.Account != "" || slices.ContainsFunc(r.Trade.Sides, named))
}

func (r *Row) passesWithoutLimits() bool { return r.Verdict.Accepted() && !r.Verdict.LimitsChecked }

func (r *Row) needsLimits() bool { return r.passesWithoutLimits() && r.namesAccount() }

func (b *Blotter) idNotes() []Note {
	var lines []int
	var repeats []string
	uses := make(map[string]int, len(b.Rows))
	for i := range b.Rows {
		uses[b.Rows[i].ID]++
	}
	repeated := b.rowsWhere(func(r *Row) bool { return r.ID != "" && uses[r.ID] > 1 })
	for _, same := range seq.GroupBy(repeated, func(r *Row) string { return r.ID }) {
		repeats = append(repeats, fmt.Sprintf("%.40q in %s", same[0].ID, linesText(linesOf(same))))
		lines = append(lines, linesOf(same)...)
	}
	slices.Sort(lines)
	return noted(nil, RepeatedID, "An id is repeated, and can be reserved only once: "+listed(repeats)+".", lines)
}

// dailyLimitNotes has one note to a limit, in the words of the first row that breaks it.
func (b *Blotter) dailyLimitNotes() []Note {
	const message = "Together the rows break a daily limit, in %s. After the rows above it, line %d: %s."
	limit := func(r *trade.Reason) [3]string { return [3]string{string(r.Code), string(r.Account), r.Bound} }
	return seq.Map(b.findings(func(r *Row) []trade.Reason { return r.Together }, limit), func(f finding) Note {
		first := strings.TrimSuffix(f.Message, ".")
		return Note{DailyLimit, fmt.Sprintf(message, linesText(f.lines), f.lines[0], first), f.lines}
	})
}

// finding is a kind of reason in its first wording, with the lines that have it.
type finding struct {
	trade.Reason
	lines []int
	// varies is set if it has other wordings too.
	varies bool
}

func (b *Blotter) findings(of func(*Row) []trade.Reason, kind func(*trade.Reason) [3]string) (all []finding) {
	places := map[[3]string]int{}
	for i := range b.Rows {
		for _, reason := range of(&b.Rows[i]) {
			key := kind(&reason)
			if _, seen := places[key]; !seen {
				places[key] = len(all)
				all = append(all, finding{Reason: reason})
			}
			f := &all[places[key]]
			f.lines = append(f.lines, b.Rows[i].Line)
			f.varies = f.varies || reason.Message != f.Message
		}
	}
	return all
}

// noteAmbiguous keeps which of the settings a fault's message asks for.
func (b *Blotter) noteAmbiguous(message string) {
	for flag, setting := range map[string]string{"--decimal": "decimal", "--date-order": "date_order"} {
		if strings.Contains(message, flag) {
			b.ambiguous[setting] = true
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
	return "line" + seq.If(len(lines) != 1, "s") + " " + listed(seq.Map(lines, strconv.Itoa))
}

func counted(n int, noun string) string { return fmt.Sprint(n, " ", noun, seq.If(n != 1, "s")) }
