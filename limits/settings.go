package limits

import (
	"encoding/json"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// settings are what risk has set for an account or the firm.
type settings struct {
	SetUp  bool    `json:"set_up,omitzero"`
	Limits []Limit `json:"limits,omitempty"`
	Details
	Stop *Stop `json:"stop,omitzero"`
	// Version is the number in the log of the last entry that changed them.
	Version int64 `json:"version,omitzero"`

	// These give the place of a row in Limits, so that a check does not read them all.
	hasAll    bool
	all       int
	byProduct map[trade.ProductCode]int
	byClass   map[trade.Class]int
	// rowsText is Limits as JSON, which tells at once whether new ones differ.
	rowsText string
}

// UnmarshalJSON indexes the rows.
func (s *settings) UnmarshalJSON(text []byte) error {
	type fields settings
	err := json.Unmarshal(text, (*fields)(s))
	s.index()
	return err
}

// withRows returns the settings of a holder that is set up, and has nothing but limits.
func withRows(rows []Limit) *settings {
	s := &settings{SetUp: true, Limits: rows}
	s.index()
	return s
}

// rowsText is empty for no rows.
func rowsText(rows []Limit) string {
	if len(rows) == 0 {
		return ""
	}
	return jsonOf(rows)
}

func (s *settings) index() {
	s.rowsText = rowsText(s.Limits)
	s.byClass = map[trade.Class]int{}
	s.byProduct = map[trade.ProductCode]int{}
	for i := range s.Limits {
		l := &s.Limits[i]
		switch {
		case l.Class != "":
			s.byClass[l.Class] = i
		case l.Product != allProducts:
			s.byProduct[l.Product] = i
		default:
			s.hasAll = true
			s.all = i
		}
	}
}

// rowOf finds the row that has the same scope as another.
func (s *settings) rowOf(other *Limit) (row int, found bool) {
	switch other.Product {
	case allProducts:
		return s.all, s.hasAll
	case "":
		row, found = s.byClass[other.Class]
	default:
		row, found = s.byProduct[other.Product]
	}
	return row, found
}

// binds reports whether they can reject a trade.
func (s *settings) binds() bool { return s.Stop != nil || len(s.Limits) > 0 }

// covering adds the rows that cover a product to those given, each once.
func (s *settings) covering(rows []int, product trade.ProductCode, class trade.Class) []int {
	add := func(row int, found bool) {
		if found && !slices.Contains(rows, row) {
			rows = append(rows, row)
		}
	}
	add(s.all, s.hasAll)
	row, found := s.byProduct[product]
	add(row, found)
	row, found = s.byClass[class]
	add(row, found)
	return rows
}
