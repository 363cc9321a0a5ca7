// Package posttrade reads Deutsche Börse's delayed post-trade files for Eurex (DEUR-posttrade): one JSON object a line.
package posttrade

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/tesgate/tesgate/trade"
)

const (
	// maxBytes bounds a file once unpacked. A whole day has about 600 MB.
	maxBytes = 4 << 30
	maxLine  = 64 << 10
)

// Instrument is a contract as these files name it.
type Instrument struct {
	// ProductISIN is the product's, not the contract's.
	ProductISIN trade.ISIN
	// Expiry is a day; refdata resolves it to the listed contract.
	Expiry  trade.Date
	PutCall trade.PutCall
	Strike  trade.Price
}

// Mode is the MMT trading mode.
type Mode string

// The modes of the order book.
const (
	Continuous         Mode = "2"
	OpeningAuction     Mode = "O"
	ClosingAuction     Mode = "K"
	IntradayAuction    Mode = "I"
	UnscheduledAuction Mode = "U"
)

// Trade is a price made in the order book of one standard contract.
type Trade struct {
	Instrument
	Price    trade.Price
	Quantity trade.Quantity
	Time     time.Time
	Mode     Mode
}

// Kind says what a record is. Only an OrderBook record has its Trade filled in.
type Kind string

// The kinds of record.
const (
	OrderBook    Kind = "order_book"
	Cancellation Kind = "cancellation"
	OffBook      Kind = "off_book"
	StrategyLeg  Kind = "strategy_leg"
	Unpriced     Kind = "unpriced"
	NonStandard  Kind = "non_standard"
	OtherMode    Kind = "other_mode"
)

// Describe words the kind for a summary, after a count.
func (k Kind) Describe() string {
	return map[Kind]string{
		OrderBook: "order-book trades", Cancellation: "cancellations", OffBook: "off-book trades, left out",
		StrategyLeg: "legs of strategies, left out", Unpriced: "without a price, left out",
		NonStandard: "in non-standard contracts, left out", OtherMode: "in an unknown trading mode, left out",
	}[k]
}

// Record is one line.
type Record struct {
	Trade
	// ID is shared by a trade and its cancellation or amendment.
	ID        string
	Kind      Kind
	Amends    bool
	Published time.Time
}

type line struct {
	Message      string      `json:"messageId"`
	ID           string      `json:"transactionIdentificationCode"`
	ISIN         string      `json:"instrumentIdentificationCode"`
	ContractDate string      `json:"contractDate"`
	ContractType string      `json:"contractType"`
	PutCall      string      `json:"optionCategory"`
	Strike       json.Number `json:"originalStrikePrice"`
	Price        json.Number `json:"price"`
	Quantity     json.Number `json:"quantity"`
	Mode         Mode        `json:"mmtTradingMode"`
	Category     string      `json:"mmtTransactionCategory"`
	Modification string      `json:"mmtModificationInd"`
	PriceForming string      `json:"mmtPriceFormingInd"`
	Traded       string      `json:"tradingDateAndTime"`
	Published    string      `json:"publicationDateAndTime"`
}

// Read calls each for every record of a file, plain or gzip. It stops at a line that it cannot read,
// which may have been a cancellation.
func Read(name string, src io.Reader, each func(Record)) error {
	buffered := bufio.NewReader(src)
	src = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		src = unpacked
	}
	limited := &io.LimitedReader{R: src, N: maxBytes + 1}
	lines := bufio.NewScanner(transform.NewReader(limited, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(make([]byte, maxLine), maxLine)
	n := 1
	for ; lines.Scan() && limited.N > 0 && lines.Err() == nil; n++ {
		if text := bytes.TrimSpace(lines.Bytes()); len(text) > 0 {
			r, err := parse(text)
			if err != nil {
				return fmt.Errorf("%s, line %d: %w", name, n, err)
			}
			each(r)
		}
	}
	switch err := lines.Err(); {
	case limited.N <= 0:
		return fmt.Errorf("%s unpacks to more than %d GiB", name, maxBytes>>30)
	case errors.Is(err, bufio.ErrTooLong):
		const message = "%s, line %d: longer than %d KiB; a post-trade file has one record a line"
		return fmt.Errorf(message, name, n, maxLine>>10)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s is cut short", name)
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func parse(text []byte) (Record, error) {
	var l line
	if err := json.Unmarshal(text, &l); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
			return Record{}, fmt.Errorf("%s: cannot be a JSON %s", wrong.Field, wrong.Value)
		}
		return Record{}, fmt.Errorf("not a post-trade record, which is one JSON object a line: %w", err)
	}
	if l.Message != "posttrade" || l.ID == "" {
		return Record{}, errors.New(
			`not a post-trade record: it needs messageId "posttrade" and a transactionIdentificationCode`)
	}
	if m := l.Modification; m != "" && m != "-" && m != "C" && m != "A" {
		return Record{}, fmt.Errorf("mmtModificationInd: %.20q is none of -, C and A", m)
	}
	var err error
	r := Record{ID: l.ID, Kind: l.kind(), Amends: l.Modification == "A"}
	r.Published = field(&err, "publicationDateAndTime", l.Published, trade.ParseTime)
	if r.Kind != OrderBook {
		return r, err
	}
	r.Mode = l.Mode
	r.ProductISIN = field(&err, "instrumentIdentificationCode", l.ISIN, trade.ParseISIN)
	r.Expiry = field(&err, "contractDate", l.ContractDate, trade.ParseDate)
	r.Price = field(&err, "price", string(l.Price), trade.ParsePrice)
	r.Quantity = field(&err, "quantity", string(l.Quantity), trade.ParseQuantity)
	r.Time = field(&err, "tradingDateAndTime", l.Traded, trade.ParseTime)
	if l.PutCall != "" || l.Strike != "" {
		r.PutCall = field(&err, "optionCategory", l.PutCall, trade.ParsePutCall)
		r.Strike = field(&err, "originalStrikePrice", string(l.Strike), trade.ParsePrice)
	}
	return r, err
}

// field keeps the first error of a record.
func field[T any](first *error, name, text string, parse func(string) (T, error)) T {
	value, err := parse(strings.TrimSpace(text))
	if err != nil && *first == nil {
		*first = fmt.Errorf("%s: %w", name, err)
	}
	return value
}

// kind leaves out whatever is in doubt: a range that is too narrow never passes a bad price.
func (l *line) kind() Kind {
	switch {
	case l.Modification == "C":
		return Cancellation
	case l.Mode == "5":
		return OffBook
	case l.Mode != Continuous && l.Mode != OpeningAuction && l.Mode != ClosingAuction &&
		l.Mode != IntradayAuction && l.Mode != UnscheduledAuction:
		return OtherMode
	case l.Category == "Z":
		return StrategyLeg
	case l.Price == "" || l.PriceForming != "" && l.PriceForming != "P":
		return Unpriced
	case l.ContractType != "" && l.ContractType != "S":
		return NonStandard
	}
	return OrderBook
}
