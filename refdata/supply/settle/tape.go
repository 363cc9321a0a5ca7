package settle

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/market/posttrade"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

type kind uint8

const (
	orderBook kind = iota
	closing
	underlying
	offBook
	cancelled
)

var kinds = map[string]kind{
	"trade": orderBook, "orderbook": orderBook, "continuous": orderBook, "openingauction": orderBook,
	"intradayauction": orderBook, "closingauction": closing, "underlying": underlying,
	"cancelled": cancelled, "canceled": cancelled, "offbook": offBook, "tes": offBook,
}

func parseKind(s string) (kind, error) {
	if k, ok := kinds[table.Key(s)]; ok {
		return k, nil
	}
	if _, err := trade.ParseType(s); err == nil && strings.Trim(s, "0123456789") != "" {
		return offBook, nil
	}
	return 0, errors.New("is not one of TRADE, OPENING_AUCTION, CLOSING_AUCTION, UNDERLYING, OFF_BOOK, CANCELLED")
}

// deal is one trade of a tape. It has a product, or the product's ISIN.
type deal struct {
	product  trade.ProductCode
	isin     trade.ISIN
	at       time.Time
	price    trade.Price
	quantity trade.Quantity
	expiry   trade.Expiry
	kind     kind
}

// Tape gathers the trades of any number of files.
type Tape struct {
	// Date serves rows that have only a time of day.
	Date  trade.Date
	Table table.Options
	// Unread gathers the headers of the columns that play no part.
	Unread []string

	deals     []deal
	published posttrade.Tape
	skipped   map[string]int
}

func (t *Tape) skip(why string) {
	if t.skipped == nil {
		t.skipped = map[string]int{}
	}
	t.skipped[why]++
}

func (t *Tape) skipKind(k posttrade.Kind) { t.skip(strings.TrimSuffix(k.Describe(), ", left out")) }

// Read adds a table of trades, or a post-trade file of Deutsche Börse.
func (t *Tape) Read(name string, src io.ReadSeeker) error {
	head := make([]byte, 64)
	n, _ := io.ReadFull(src, head) // a fault shows again when the file is read
	if _, err := src.Seek(0, io.SeekStart); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	head = bytes.TrimLeft(head[:n], "\ufeff \r\n\t")
	if !bytes.HasPrefix(head, []byte("{")) && !bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		return t.readTable(name, src)
	}
	return posttrade.Read(name, src, func(r posttrade.Record) {
		t.published.Add(r)
		if r.Kind != posttrade.OrderBook {
			t.skipKind(r.Kind)
		}
	})
}

func (t *Tape) readTable(name string, src io.ReadSeeker) error {
	var d deal
	var date trade.Date
	var at, putCall string
	reader, err := cells.Open(name, src, t.Table,
		reffile.ProductColumn(&d.product).Needed(),
		reffile.ExpiryColumn(&d.expiry),
		cells.Unparsed(table.Instant)(&at, "time at timestamp trade_time date_time").Needed(),
		cells.Of(table.Number, trade.ParsePrice)(&d.price, "price px trade_price").Needed(),
		cells.Quantity(&d.quantity, "quantity qty size volume lots").Needed(),
		cells.Date(&date, "date trade_date"),
		cells.Of(table.Text, parseKind)(&d.kind, "kind type trade_type phase"),
		cells.Text(&putCall, "put_call call_put"),
	)
	if err != nil {
		return err
	}
	t.Unread = append(t.Unread, reader.Extra()...)
	first := len(t.deals)
	err = reader.Each(func() (err error) {
		d.at, err = parseInstant(at, cmp.Or(date, t.Date))
		switch {
		case err != nil:
			return cells.Fault("time", "%.60q %w", at, err)
		case !slices.Contains([]string{"", "-", "–", "n/a"}, strings.ToLower(putCall)):
			t.skip(inOptions)
		case d.kind == offBook:
			t.skipKind(posttrade.OffBook)
		case d.kind == cancelled:
			t.skipKind(posttrade.Cancellation)
		default:
			t.deals = append(t.deals, d)
		}
		return nil
	})
	// Among trades of one instant the file's order counts, so a file with the newest first is turned round.
	added := t.deals[first:]
	if slices.IsSortedFunc(added, func(a, b deal) int { return byTime(b, a) }) && !slices.IsSortedFunc(added, byTime) {
		slices.Reverse(added)
	}
	return err
}

func byTime(a, b deal) int { return a.at.Compare(b.at) }

const inOptions = "options, which settle by a model"

func parseInstant(s string, date trade.Date) (time.Time, error) {
	colon := strings.IndexByte(s, ':')
	switch {
	case colon != 1 && colon != 2:
		return trade.ParseTime(s)
	case date == 0:
		return time.Time{}, errors.New("has no day: add a column date, or give --date")
	}
	return trade.ParseTime(date.String() + "T" + ("0" + s)[colon-1:])
}

// close adds the post-trade records that no later one has cancelled, and sorts all by time.
func (t *Tape) close() {
	for _, p := range t.published.Trades() {
		d := deal{isin: p.ProductISIN, at: p.Time, price: p.Price, quantity: p.Quantity, expiry: p.Expiry.Expiry()}
		if p.Mode == posttrade.ClosingAuction {
			d.kind = closing
		}
		if p.PutCall != "" {
			t.skip(inOptions)
		} else {
			t.deals = append(t.deals, d)
		}
	}
	slices.SortStableFunc(t.deals, byTime)
}
