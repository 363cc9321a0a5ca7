package validate

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// rule is one of Eurex's rules. Its function reports breaches to the check.
type rule struct {
	name, clause string
	apply        func(*check)
}

// gates find out what is traded. A breach of one ends the check, since the rules would have nothing to judge by.
var gates = []rule{
	{"Input", "", wellFormed},
	{"Contract", "", listed},
	{"Trade type", "3.2", typeAdmitted},
	{"Flexible contract", "3.2.1", flexAdmitted},
	{"Vola pair", "3.2.5", volaPair},
}

var rules = []rule{
	{"Calendar", "", calendar},
	{"Window", "Annex C", window},
	{"Entry time", "", lateEntry},
	{"Size", "3.2.1", size},
	{"Sides", "3.2.1", sides},
	{"Publication", "3.2.1", publication},
	{"Tick", "", onTick},
	{"Price interval", "3.1", priceInterval},
	{"Strategy price", "3.1", strategyPrice},
	{"Reference transaction", "3.3", reference},
	{"Vola hedge", "3.2.5", volaHedge},
}

// check is one trade on its way through the rules.
type check struct {
	validator *Validator
	trade     *trade.Trade
	market    *refdata.Market
	verdict   *trade.Verdict
	at        time.Time
	day       trade.Date

	kind       kind
	instrument instrument
	// contracts are the outright or the legs, which are the first own of them, then the hedge or a Vola trade's options.
	contracts []contract
	own       int
	closed    bool

	explaining bool
	lines      []string
}

// contract is one contract of the trade, found in the reference data.
type contract struct {
	place      *place
	given      *trade.Contract
	product    *product
	expiration *expiration
	// index is the place of the series in its expiration; a flexible contract has none.
	index int
	terms *terms
	// profile is that of the trade's type and instrument. block is that of an outright block, where it is at hand.
	profile, block *profile
	// cached is filled by check.interval.
	cached *interval
}

// place holds the paths of one contract's fields, made once so that a warning costs nothing.
type place struct{ path, prefix, price, quantity string }

const maxLegs = 20

func newPlace(path string) *place {
	prefix := path
	if path != "" {
		prefix += "."
	}
	return &place{path, prefix, prefix + "price", prefix + "quantity"}
}

func legPlaces(path string) (places [maxLegs]*place) {
	for i := range places {
		places[i] = newPlace(path + "[" + strconv.Itoa(i) + "]")
	}
	return places
}

var (
	atTop, atHedge, atOption = newPlace(""), newPlace("hedge"), newPlace("option")
	atLegs, atOptionLegs     = legPlaces("legs"), legPlaces("option.legs")
)

// run reports whether the trade got past the gates.
func (c *check) run() bool {
	for i := range gates {
		if c.apply(&gates[i]); len(c.verdict.Reasons) > 0 {
			return false
		}
	}
	for i := range rules {
		c.apply(&rules[i])
	}
	return true
}

func (c *check) apply(r *rule) {
	breaches := len(c.verdict.Reasons)
	if r.apply(c); c.explaining && len(c.lines) > 0 {
		c.verdict.Explanation = append(c.verdict.Explanation, trade.Step{Rule: r.name, Clause: r.clause, Passed: len(c.verdict.Reasons) == breaches, Lines: c.lines})
		c.lines = nil
	}
}

// notef adds a line to the explanation. Its arguments allocate, so call it only while c.explaining.
func (c *check) notef(format string, args ...any) {
	c.lines = append(c.lines, fmt.Sprintf(format, args...))
}

// reject reports a breach, once: the legs of a strategy often share one.
func (c *check) reject(r trade.Reason) {
	if !reported(c.verdict.Reasons, &r) {
		if c.verdict.Reject(r); c.explaining {
			c.lines = append(c.lines, string(r.Code)+": "+r.Message)
		}
	}
}

func (c *check) warn(r *trade.Reason) {
	if !reported(c.verdict.Warnings, r) {
		if c.verdict.Warn(*r); c.explaining {
			c.lines = append(c.lines, string(r.Code)+": "+r.Message)
		}
	}
}

func reported(list []trade.Reason, r *trade.Reason) bool {
	return slices.ContainsFunc(list, func(other trade.Reason) bool { return other.Code == r.Code && other.Message == r.Message })
}

// assumed says that an assumed figure decided the verdict.
func (c *check) assumed(field, clause, message string) {
	c.warn(&trade.Reason{Code: trade.AssumedParameter, Field: field, Clause: clause, Message: message})
}

// entered returns the contracts that this entry trades, which a Vola trade's options are not.
func (c *check) entered() []contract {
	if c.trade.Hedge != nil {
		return c.contracts
	}
	return c.contracts[:c.own]
}

func (c *check) parameter(name refdata.Parameter) trade.Figure {
	return c.validator.snapshot.Parameter(name, c.day)
}

// name is the contract as it is listed, whichever way the trade named it.
func (k *contract) name() trade.Contract {
	if k.expiration.listed == nil {
		name := *k.given
		name.ISIN = ""
		return name
	}
	return k.expiration.listed.Contract(k.index)
}

// label is the contract in a message: as the trade named it, which is at hand, unless that was by ISIN.
func (k *contract) label() string {
	if k.given.ISIN != "" {
		return k.name().Name()
	}
	return k.given.Name()
}

// closes returns the end of the contract's window, with its mark.
func (k *contract) closes() refdata.Moment {
	return refdata.Moment{Time: k.terms.closes, Mark: k.expiration.closesMark}
}

// series returns the contract's row. It costs too much for the way of a plain block.
func (k *contract) series() refdata.Series {
	if k.expiration.listed == nil {
		return refdata.Series{Contract: k.name(), PointValue: k.product.PointValue}
	}
	return k.expiration.listed.Series(k.index)
}
