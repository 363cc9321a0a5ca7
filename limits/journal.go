package limits

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Kind is what an entry records.
type Kind string

// The kinds of entry.
const (
	Reserved         Kind = "RESERVED"
	Rejected         Kind = "REJECTED"
	Confirmed        Kind = "CONFIRMED"
	Released         Kind = "RELEASED"
	LimitsSet        Kind = "LIMITS_SET"
	AccountRemoved   Kind = "ACCOUNT_REMOVED"
	Stopped          Kind = "STOPPED"
	Resumed          Kind = "RESUMED"
	OverrideAsked    Kind = "OVERRIDE_ASKED"
	OverrideApproved Kind = "OVERRIDE_APPROVED"
	OverrideDeclined Kind = "OVERRIDE_DECLINED"
	Archived         Kind = "ARCHIVED"
)

var kinds = []Kind{Reserved, Rejected, Confirmed, Released, LimitsSet, AccountRemoved, Stopped, Resumed, OverrideAsked, OverrideApproved, OverrideDeclined, Archived}

// Place is where an entry stands: each Frankfurt day numbers its entries from 1, without gaps.
type Place struct {
	Day    trade.Date
	Number int64
}

// String is such as 2026-12-15.17.
func (p Place) String() string { return string(p.append(nil)) }

func (p Place) append(b []byte) []byte {
	if p.Day == 0 {
		return b
	}
	return strconv.AppendInt(append(p.Day.Expiry().Append(b), '.'), p.Number, 10)
}

// MarshalText is String.
func (p Place) MarshalText() ([]byte, error) { return p.append(nil), nil }

// UnmarshalText reads what String writes.
func (p *Place) UnmarshalText(text []byte) error {
	date, number, _ := strings.Cut(string(text), ".")
	day, badDay := trade.ParseDate(date)
	n, badNumber := strconv.ParseUint(number, 10, 33)
	if badDay != nil || badNumber != nil {
		return fmt.Errorf("%.40q is not the place of an entry, such as 2026-12-15.17", text)
	}
	*p = Place{day, int64(n)}
	return nil
}

// Entry is one line of the journal. It never changes.
type Entry struct {
	Place Place     `json:"entry,omitzero"`
	Time  time.Time `json:"time"`
	Kind  Kind      `json:"kind,omitzero"`
	// By is the caller's key, and Program the version of the gateway.
	By      string `json:"by"`
	Program string `json:"program"`
	// ID is the trade's.
	ID string `json:"id,omitzero"`
	// Accounts is empty where limits or a stop are the firm's.
	Accounts []trade.Account `json:"accounts,omitempty"`
	Reason   string          `json:"reason,omitzero"`

	// Refdata is the version of the reference data that judged the trade. The book keeps it.
	Refdata string       `json:"refdata,omitzero"`
	Trade   *trade.Trade `json:"trade,omitzero"`
	// Verdict holds the figures that decided.
	Verdict *trade.Verdict `json:"verdict,omitzero"`
	// Fed is what the market feed had said of the contracts.
	Fed      json.RawMessage `json:"fed,omitempty"`
	RejectOn []trade.Code    `json:"reject_on,omitempty"`
	// Charges are what a reservation took, or what a release gave back to the day of the entry that it Releases.
	Charges    []Charge  `json:"charges,omitempty"`
	Due        time.Time `json:"due,omitzero"`
	Releases   Place     `json:"releases,omitzero"`
	ReplacedBy string    `json:"replaced_by,omitzero"`
	TESID      string    `json:"tes_id,omitzero"`

	Limits       []Limit   `json:"limits,omitempty"`
	LimitsBefore []Limit   `json:"limits_before,omitempty"`
	Override     *Override `json:"override,omitzero"`
	Archive      *Archive  `json:"archive,omitzero"`
}

// Day sums up one day of the journal.
type Day struct {
	Day     trade.Date `json:"day"`
	Entries int64      `json:"entries"`
	// Open counts its reservations that are neither confirmed nor released.
	Open int64 `json:"open"`
	// Refdata lists the versions that its entries cite.
	Refdata  []string `json:"refdata"`
	Archived bool     `json:"archived"`
}

func (d *Day) detach() { d.Refdata = append([]string{}, d.Refdata...) }

// append fills in where, when and who.
func (x *txn) append(c *Call, e *Entry) Place {
	x.book.sign(c, e)
	e.Place = x.nextPlace(c.day(), e.Refdata)
	x.put(entryKey(e.Place), x.encode(e))
	return e.Place
}

func (b *Book) sign(c *Call, e *Entry) {
	e.Time, e.By, e.Program, e.Reason = c.Now.In(trade.Frankfurt()), c.By, b.options.Program, c.Reason
}

func entryKey(place Place) store.Key { return tablesOf(place.Day).entryKey(place.Number) }

// nextPlace counts an entry, which may cite a version of the reference data.
func (x *txn) nextPlace(today trade.Date, version string) Place {
	day := edit[Day](x, tablesOf(today).dayKey())
	day.Day = today
	day.Entries++
	if version != "" && !slices.Contains(day.Refdata, version) {
		day.Refdata = append(day.Refdata, version)
		kept := edit[keptVersion](x, versionKey(version))
		kept.CitedOn = append(kept.CitedOn, today)
	}
	return Place{today, day.Entries}
}

// Days lists the days that have entries, or had before they were archived, oldest first.
func (b *Book) Days() ([]Day, error) {
	rows, err := b.store.Table(daysTable)
	if err != nil {
		return nil, err
	}
	days := make([]Day, 0, len(rows))
	for name, text := range rows {
		var day Day
		if err := json.Unmarshal(text, &day); err != nil {
			return nil, fmt.Errorf("the summary of day %s is damaged: %w", name, err)
		}
		days = append(days, day)
	}
	slices.SortFunc(days, func(a, b Day) int { return cmp.Compare(a.Day, b.Day) })
	return days, nil
}
