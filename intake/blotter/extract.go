package blotter

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// Reported is what an extract says of a row, beside the trade's terms.
type Reported struct {
	Status Status
	// Unstated names a cell that is empty, where the file does not show what that means.
	Unstated string
	// Day is the business day, or 0.
	Day trade.Date
	// SideID tells equal sides of one trade apart.
	SideID string
	// Rest is the row's id and its cells that were neither read nor passed over. A mere repeat has the same.
	Rest string
}

// Status is what has become of a row's trade. Where a row has two, the later of these holds, if it was done.
type Status uint8

// The statuses. A row that Amends or Cancels acts on the other rows of its trade. One that has Ended does not.
const (
	Executed Status = iota
	Amends
	Pending
	Ended
	Cancels
)

// statusWords go by table.Key. "Replaced" is not among them: some mark the old row so, and some the new.
var statusWords = wordsOf(map[Status]string{
	Executed: `done executed execution filled fill confirmed approved accepted matched cleared booked settled active
		live valid ok new trade newtrade original final complete completed add insert create rebook rebooked rebooking
		ausgeführt bestätigt neu gebucht`,
	Amends: `amend amended amendment correct corrected correction tradecorrect modify modified modification update
		updated replace change changed korrektur korrigiert geändert änderung`,
	Pending: `pending unapproved unconfirmed unmatched alleged submitted entered draft pendingapproval awaitingapproval
		schwebend`,
	Ended: `superseded`,
	Cancels: `cancel cancelled canceled cancellation cancelation cxl cxld canc tradecancel bust busted tradebust void
		voided delete deleted reverse reversed reversal expired withdrawn mistrade annulled
		storno storniert stornierung gelöscht ` + strings.Join(refusals, " "),
})

var refusals = []string{"reject", "rejected", "refused", "declined", "abgelehnt"}

func wordsOf(lists map[Status]string) map[string]Status {
	words := map[string]Status{}
	for status, list := range lists {
		for word := range strings.FieldsSeq(list) {
			words[word] = status
		}
	}
	return words
}

var (
	// extractFields are no fields of a trade, and are read only where Options.Extract is set.
	extractFields = []table.Column{
		field("status", table.Text), field("action", table.Text), field("cancelled", table.Bool),
		field("trade_date", table.Date), field("side_id", table.Text),
	}
	extractFallbacks = []fallback{
		under("status", "status tradestatus tesstatus state tradestate dealstatus"),
		under("action", `action transactiontype transtype event eventtype exectype reporttype activity recordtype aktion
			vorgang`),
		under("cancelled", `cancelled canceled cancelflag iscancelled busted deleted reversed reversal reversalindicator
			storno storniert`),
		under("trade_date", `tradedate tradingday tradeday trddat executiondate transactiondate businessday businessdate
			date handelstag handelsdatum datum`),
		under("side_id", "sideid tessideid sidetradeid allocid allocationid"),
		under("at", `executiontime exectime tradetime transactiontime transacttime timestamp datetime time uhrzeit
			zeit`),
		under("clearing_account", "clearingaccount positionaccount accttypgrp"),
	}
)

// anyField is Field for a name that the user or a fallback has given.
func anyField(name string) (table.Column, bool) {
	if at := placeAmong(extractFields, name); at >= 0 {
		return extractFields[at], true
	}
	return Field(name)
}

// ExtractFieldNames lists the fields that a column of an extract can be.
func ExtractFieldNames() []string { return namesOf(slices.Concat(extractFields, fields)) }

// takeReported moves what is no term of the trade from the draft to the row.
func (b *Blotter) takeReported(r *Row, d draft) {
	r.Reported.SideID = strings.TrimLeft(strings.TrimSuffix(d["side_id"], ".0"), "0")
	r.Reported.Rest = d["id"]
	for at, cell := range r.Cells {
		if at >= len(b.columns) || b.columns[at] == (column{}) {
			r.Reported.Rest += "\n" + cell
		}
	}
	d.takeStatus(r, "status")
	d.takeStatus(r, "action")
	d.takeDay(r)
	// The status of a cancellation or an amendment may say that it is only asked for, or was refused.
	status, action := table.Key(d["status"]), table.Key(d["action"])
	refused := slices.Contains(refusals, status) && !slices.Contains(refusals, action)
	switch {
	case d["cancelled"] == "true":
		r.Reported.Status = Cancels
	case d["action"] != "" && (statusWords[status] == Pending || refused && statusWords[action] != Executed):
		r.Reported.Status = Pending
	}
	if d["cancelled"] != "" && d["cancelled"] != "true" {
		r.fail(d.fault("cancelled", "is neither yes nor no"))
	}
	if r.Reported.Status == Cancels && d["side"] != "" && d["quantity"] != "" {
		// The sign undoes the trade, and says nothing of its side.
		d["quantity"] = cmp.Or(strings.TrimLeft(d["quantity"], "+-"), "0")
	}
	for _, c := range extractFields {
		delete(d, c.Name)
	}
}

