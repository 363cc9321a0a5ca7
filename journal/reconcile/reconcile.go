// Package reconcile holds a day's trades against what Eurex reports of it: a T7 or clearing extract, a FIX log, or
// the executions that T7 sends as they happen. It books only what it has understood, and asks about the rest.
package reconcile

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Matcher pairs our trades of one business day with Eurex's. It changes nothing.
type Matcher struct {
	Day  trade.Date
	Data *refdata.Snapshot
	// Accounts are those that have limits. Where there are any, no other is booked without a question.
	Accounts []limits.Account
	// Cancelled has the Name of each item whose Note was applied.
	Cancelled map[string]bool
}

// Report is what a day and an extract have in common, and what not.
type Report struct {
	Day     trade.Date `json:"day"`
	Applied bool       `json:"applied"`
	// Agrees is set if nothing is left to look at. It is not for a file whose rows were all skipped.
	Agrees      bool   `json:"agrees"`
	Matched     []Item `json:"matched"`
	Different   []Item `json:"different"`
	OnlyHere    []Item `json:"only_here"`
	OnlyAtEurex []Item `json:"only_at_eurex"`
	Unread      []Item `json:"unread"`
	Skipped     []Item `json:"skipped"`
	// UnreadColumns may change what a row means. While there are any, no item has an action.
	UnreadColumns []blotter.UnreadColumn `json:"unread_columns,omitempty"`
	Notes         []string               `json:"notes,omitempty"`
	// Columns are the file's headers, Fields the field that each was read as, and KnownFields all that there are.
	Columns     []string `json:"columns,omitempty"`
	Fields      []string `json:"fields,omitempty"`
	KnownFields []string `json:"known_fields,omitempty"`
}

// Item is one account's side of a trade: ours, Eurex's, or a pair of the two.
type Item struct {
	Result  Result        `json:"-"`
	ID      string        `json:"id,omitzero"`
	TESID   string        `json:"tes_id,omitzero"`
	Line    int           `json:"line,omitzero"`
	Account trade.Account `json:"account,omitzero"`
	// State is our trade's, before anything was applied.
	State     trade.State `json:"state,omitzero"`
	Here      string      `json:"here,omitzero"`
	Eurex     string      `json:"eurex,omitzero"`
	MatchedBy Key         `json:"matched_by,omitzero"`
	Message   string      `json:"message,omitzero"`
	// Choices are the answers that would give the item an action.
	Choices []Choice `json:"choices,omitempty"`
	// Action is what applying does; Done or Error says how that went.
	Action Action `json:"action,omitzero"`
	Done   bool   `json:"done,omitzero"`
	Error  string `json:"error,omitzero"`

	// Trade is Eurex's, as it would be recorded. Near is the id of an open reservation that it may be.
	Trade *trade.Trade `json:"-"`
	Near  string       `json:"-"`
	// Name is that of the cancelled trade to note.
	Name string `json:"-"`
}

// Result is the list of a report in which an item stands.
type Result uint8

// The results. An unread row may be a trade; a skipped one is of another day, was not executed, or repeats a row.
const (
	Matched Result = iota
	Different
	OnlyHere
	OnlyAtEurex
	Unread
	Skipped
)

// Key is what paired two trades.
type Key string

// The keys, from the surest.
const (
	ByTESID Key = "TES_ID"
	ByID    Key = "ID"
	ByTerms Key = "TERMS"
)

// Choice is one answer to the question that an item asks.
type Choice struct {
	Answer string `json:"answer"`
	Label  string `json:"label"`

	action  Action
	id      string
	account trade.Account
}

// Match pairs executions with our trades, and returns an item for each own side. Its Line counts the executions from 1.
func (m Matcher) Match(ours []*limits.Reservation, executions ...trade.Trade) []Item {
	rows := make([]blotter.Row, len(executions))
	for i := range executions {
		rows[i] = blotter.Row{Line: i + 1, Trade: &executions[i]}
		rows[i].Reported.SideID = fmt.Sprint(i)
	}
	items, _ := m.comparison(ours).compare(context.Background(), rows) // only the context can end it early
	return slices.DeleteFunc(items, func(item Item) bool { return item.Result == OnlyHere })
}

func newReport(day trade.Date, items []Item, extract *blotter.Blotter) *Report {
	r := &Report{
		Day: day, Columns: extract.Columns, Fields: extract.Fields(), KnownFields: blotter.ExtractFieldNames(),
		UnreadColumns: extract.UnreadColumns(),
	}
	for _, note := range extract.ReadingNotes() {
		if note.Code == blotter.SkippedRows {
			items = append(items, Item{Result: Unread, Message: note.Message})
		} else {
			r.Notes = append(r.Notes, note.Message)
		}
	}
	lists := r.lists()
	for _, list := range lists {
		*list = []Item{}
	}
	for _, item := range items {
		if r.UnreadColumns != nil {
			item.Action = ""
			item.Choices = nil
		}
		*lists[item.Result] = append(*lists[item.Result], item)
	}
	open := len(r.Different) + len(r.OnlyHere) + len(r.OnlyAtEurex) + len(r.Unread) + len(r.UnreadColumns)
	r.Agrees = open == 0 && (len(r.Matched) > 0 || len(r.Skipped) == 0)
	return r
}

// lists are in the order of the results.
func (r *Report) lists() []*[]Item {
	return []*[]Item{&r.Matched, &r.Different, &r.OnlyHere, &r.OnlyAtEurex, &r.Unread, &r.Skipped}
}

// DayOf returns the one day on which all of an extract's dated rows lie, or 0.
func DayOf(rows []blotter.Row) (day trade.Date) {
	for i := range rows {
		own := dayOf(&rows[i])
		if day != 0 && own != 0 && own != day {
			return 0
		}
		day = cmp.Or(day, own)
	}
	return day
}

func dayOf(row *blotter.Row) trade.Date {
	if row.Reported.Day == 0 && row.Trade != nil && !row.Trade.At.IsZero() {
		return trade.DayOf(row.Trade.At)
	}
	return row.Reported.Day
}
