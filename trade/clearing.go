package trade

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Clearing is what T7 asks of one side when it approves a trade. Every field may be left out.
type Clearing struct {
	Trader          Trader          `json:"trader,omitzero"`
	Capacity        Capacity        `json:"capacity,omitzero"`
	Position        Position        `json:"position,omitzero"`
	ClearingAccount ClearingAccount `json:"clearing_account,omitzero"`
	// GiveUp is the member that takes the side up.
	GiveUp   Member    `json:"give_up,omitzero"`
	ClientID ShortCode `json:"client_id,omitzero"`
	Text     FreeText  `json:"text,omitzero"`
}

// Or fills the fields that c leaves out from defaults.
func (c Clearing) Or(defaults Clearing) Clearing {
	return Clearing{
		Trader:          cmp.Or(c.Trader, defaults.Trader),
		Capacity:        cmp.Or(c.Capacity, defaults.Capacity),
		Position:        cmp.Or(c.Position, defaults.Position),
		ClearingAccount: cmp.Or(c.ClearingAccount, defaults.ClearingAccount),
		GiveUp:          cmp.Or(c.GiveUp, defaults.GiveUp),
		ClientID:        cmp.Or(c.ClientID, defaults.ClientID),
		Text:            cmp.Or(c.Text, defaults.Text),
	}
}

// Checked returns c with each field as its parser reads it, for a Clearing that did not come through one.
func (c Clearing) Checked() (Clearing, error) {
	err := cmp.Or(
		reparse("trader", &c.Trader, ParseTrader),
		reparse("capacity", &c.Capacity, ParseCapacity),
		reparse("position", &c.Position, ParsePosition),
		reparse("clearing_account", &c.ClearingAccount, ParseClearingAccount),
		reparse("give_up", &c.GiveUp, ParseMember),
		reparse("client_id", &c.ClientID, ParseShortCode),
		reparse("text", &c.Text, ParseFreeText),
	)
	return c, err
}

func reparse[T ~string](name string, field *T, parse func(string) (T, error)) error {
	if *field == "" {
		return nil
	}
	value, err := parse(string(*field))
	if err != nil {
		return fmt.Errorf("%s %.48q %w", name, *field, err)
	}
	*field = value
	return nil
}

// Trader is a member and one of its users, as Eurex writes them: ABCFRTRD001.
type Trader string

// Member is the id of a member of Eurex: ABCFR.
type Member string

// ClearingAccount is a member's position account at Eurex Clearing, such as A1 or P1.
type ClearingAccount string

// ShortCode is the number that stands for a client under MiFID. It is text, since it can exceed what JavaScript holds.
type ShortCode string

// FreeText is what T7's three text fields of 12 characters hold together.
type FreeText string

// Capacity says for whom a side trades.
type Capacity string

// The capacities.
const (
	Customer    Capacity = "CUSTOMER"
	Principal   Capacity = "PRINCIPAL"
	MarketMaker Capacity = "MARKET_MAKER"
)

// Position says whether a side opens or closes a position.
type Position string

// The effects on a position.
const (
	Open  Position = "OPEN"
	Close Position = "CLOSE"
)

const (
	memberLength = 5
	traderLength = memberLength + 6
	// barred are the printable characters that T7 refuses in free text.
	barred = "!\"&'+<=>@`|"
)

var (
	capacities      = newNames(nil, Customer, Principal, MarketMaker)
	positions       = newNames(map[string]Position{"O": Open, "C": Close}, Open, Close)
	clearingAccount = regexp.MustCompile(`^[AGIMPR][1-9]$`)
	printable       = regexp.MustCompile(`^[ -~]{1,36}$`)

	errNotTrader          = errors.New("is not a member and a user as Eurex writes them, such as ABCFRTRD001")
	errNotMember          = errors.New("is not a member's id: five letters or digits, such as ABCFR")
	errNotClearingAccount = errors.New("is not a clearing account such as A1 or P1")
	errNotShortCode       = errors.New("is not a short code: a whole number of up to 20 digits")
	errNotFreeText        = errors.New("is not text that T7 takes: up to 36 ASCII characters, none of " + barred)
)

// Member returns the trader's member.
func (t Trader) Member() Member { return Member(t[:min(len(t), memberLength)]) }

// User returns the trader's name within the member.
func (t Trader) User() string { return string(t[min(len(t), memberLength):]) }

// ParseTrader takes any letter case.
func ParseTrader(s string) (Trader, error) {
	if len(s) != traderLength || !isAlphanumeric(s) {
		return "", errNotTrader
	}
	return Trader(strings.ToUpper(s)), nil
}

// ParseMember takes any letter case.
func ParseMember(s string) (Member, error) {
	if len(s) != memberLength || !isAlphanumeric(s) {
		return "", errNotMember
	}
	return Member(strings.ToUpper(s)), nil
}

// ParseClearingAccount takes any letter case.
func ParseClearingAccount(s string) (ClearingAccount, error) {
	s = strings.ToUpper(s)
	if !clearingAccount.MatchString(s) {
		return "", errNotClearingAccount
	}
	return ClearingAccount(s), nil
}

// ParseShortCode reads a number that fits T7's field, whose greatest value means none.
func ParseShortCode(s string) (ShortCode, error) {
	number, err := strconv.ParseUint(s, 10, 64)
	if err != nil || number == 1<<64-1 {
		return "", errNotShortCode
	}
	return ShortCode(s), nil
}

// ParseFreeText refuses what T7 would.
func ParseFreeText(s string) (FreeText, error) {
	if !printable.MatchString(s) || strings.ContainsAny(s, barred) {
		return "", errNotFreeText
	}
	return FreeText(s), nil
}

// ParseCapacity takes any letter case, and a hyphen or a space for the underscore.
func ParseCapacity(s string) (Capacity, error) { return capacities.parse(s) }

// ParsePosition takes any letter case, and O and C.
func ParsePosition(s string) (Position, error) { return positions.parse(s) }
