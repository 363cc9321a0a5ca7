package line

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tesgate/tesgate/trade"
)

// kind is what a token is to the grammar. Each kind has one rule in parse.go.
type kind uint8

const (
	endOfLine kind = iota
	unknownWord
	fillerWord
	symbolWord
	isinWord
	numberWord
	strikeWord
	expiryWord
	ratioWord
	slashWord
	sideWord
	paidWord
	typeWord
	efpWord
	rightWord
	strategyWord
	overWord
	futureWord
	optionWord
	weekWord
	flexWord
	versionWord
	t7NameWord
	atWord
	flatWord
	premiumWord
	timesWord
	lotsWord
	sizeWord
	scaleWord
	forWord
	accountWord
	versusWord
	deltaWord
	percentWord
	liveWord
	marketWord
	referenceWord
	currencyWord
	sharesWord
	ordinalWord
	strikeLabel
	minusWord
	frontWord
	intendedWord
)

// vocabulary is every word and phrase of the grammar, in lower case. A new synonym needs only its place here.
var vocabulary = []struct {
	kind    kind
	meaning string
	words   string
}{
	{sideWord, string(trade.Buy), "buy, b, buys, buying, bought, bot, lifted, lifts, kauf, kaufe, kaufen"},
	{sideWord, string(trade.Sell), "sell, s, sells, selling, sold, sld, verkauf, verkaufe, verkaufen"},
	{paidWord, string(trade.Buy), "paid, pay, pays, paying"},
	{efpWord, "", "efp"},
	{rightWord, string(trade.Call), "call, c, calls"},
	{rightWord, string(trade.Put), "put, p, puts"},
	{overWord, string(trade.Call), "call over, calls over, c over, to the call, for the call"},
	{overWord, string(trade.Put), "put over, puts over, p over, to the put, for the put"},
	{futureWord, "", "future, futures, fut, futs, ssf"},
	{optionWord, "", "option, options, opt, opts"},
	{weekWord, "", "week, wk, w, weekly"},
	{frontWord, "", "front, front month"},
	{intendedWord, "", "intended"},
	{strikeLabel, "", "strike"},
	{minusWord, "", "minus, neg"},
	{flexWord, "", "flex"},
	{versionWord, "", "version"},
	{t7NameWord, "", "si"},
	{slashWord, "", "/, -, –"},
	{atWord, "", "@, at, px, price, premium, prem, at a price of, zu"},
	{flatWord, "", "flat, even, zero"},
	{premiumWord, string(trade.Buy), "debit, db"},
	{premiumWord, string(trade.Sell), "credit, cr"},
	{timesWord, "", "x, ×, *, by"},
	{lotsWord, "", "lots, lot, contracts, contract, cts, times, kontrakte, stück"},
	{sizeWord, "", "qty, quantity, size"},
	{scaleWord, "1000", "k"},
	{scaleWord, "1000000", "m, mm, mn, mio, mln, mil, million"},
	{scaleWord, "1000000000", "bn, billion"},
	{forWord, "", "for, für"},
	{accountWord, "", "account, acct, acc, a/c, konto, for account, for acct, for a/c"},
	{versusWord, "", "vs, v, v/s, w/, versus, against, ref, tt, tied, tied to, tied at, hedged, hedged at, " +
		"hedge, gegen, fut ref, futs ref, futures ref, delta hedged"},
	{deltaWord, "", "delta, d, deltas, δ"},
	{percentWord, "", "%, pct"},
	{sharesWord, "", "shares, share, shs, stock"},
	{liveWord, "", "live, unhedged, naked"},
	{marketWord, "", "mkt, market, screen"},
	{referenceWord, string(trade.Basket), "basket"},
	{referenceWord, string(trade.ETF), "etf"},
	{referenceWord, string(trade.Bond), "bond, bonds"},
	{referenceWord, string(trade.Repo), "repo"},
	{referenceWord, string(trade.RateSwap), "swap, irs"},
	{referenceWord, string(trade.Swaption), "swaption"},
	{referenceWord, string(trade.FX), "fx"},
	{currencyWord, "", "eur, chf, usd, gbp"},
	// A filler can never change a trade. "not", "bid" and "cancel" can, so they refuse the line.
	{fillerWord, "", "of, the, a, an, on, in, with, i, we, you, client, cust, customer, please, pls, plz, " +
		"thanks, thx, tks, ty, ok, hi, done, cross, crossed, trade, traded, trades, confirm, confirmed, to confirm, outright, " +
		"strikes, expiry, exp, net, nominal, nom, notional, pts, points, eurex, " +
		"index, comdty, equity, curncy, <index>, <comdty>, <equity>"},
}

// Strategy is a desk's name for some of T7's strategies. The rest of the line picks one.
type Strategy struct {
	// Calls, Puts, Both and Futures are T7's short names, by what the legs are.
	Calls, Puts, Both, Futures string
	// Right is set by a name that tells it, such as CS.
	Right trade.PutCall
	// OverTime is meant in its place where a line of options has several expiries, and Diagonal where it also has
	// a strike for each.
	OverTime, Diagonal *Strategy
	// AnySteps lets the strikes lie at unequal distances, which T7's own names do not.
	AnySteps bool
	// NeedsOver is set where desks differ on what the buyer buys, and NeedsRatio where the name leaves it out.
	NeedsOver, NeedsRatio bool
	// IsT7Name is set where the line has T7's own name, which is in Both.
	IsT7Name bool
}

