package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// argument is one of a query. A route lists those that it takes, and they are checked before its handler reads them.
type argument[T any] struct {
	name  string
	parse func(string) (T, error)
}

func arg[T any](name string, parse func(string) (T, error)) argument[T] {
	return argument[T]{name, parse}
}

var (
	accountArg = arg("account", asIs[trade.Account])
	afterArg   = arg("after", parsePlace)
	// allowUnknownArg permits a limit on a product that is yet to be listed.
	allowUnknownArg  = arg("allow_unknown", parseSwitch)
	answerArg        = arg("answer", asIs[string])
	applyArg         = arg("apply", parseSwitch)
	atArg            = arg("at", parseMoment)
	columnArg        = arg("column", blotter.ParseMapping)
	contractLimitArg = arg("limit", cells.Whole(0, maxContractPage))
	dateOrderArg     = arg("date_order", asIs[string])
	dayArg           = arg("day", trade.ParseDate)
	decimalArg       = arg("decimal", asIs[string])
	exceptionsArg    = arg("exceptions", parseSwitch)
	expiryArg        = arg("expiry", trade.ParseExpiry)
	explainArg       = arg("explain", parseSwitch)
	flexArg          = arg("flex", parseSwitch)
	forceArg         = arg("force", parseSwitch)
	formatArg        = arg("format", oneOf("json", daybook.CSV, daybook.XLSX))
	ifOverrideArg    = arg("if_state", oneOf(limits.Waiting, limits.Approved))
	ifStateArg       = arg("if_state", oneOf(trade.Reserved, trade.Confirmed))
	// ifVersionArg holds a change to the version of the account or the trade that its sender was shown.
	ifVersionArg     = arg("if_version", parseVersion)
	instrumentArg    = arg("instrument_id", trade.ParseInstrumentID)
	isinArg          = arg("isin", trade.ParseISIN)
	limitArg         = arg("limit", cells.Whole(1, limits.MaxPage))
	marketArg        = arg("market", blotter.ParseMarket)
	offsetArg        = arg("offset", cells.Whole(0, 1<<30))
	orderArg         = arg("order", oneOf("oldest", "newest"))
	overdueArg       = arg("overdue", parseSwitch)
	overrideStateArg = arg("state", oneOf(limits.Waiting, limits.Approved, limits.Declined, limits.Spent))
	productArg       = arg("product", trade.ParseProductCode)
	proposalStateArg = arg("state", oneOf(limits.Waiting, limits.Approved, limits.Declined, limits.Outdated))
	putCallArg       = arg("put_call", trade.ParsePutCall)
	reasonArg        = arg("reason", asIs[string])
	rejectedArg      = arg("rejected", parseSwitch)
	rejectOnArg      = arg("reject_on", parseWarnings)
	searchArg        = arg("q", asIs[string])
	sheetArg         = arg("sheet", asIs[string])
	strikeArg        = arg("strike", trade.ParsePrice)
	t7ErrorArg       = arg("t7_error", asIs[string])
	tesIDArg         = arg("tes_id", asIs[string])
	typeArg          = arg("type", trade.ParseType)
	versionArg       = arg("version", cells.Whole[uint8](0, 255))
)

// repeatable are the arguments that may be given more than once.
var repeatable = []string{answerArg.name, columnArg.name, marketArg.name, rejectOnArg.name}

const maxRepeats = 100

func (a argument[T]) addTo(rt *route) {
	rt.traits |= strict
	rt.arguments = append(rt.arguments, a.name)
	rt.checks = append(rt.checks, func(text string) error {
		_, err := a.read(text)
		return err
	})
}

// read parses a text, wherever in the request it came, and refuses a faulty one.
func (a argument[T]) read(text string) (T, error) {
	value, err := a.parse(text)
	if err != nil {
		return value, badRequest.with("%s %.60q %v", a.name, text, err)
	}
	return value, nil
}

// in returns the zero value if the argument is absent.
func (a argument[T]) in(c *call) (value T) {
	if text := c.query(a.name); text != "" {
		value, _ = a.parse(text) // it has been checked
	}
	return value
}

// allIn reads an argument that may be repeated.
func (a argument[T]) allIn(c *call) (values []T) {
	for _, text := range c.http.QueryArgs().PeekMulti(a.name) {
		value, _ := a.parse(string(text)) // it has been checked
		values = append(values, value)
	}
	return values
}

// query returns a query argument, or "".
func (c *call) query(name string) string { return string(c.http.QueryArgs().Peek(name)) }

// day is the argument day, or today.
func (c *call) day() trade.Date { return cmp.Or(dayArg.in(c), trade.DayOf(c.caller.Now)) }

// moment is the argument at, or now.
func (c *call) moment() time.Time { return cmp.Or(atArg.in(c), c.caller.Now) }

// readArguments also refuses one that is repeated, or that the route does not know: a misspelt one must not pass
// unnoticed, and a change is not made on a guess at what ?dry_run=true or ?reson= was meant to do.
func (c *call) readArguments() error {
	rt := c.route
	query := c.http.QueryArgs()
	if query.Len() == 0 || !rt.is(strict) {
		return nil
	}
	for name, text := range query.All() {
		at := slices.Index(rt.arguments, string(name))
		given := len(query.PeekMultiBytes(name))
		repeats := slices.Contains(repeatable, string(name))
		switch {
		case at < 0:
			known := strings.Join(rt.arguments, ", ")
			return badRequest.with("%.40q is not an argument of this route, which takes %s", name, known)
		case given > maxRepeats:
			return badRequest.with("%s is given more than %d times", name, maxRepeats)
		case given > 1 && !repeats:
			return badRequest.with("%s is given twice", name)
		case len(text) > 0 || repeats:
			if err := rt.checks[at](string(text)); err != nil {
				return err
			}
		}
	}
	c.caller.Reason = reasonArg.in(c)
	c.caller.IfVersion = ifVersionArg.in(c)
	return nil
}

func asIs[T ~string](text string) (T, error) { return T(text), nil }

// oneOf takes one of the words in any letter case.
func oneOf[T ~string](words ...T) func(string) (T, error) {
	return func(text string) (T, error) {
		for _, word := range words {
			if strings.EqualFold(text, string(word)) {
				return word, nil
			}
		}
		return "", fmt.Errorf("is not one of %s", strings.Trim(fmt.Sprint(words), "[]"))
	}
}

func parseSwitch(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, errors.New("is not true or false")
	}
	return on, nil
}

func parseMoment(text string) (time.Time, error) {
	// The + of an offset arrives as a space unless the caller escapes it.
	if i := strings.LastIndexByte(text, ' '); i > len(time.DateOnly) {
		text = text[:i] + "+" + text[i+1:]
	}
	return trade.ParseTime(text)
}

func parseVersion(text string) (*int64, error) {
	version, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return nil, errors.New("is not the version of an account or a trade")
	}
	return &version, nil
}

func parsePlace(text string) (place limits.Place, err error) {
	if place.UnmarshalText([]byte(text)) != nil {
		err = errors.New("is not the next of a page, such as 2026-12-15.17")
	}
	return place, err
}

// parseWarnings reads codes that are separated by commas.
func parseWarnings(text string) ([]trade.Code, error) {
	var codes []trade.Code
	for name := range strings.SplitSeq(text, ",") {
		code, err := trade.ParseWarning(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		codes = append(codes, code)
	}
	return codes, nil
}
