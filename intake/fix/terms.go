package fix

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Terms are a trade's fields by their paths, such as legs[0].price. They are text that is yet to be tested.
type Terms map[string]string

func (t Terms) set(path, text string) {
	if text != "" {
		t[path] = text
	}
}

// setAll adds the terms of a leg.
func (t Terms) setAll(prefix string, inner Terms) {
	for name, text := range inner {
		t.set(prefix+name, text)
	}
}

func (t Terms) side() trade.Side { return trade.Side(t["side"]) }

// contractTags name a contract, in a message or in one of its legs.
type contractTags struct{ symbol, id, idSource, month, day, date, right, cfi, strike, version tag }

var (
	instrumentTags = contractTags{
		symbol: symbol, id: securityID, idSource: 22, month: maturityMonthYear, day: 205, date: 541,
		right: putOrCall, cfi: 461, strike: strikePrice, version: 206,
	}
	legTags = contractTags{
		symbol: legSymbol, id: 602, idSource: 603, month: 610, date: 611,
		right: 1358, cfi: 608, strike: 612, version: 613,
	}

	// sideCodes has "sell short", and a strategy's "as defined" and "opposite", too.
	sideCodes = map[string]trade.Side{
		"1": trade.Buy, "2": trade.Sell, "5": trade.Sell, "B": trade.Buy, "C": trade.Sell,
	}
	rightCodes = map[string]trade.PutCall{"0": trade.Put, "1": trade.Call, "OP": trade.Put, "OC": trade.Call}
	// typeCodes are those beyond what trade.ParseType takes: T7's EnLight, and the standard's second kind of block.
	typeCodes = map[string]trade.Type{"1006": trade.EnLight, "38": trade.Block}

	weekOfMonth = regexp.MustCompile(`^(\d{4})(\d\d)w([1-5])$`)
)

// termsOf reads one trade capture report.
func termsOf(fs fields) (Terms, error) {
	t := make(Terms, 14)
	t.set("id", fs.get(tradeReportID))
	t.set("tes_id", fs.id(packageID, tradeID, trdMatchID))
	t.set("price", fs.get(lastPx))
	t.set("quantity", fs.get(lastQty))
	return t, cmp.Or(
		fs.single(symbol, securityID, maturityMonthYear, instrumentTags.date, putOrCall, strikePrice),
		fs.single(lastPx, lastQty, trdType),
		t.readType(fs), t.readTime(fs), t.readSides(fs), t.readInstrument(fs),
	)
}

func (t Terms) readType(fs fields) error {
	code := fs.get(trdType)
	tradeType, err := trade.ParseType(cmp.Or(string(typeCodes[code]), code, string(trade.Block)))
	switch {
	case code == "2":
		return errors.New("TrdType (828) 2 does not say which EFP: send 1001 for EFP-F or 1002 for EFP-I")
	case err != nil:
		return fmt.Errorf("TrdType (828) %.10q is no TES trade type: 1, 12, 1000, 1001, 1002, 1004, 1006 or 1007", code)
	case tradeType == trade.TAM:
		t.set("index_level", fs.get(underlyingPx))
	}
	t.set("type", string(tradeType))
	return nil
}

func (t Terms) readTime(fs fields) error {
	text := fs.get(transactTime, uTransactTime)
	if text == "" {
		return nil
	}
	at, err := time.Parse("20060102-15:04:05", text)
	if len(text) == len("1797329108000000000") && isNumber(text) {
		var nanoseconds int64
		nanoseconds, err = strconv.ParseInt(text, 10, 64)
		at = time.Unix(0, nanoseconds)
	}
	if err != nil {
		return fmt.Errorf("TransactTime (60) %.40q is not a time in UTC such as 20261215-10:05:08", text)
	}
	t.set("at", at.In(trade.Frankfurt()).Format(time.RFC3339Nano))
	return nil
}

// party is one side of a report, or one of its allocations.
type party struct {
	side              trade.Side
	quantity, account string
}

func (t Terms) readSides(fs fields) error {
	parties, err := partiesOf(fs)
	if err != nil {
		return err
	}
	if len(parties) == 1 {
		t.set("side", string(parties[0].side))
		t.set("account", parties[0].account)
		if !isLegReport(fs) {
			t.set("quantity", parties[0].quantity)
		}
		return nil
	}
	onSide := map[trade.Side]int{}
	for _, p := range parties {
		onSide[p.side]++
	}
	for i, p := range parties {
		if p.quantity == "" && onSide[p.side] > 1 {
			return errors.New("several sides buy, or several sell, so each needs its SideLastQty (1009)")
		}
		prefix := fmt.Sprintf("sides[%d].", i)
		t.set(prefix+"side", string(p.side))
		t.set(prefix+"quantity", cmp.Or(p.quantity, t["quantity"]))
		t.set(prefix+"account", p.account)
	}
	// A report of our side alone, split among accounts, leaves out the counterparty.
	if len(onSide) == 1 {
		prefix := fmt.Sprintf("sides[%d].", len(parties))
		t.set(prefix+"side", string(parties[0].side.Opposite()))
		t.set(prefix+"quantity", t["quantity"])
	}
	return nil
}