var (
	diagonal = &Strategy{Calls: "CDIA", Puts: "PDIA"}
	calendar = &Strategy{Calls: "BLT", Puts: "BRT", Futures: "SPD", Diagonal: diagonal}
	// Spread is also what a bare ratio, or a bare pair of futures, stands for.
	Spread = &Strategy{Calls: "BUL", Puts: "BER", Futures: "SPD", OverTime: &Strategy{Calls: "BLT", Puts: "BRT"}}
	// RiskReversal is also what "put over" alone stands for.
	RiskReversal  = &Strategy{Both: "COMBO", NeedsOver: true}
	straddleTime  = &Strategy{Both: "STDT", Diagonal: &Strategy{Both: "DIASTD"}}
	flyOverTime   = &Strategy{Calls: "BLTF", Puts: "BRTF"}
	strategyNames = map[string]*Strategy{
		"spread, spreads, spd, sprd, spr, vertical":   Spread,
		"cs, c/s, callspread, cspd, bull call spread": {Calls: "BUL", Right: trade.Call},
		"ps, p/s, putspread, pspd, bear put spread":   {Puts: "BER", Right: trade.Put},
		"ratio":                                      {Calls: "BUL", Puts: "BER", NeedsRatio: true},
		"calendar, calendars, cal, time spread":      calendar,
		"diagonal, diag, diagonal calendar":          diagonal,
		"roll, rolls, switch":                        {Futures: "SPD"},
		"straddle, straddles, strad, strd, strdl, ^": {Both: "STD"},
		"straddle calendar, straddle cal":            straddleTime,
		"strangle, strangles, strang, strg":          {Both: "STG"},
		"synthetic, synthetics, synth, syn":          {Both: "CNV"},
		"jelly roll":                                 {Both: "JR"},
		"boxes":                                      {Both: "BOX"},
		"iron fly, iron butterfly, ifly":             {Both: "IBUT"},
		"iron condor":                                {Both: "ICOND"},
		"ladder, ladders":                            {Calls: "CLAD", Puts: "PLAD", AnySteps: true},
		"condor, condors":                            {Calls: "CCOND", Puts: "PCOND", Futures: "FCOND", AnySteps: true},
		"fly, flies, flys, butterfly, butterflies, bfly": {
			Calls: "CBUT", Puts: "PBUT", Futures: "FBUT", OverTime: flyOverTime, AnySteps: true,
		},
		"rr, r/r, risky, riskies, risk reversal, risk rev, collar": RiskReversal,
		// A pack's colour says only where it starts.
		"pack, packs":           {Futures: AnyPack},
		"white pack, whites":    {Futures: "WHITE-P"},
		"red pack, reds":        {Futures: "RED-P"},
		"green pack, greens":    {Futures: "GREEN-P"},
		"blue pack, blues":      {Futures: "BLUE-P"},
		"gold pack, golds":      {Futures: "GOLD-P"},
		"2y bundle, 2yr bundle": {Futures: "BUNDLE2"},
		"3y bundle, 3yr bundle": {Futures: "BUNDLE3"},
		"4y bundle, 4yr bundle": {Futures: "BUNDLE4"},
		"5y bundle, 5yr bundle": {Futures: "BUNDLE5"},
	}
)

// AnyPack stands for four quarters from the month that the line names.
const AnyPack = "PACK"

// exchanges maps the country codes of Bloomberg's share tickers to one for each country.
var exchanges = map[string]string{
	"GY": "GR", "GR": "GR", "GF": "GR", "SW": "SW", "VX": "SW", "SE": "SW", "SM": "SM", "SQ": "SM", "FP": "FP",
	"NA": "NA", "IM": "IM", "FH": "FH", "BB": "BB", "LN": "LN", "AV": "AV", "SS": "SS", "PL": "PL", "US": "US",
}

// Country returns the one code that stands for the country of a share ticker's exchange, such as GR for GY.
func Country(exchange string) (string, bool) {
	country, ok := exchanges[strings.ToUpper(exchange)]
	return country, ok
}

// lexicon holds the token of each word and phrase.
var lexicon = func() map[string]token {
	tokens := map[string]token{}
	add := func(words string, t token) {
		for word := range strings.SplitSeq(words, ", ") {
			if _, taken := tokens[word]; taken {
				panic("the word " + word + " has two meanings")
			}
			tokens[word] = t
		}
	}
	for _, entry := range vocabulary {
		add(entry.words, token{kind: entry.kind, meaning: entry.meaning})
	}
	for words, strategy := range strategyNames {
		add(words, token{kind: strategyWord, strategy: strategy})
	}
	return tokens
}()

// Words lists the grammar's words that a misspelt one may stand for. Fillers are left out: to suggest one would
// drop a word that may matter.
func Words() []string {
	words := slices.DeleteFunc(slices.Sorted(maps.Keys(lexicon)), func(word string) bool {
		return lexicon[word].kind == fillerWord || utf8.RuneCountInString(word) < 3
	})
	const months = "jan feb mar apr may jun jul aug sep oct nov dec march june september december"
	return append(words, strings.Fields(months)...)
}
