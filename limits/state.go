package limits

import (
	"cmp"
	"maps"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// theFirm stands in the place of an account for the level above them all.
const theFirm trade.Account = ""

// state is what the log's entries add up to. It holds all that a decision needs but the terms of trades,
// which stay in their entries. Values in its tables are replaced and never changed, apart from days and use.
type state struct {
	progress

	holders   table[trade.Account, *settings]
	days      table[trade.Date, *Day]
	use       table[useKey, *useSums]
	overrides table[overrideKey, *Override]
	proposals table[string, *Proposal]
	versions  table[string, *KeptRefdata]
	notes     table[string, string]
	recent    table[uint16, recentTrade]

	// trades has every id that is taken. tesIDs has those that carry each TES id, with newlines between them.
	trades table[string, *record]
	tesIDs table[string, string]

	// No decision needs these to move, so a draft shares the one and lacks the other.
	journal *journalIndex
	subsets []map[string]*record
}

// The subsets spare a query from looking at every trade of every day.
const (
	openTrades = iota
	tradesInT7
	breaches
	confirmedWithoutTESID
)

var isInSubset = [...]func(*record) bool{
	openTrades:            func(r *record) bool { return r.State == trade.Reserved },
	tradesInT7:            (*record).isInT7,
	breaches:              func(r *record) bool { return r.rare().BreachOn != 0 },
	confirmedWithoutTESID: func(r *record) bool { return r.State == trade.Confirmed && r.TESID == "" },
}

// header is the part of the state that is no table.
type header struct {
	Chain Chain `json:"chain"`
	// Incident stands until risk acknowledges it.
	Incident *Incident `json:"incident,omitzero"`
	// Accounts counts those that are set up.
	Accounts  int       `json:"accounts"`
	Positions positions `json:"positions,omitempty"`
	// Binding is the last entry that every gateway must know before its call returns.
	Binding int64 `json:"binding"`
}

func newState() *state {
	s := &state{journal: &journalIndex{days: map[trade.Date]*dayIndex{}}}
	for range isInSubset {
		s.subsets = append(s.subsets, map[string]*record{})
	}
	return s
}

// draft returns a state that starts as this one, and takes changes without passing them on.
func (s *state) draft() *state {
	return &state{
		progress: s.progress, journal: s.journal,
		holders: s.holders.draft(), days: s.days.draft(), use: s.use.draft(), overrides: s.overrides.draft(),
		proposals: s.proposals.draft(), versions: s.versions.draft(), notes: s.notes.draft(), recent: s.recent.draft(),
		trades: s.trades.draft(), tesIDs: s.tesIDs.draft(),
	}
}

func (s *state) isDraft() bool { return s.trades.under != nil }

// table is a map in which the zero value stands for no row. A draft's has only the rows that it has changed.
type table[K, V comparable] struct {
	rows  map[K]V
	under *table[K, V]
}

func (t *table[K, V]) draft() table[K, V] { return table[K, V]{under: t} }

func (t *table[K, V]) get(key K) V {
	value, own := t.rows[key]
	if own || t.under == nil {
		return value
	}
	return t.under.rows[key]
}

// all returns a copy of the rows, with those under a draft.
func (t *table[K, V]) all() map[K]V {
	rows := map[K]V{}
	if t.under != nil {
		maps.Copy(rows, t.under.rows)
	}
	maps.Copy(rows, t.rows)
	maps.DeleteFunc(rows, func(_ K, value V) bool { return value == *new(V) })
	return rows
}

func (t *table[K, V]) set(key K, value V) {
	var none V
	switch {
	case value == none && t.under == nil:
		delete(t.rows, key)
	case t.rows == nil:
		t.rows = map[K]V{key: value}
	default:
		t.rows[key] = value
	}
}

// These stand for what is not there, and are never changed.
var (
	noSettings   = new(settings)
	noDay        = new(Day)
	noRecord     = new(record)
	noRareFields = new(rareFields)
	noTrade      = new(trade.Trade)
	noSum        = new(useSum)
	noT7         = new(T7)
)

func (s *state) settings(holder trade.Account) *settings {
	return cmp.Or(s.holders.get(holder), noSettings)
}

// editDay returns a day of the state's own, to change in place.
func (s *state) editDay(date trade.Date) *Day {
	day := s.days.rows[date]
	if day == nil {
		day = new(*s.day(date))
		day.Day = date
		s.days.set(date, day)
	}
	return day
}

func (s *state) day(date trade.Date) *Day { return cmp.Or(s.days.get(date), noDay) }

// limitsSetUp reports whether an account or the firm has limits. Until then a check applies only the stops.
func (s *state) limitsSetUp() bool { return s.Accounts > 0 || len(s.settings(theFirm).Limits) > 0 }

// record is what has become of a trade that holds an id. Its fields are exported for the snapshot.
type record struct {
	ID    string
	State trade.State
	// Entry has the trade's terms, and Version is the number in the log of the last entry that changed it.
	Entry    Place
	Version  int64
	Accounts []trade.Account
	Product  trade.ProductCode
	Price    trade.Price
	Quantity trade.Quantity
	TESID    string
	// Due is in Unix microseconds, and ChangedAt in nanoseconds or 0.
	Due, ChangedAt int64
	ChangedBy      string
	// Rare is nil for most trades.
	Rare *rareFields
}

type rareFields struct {
	Reason, ReplacedBy, T7Error string
	T7                          *T7
	// BreachOn is the day on which the trade was found to break a stop or a limit.
	// Stops are those that stood when it was confirmed.
	BreachOn trade.Date
	Stops    []trade.Reason
}

func (r *record) rare() *rareFields { return cmp.Or(r.Rare, noRareFields) }

// editRare is for a record that is not in the state yet.
func (r *record) editRare() *rareFields {
	r.Rare = new(*r.rare())
	return r.Rare
}

// tesKey drops the zeros with which some systems pad T7's numbers.
func tesKey(tesID string) string {
	if tesID == "" {
		return ""
	}
	return cmp.Or(strings.TrimLeft(tesID, "0"), "0")
}

func (s *state) carriersOf(tesID string) []string {
	ids := s.tesIDs.get(tesKey(tesID))
	if ids == "" {
		return nil
	}
	return strings.Split(ids, "\n")
}
