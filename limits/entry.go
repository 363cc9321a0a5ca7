package limits

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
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
	ProposalAsked    Kind = "PROPOSAL_ASKED"
	ProposalApproved Kind = "PROPOSAL_APPROVED"
	ProposalDeclined Kind = "PROPOSAL_DECLINED"
	Archived         Kind = "ARCHIVED"
	Executed         Kind = "EXECUTED"
	TESIDCorrected   Kind = "TES_ID_CORRECTED"
	MarketCorrected  Kind = "MARKET_CORRECTED"
	T7Changed        Kind = "T7_STATUS"
	Noted            Kind = "EVENT"
	// StoreIncident says that the store has gone back, Lost stands for an entry that it lost,
	// and StoreAcknowledged says that risk let it go on.
	StoreIncident     Kind = "STORE_INCIDENT"
	Lost              Kind = "LOST"
	StoreAcknowledged Kind = "STORE_ACKNOWLEDGED"

	// These are in the log for the state's sake. They have no place in a day, and so none in the journal.
	begun       Kind = "BEGUN"
	noteSet     Kind = "NOTE"
	refdataKept Kind = "REFDATA_KEPT"
)

// kinds are those of the journal.
var kinds = []Kind{
	Reserved, Rejected, Confirmed, Executed, TESIDCorrected, Released, LimitsSet, AccountRemoved, Stopped, Resumed,
	OverrideAsked, OverrideApproved, OverrideDeclined, Archived, Lost, StoreAcknowledged, MarketCorrected,
	T7Changed, Noted, StoreIncident, ProposalAsked, ProposalApproved, ProposalDeclined,
}

// Place is where an entry stands: each Frankfurt day numbers its entries from 1, without gaps.
type Place struct {
	Day    trade.Date
	Number int64
}

func (p Place) compare(other Place) int {
	return cmp.Or(cmp.Compare(p.Day, other.Day), cmp.Compare(p.Number, other.Number))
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
	// Seq numbers the entries of the whole log. It only rises, and has gaps.
	Seq   int64     `json:"seq,omitzero"`
	Place Place     `json:"entry,omitzero"`
	Time  time.Time `json:"time"`
	Kind  Kind      `json:"kind,omitzero"`
	// By is the caller's key, and Program the version of the gateway.
	By      string `json:"by"`
	Program string `json:"program"`
	// ID is the trade's, or the proposal's.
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
	// Charges are what a reservation or an execution took from the day of its Place, or what a release gave back to
	// the day of the entry that it Releases.
	Charges    []Charge  `json:"charges,omitempty"`
	Due        time.Time `json:"due,omitzero"`
	Releases   Place     `json:"releases,omitzero"`
	ReplacedBy string    `json:"replaced_by,omitzero"`
	TESID      string    `json:"tes_id,omitzero"`
	// Of is the entry that held the trade's terms until this one. An execution supersedes its terms,
	// and Returns its charges to its day.
	Of          Place    `json:"of,omitzero"`
	Returns     []Charge `json:"returns,omitempty"`
	TESIDBefore string   `json:"tes_id_before,omitzero"`
	// T7Error is T7's own words, where it refused the trade that is released.
	T7Error string `json:"t7_error,omitzero"`
	// Breach marks a trade that was done beyond a limit or under a stop. The verdict says which.
	Breach bool `json:"breach,omitzero"`
	T7     *T7  `json:"t7,omitzero"`

	Limits       []Limit   `json:"limits,omitempty"`
	LimitsBefore []Limit   `json:"limits_before,omitempty"`
	Details      *Details  `json:"details,omitzero"`
	Override     *Override `json:"override,omitzero"`
	Proposal     *Proposal `json:"proposal,omitzero"`
	Archive      *Archive  `json:"archive,omitzero"`

	Corrections []MarketCorrection `json:"corrections,omitempty"`
	// Event names what a Noted entry tells of, and Reason says it in words.
	Event    string       `json:"event,omitzero"`
	Note     *Note        `json:"note,omitzero"`
	Incident *Incident    `json:"incident,omitzero"`
	Chain    *Chain       `json:"chain,omitzero"`
	Kept     *KeptRefdata `json:"kept,omitzero"`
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
	// SHA256 is that of the archive file. A day that format 1 archived has it in its Archived entry only.
	SHA256 string `json:"sha256,omitzero"`
}

// Days lists the days that have entries, or had before they were archived, oldest first.
func (b *Book) Days() ([]Day, error) {
	return read(b, func(tx *txn) ([]Day, error) {
		return seq.Map(slices.Sorted(maps.Keys(tx.days.rows)), tx.shownDay), nil
	})
}

func (s *state) shownDay(date trade.Date) Day {
	shown := *s.day(date)
	shown.Refdata = append([]string{}, shown.Refdata...)
	return shown
}