func (d draft) takeStatus(r *Row, path string) {
	status, known := statusWords[table.Key(d[path])]
	switch side := sideOf(d[path]); {
	case known, d[path] == "":
		r.Reported.Status = max(r.Reported.Status, status)
	case side != "" && (d["side"] == "" || sideOf(d["side"]) == side):
		d["side"] = string(side) // brokers' statements have the side under Action
	default:
		r.fail(d.fault(path, "does not say whether the trade stands, as Done, Pending, Amended or Cancelled would"))
	}
}

func (d draft) takeDay(r *Row) {
	text := d["trade_date"]
	day, _, timed := strings.Cut(text, "T")
	r.Reported.Day, _ = trade.ParseDate(day)
	switch hasDay, _ := table.InstantParts(d["at"]); {
	case text == "":
	case r.Reported.Day == 0:
		r.fail(d.fault("trade_date", "is not a date"))
	case timed && d["at"] == "":
		d["at"] = text
	case d["at"] != "" && d["at"+clockSuffix] == "" && (!hasDay || d["at"] < "1905"):
		// A workbook's time of day has the day 0.
		d["at"+clockSuffix] = day
	}
}

// markUnstated marks the rows with an empty status. That plainly means done only in a column which marks nothing but
// the exceptions. The action stands in where no row has a status.
func (b *Blotter) markUnstated() {
	saidIn := func(path string) (said []Status) {
		for i := range b.Rows {
			if status, known := statusWords[table.Key(b.cell(&b.Rows[i], path))]; known {
				said = append(said, status)
			}
		}
		return said
	}
	path, said := "status", saidIn("status")
	if said == nil {
		said = saidIn("action")
		if said != nil {
			path = "action"
		}
	}
	if b.has(path) && (said == nil || slices.Contains(said, Executed)) {
		for i := range b.Rows {
			b.Rows[i].Reported.Unstated = seq.If(b.cell(&b.Rows[i], path) == "", path)
		}
	}
}

// completeSides takes 2000 for a purchase in an extract that has no sides, and writes -2000 for a sale.
func (b *Blotter) completeSides() {
	sells := func(r Row) bool { return r.Trade != nil && r.Trade.Side == trade.Sell }
	if b.has("side") || !slices.ContainsFunc(b.Rows, sells) {
		return
	}
	for _, r := range b.Rows {
		if r.Trade != nil && r.Trade.Sides == nil {
			r.Trade.Side = cmp.Or(r.Trade.Side, trade.Buy)
		}
	}
}

// UnreadColumn is a column of an extract that might change what its rows mean.
type UnreadColumn struct {
	Column  string `json:"column"`
	Message string `json:"message"`
	// Field is what it seems to be, if anything.
	Field string `json:"field,omitzero"`
}

var (
	// harmlessHeader names who dealt, where and for how much money, or a remark.
	harmlessHeader = regexp.MustCompile(`^(entering|executing|approving|clearing|trade|settlement|gross|net|total)?` +
		`(trader|händler|dealer|user|broker|desk|member|firm|counterparty|cpty|kontrahent|comments?|kommentar|` +
		`remarks?|bemerkung|notes?|text|freetext\d?|description|productname|currency|ccy|währung|fees?|commission|` +
		`gebühr(en)?|brokerage|notional|amount|value|premium|multiplier|exchange|börse|venue|market|mic|openclose|` +
		`capacity)(id|name|code|eur)?$`)
	amount = regexp.MustCompile(`^[-+]?[\d.,' ]*\d[.,]\d{1,4}$`)
)

// UnreadColumns returns those that are neither read, nor passed over by the user, nor plainly harmless.
func (b *Blotter) UnreadColumns() (unread []UnreadColumn) {
	suggestions := b.Suggestions()
	for _, at := range b.extra() {
		header := b.Columns[at]
		example, field := b.meaningOf(at)
		if example == "" || b.columns[at].named {
			continue
		}
		if i := slices.IndexFunc(suggestions, func(m Mapping) bool { return m.Header == header }); i >= 0 {
			field = suggestions[i].Field
		}
		message := fmt.Sprintf("The column %.60q holds %.40q and was not read. It may change what a row means.",
			header, example)
		unread = append(unread, UnreadColumn{header, message, field})
	}
	return unread
}

// meaningOf returns a cell of an unread column that may matter, and the field that it looks like.
func (b *Blotter) meaningOf(at int) (example, field string) {
	key := table.Key(b.Columns[at])
	harmless := harmlessHeader.MatchString(key) || b.has("account") && (key == "client" || key == "clientname") ||
		b.has("trade_date") && strings.HasSuffix(key, "date") && notEntryHeader.MatchString(key)
	isSpace := func(c rune) bool { return strings.ContainsRune(" :,/-_", c) }
	for i := range b.Rows {
		cell := b.Rows[i].Cell(at)
		for word := range strings.FieldsFuncSeq(cell, isSpace) {
			if statusWords[table.Key(word)] != Executed {
				return cell, "status"
			}
		}
		if example == "" && !harmless && !amount.MatchString(cell) && !slices.Contains(noValue, strings.ToLower(cell)) {
			example = cell
		}
	}
	return example, ""
}