func partiesOf(fs fields) ([]party, error) {
	members, err := fs.group(noSides, sideCode, account, sideLastQty)
	if err == nil && members == nil && fs.get(sideCode, account) != "" {
		members = []fields{fs}
		err = fs.single(sideCode, account)
	}
	if err != nil {
		return nil, err
	}
	var parties []party
	for _, member := range members {
		side, ok := sideCodes[member.get(sideCode)]
		if !ok {
			return nil, fmt.Errorf("a Side (54) of %.10q is neither 1 for buy nor 2 for sell", member.get(sideCode))
		}
		allocations, err := member.group(noAllocs, allocAccount, allocQty)
		if err != nil {
			return nil, err
		}
		for _, a := range allocations {
			parties = append(parties, party{side, a.get(allocQty), a.get(allocAccount)})
		}
		if allocations == nil {
			parties = append(parties, party{side, member.get(sideLastQty), accountOf(member)})
		}
	}
	return parties, nil
}

// accountOf returns a side's Account, or else its party in the role of the customer's account.
func accountOf(side fields) string {
	const customerAccount = "24"
	var id string
	for _, f := range side {
		switch {
		case f.tag == partyID:
			id = f.value
		case f.tag == partyRole && f.value == customerAccount:
			return cmp.Or(side.get(account), id)
		}
	}
	return side.get(account)
}

func (t Terms) readInstrument(fs fields) error {
	c := legTags
	members, err := fs.group(noLegs,
		c.symbol, c.id, c.month, c.date, c.right, c.strike, legSide, legRatioQty, legLastPx)
	switch {
	case err != nil:
		return err
	case members == nil || isLegReport(fs):
		const flexibleInstrument = "10"
		flex := fs.get(flexibleIndicator) == "Y" || fs.get(productComplex) == flexibleInstrument
		return t.readContract(fs, instrumentTags, flex)
	}
	legs := make([]Terms, len(members))
	for i, member := range members {
		legs[i] = Terms{
			"side": string(sideCodes[member.get(legSide)]), "ratio": member.get(legRatioQty),
			"quantity": member.get(legLastQty, legQty), "price": member.get(legLastPx, legPrice),
		}
		if err := legs[i].readContract(member, c, false); err != nil {
			return err
		}
	}
	return t.setLegs(legs, hedgeAmong(legs))
}

func (t Terms) readContract(fs fields, tags contractTags, flex bool) error {
	// T7 puts its number for the product where a symbol is wanted, and the standard has [N/A] for none.
	if name := fs.get(tags.symbol); name != "[N/A]" && !isNumber(name) {
		t.set("product", name)
	}
	right, cfi := fs.get(tags.right), fs.get(tags.cfi)
	if right != "" && rightCodes[right] == "" {
		return fmt.Errorf("tag %d is %.10q, neither 0 for a put nor 1 for a call", tags.right, right)
	}
	t.set("put_call", string(cmp.Or(rightCodes[right], rightCodes[cfi[:min(len(cfi), 2)]])))
	t.set("strike", fs.get(tags.strike))
	if version := fs.get(tags.version); isNumber(version) {
		t.set("version", version)
	}
	if flex {
		t.set("flex", "true")
	}
	t.readExpiry(fs, tags)
	t.readSecurityID(fs.get(tags.id), fs.get(tags.idSource))
	return nil
}

// readExpiry prefers an option's date, which tells a daily from its month's. A future's may be its delivery day.
func (t Terms) readExpiry(fs fields, tags contractTags) {
	month := fs.get(tags.month)
	if day := fs.get(tags.day); day != "" && len(month) == len("202703") {
		month += fmt.Sprintf("%02s", day)
	}
	expiry := cmp.Or(month, fs.get(tags.date))
	if t["put_call"] != "" || t["flex"] != "" {
		expiry = cmp.Or(fs.get(tags.date), month)
	}
	if parsed, err := trade.ParseExpiry(expiry); err == nil {
		expiry = parsed.String()
	} else if week := weekOfMonth.FindStringSubmatch(expiry); week != nil {
		expiry = fmt.Sprintf("wk%s %s-%s", week[3], week[1], week[2])
	}
	t.set("expiry", expiry)
}

func (t Terms) readSecurityID(id, source string) {
	const isin, ric, exchangeSymbol, bloomberg, marketplace = "4", "5", "8", "A", "M"
	named := t["product"] != "" && t["expiry"] != ""
	switch {
	case source == isin:
		t.set("isin", id)
	case named && source == marketplace:
		t.set("instrument_id", id)
	case named: // without its source, the number may as well be the order system's own
	case isNumber(id) && slices.Contains([]string{"", exchangeSymbol, marketplace}, source):
		t.set("instrument_id", id)
	case slices.Contains([]string{ric, exchangeSymbol, bloomberg}, source):
		t.set("product", id)
	}
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// dayOf returns the business day of the trade that a report is about, or 0.
func dayOf(fs fields, t Terms) (trade.Date, error) {
	text := fs.get(origTradeDate, tradeDate)
	if text == "" {
		day, _, _ := strings.Cut(t["at"], "T")
		date, _ := trade.ParseDate(day)
		return date, nil
	}
	day, err := trade.ParseExpiry(text)
	if err != nil || !day.IsDate() {
		return 0, fmt.Errorf("TradeDate (75) %.20q is not a date such as 20261215", text)
	}
	return day.Date(), nil
}
