package dayrange

import (
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// Receipt is the answer of POST /v1/market.
type Receipt struct {
	Date    trade.Date `json:"date"`
	Applied int        `json:"applied"`
	// Unknown are the updates of contracts that are not listed today.
	Unknown     []Skipped     `json:"unknown"`
	Implausible []Implausible `json:"implausible"`
	// Pending is set while the updates are in force at this gateway only, or their corrections are not in the journal,
	// because the store is out of reach.
	Pending bool `json:"pending"`
}

// Skipped is an update that was not applied.
type Skipped struct {
	Index    int    `json:"index"`
	Contract string `json:"contract"`
}

// Implausible is an update that was held back, with its first slip.
type Implausible struct {
	Skipped
	Message string `json:"message"`
	levels.Slip
}
