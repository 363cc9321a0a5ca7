package line

import (
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// kind is what a token is to the grammar. A token may be of several kinds.
type kind uint64

const (
	endOfLine kind = 1 << iota
	unknownWord
	// A proper word is an unknown one that starts with a capital, and a subject one that can do what a verb says.
	properWord
	subjectWord
	// A filler can never change a trade. A stop word, such as "not" or "bid", can, so it refuses the line.
	fillerWord
	stopWord
	greetingWord
	pauseWord
	slashWord
	andWord

	numberWord
	signedWord
	digitWord
	percentFigure
	deltaFigure
	listWord
	ratioWord
	scaleWord
	minusWord
	percentWord

	symbolWord
	isinWord
	familyWord
	styleWord
	flexWord
	t7NameWord
	expiryWord
	// A day word is an expiry word that has a day.
	dayWord
	ordinalWord
	rightWord
	strikeLabel
	strategyWord
	overWord

	// A leg word starts a clause.
	legWord
	sideWord
	paidWord
	// A verb is a side that may follow a name.
	verbWord
	whoWord
	nameWord
	nameLabel
	partyWord
	counterWord
	forWord

	atWord
	unitWord
	currencyWord
	legsLabel
	timesWord
	crossWord
	lotsWord
	figureLabel
	asideWord
	// A term says something of the whole trade by itself. Its meaning is a field and a value.
	termWord
	clockWord
	zoneWord
	dateLabel

	versusWord
	againstWord
	refWord
	deltaWord
	marketWord
	referenceWord
	exchangeWord

	contractWords = symbolWord | isinWord | familyWord | expiryWord | flexWord
	optionWords   = rightWord | strategyWord | ratioWord | overWord
)

// vocabulary is every word and phrase of the grammar, in lower case. A new synonym needs only its place here.
var vocabulary = []struct {
	kind    kind
	meaning string
	words   string
}{
	{sideWord, "BUY", "b, mine, long, buy the 1, buys the 1, buying the 1, kauf, kaufe, kaufen, achat, j'achète"},
	{sideWord, "SELL", "s, yours, short, sell the 1, sells the 1, verkauf, verkaufe, verkaufen, vente"},
	{sideWord | verbWord, "BUY", "buy, buys, buying, bought, bot, bgt, bght, lift, lifts, lifted, took, takes, " +
		"taken, purchased, purchases, kauft, gekauft, achète, achètes, acheté, got hit, got given"},
	{sideWord | verbWord, "SELL", "sell, sells, selling, sold, sld, hit, hits, given, writes, verkauft, vend, " +
		"vends, vendu, got lifted, got taken"},
	{paidWord | verbWord, "BUY", "pay, pays, paying, paid, pd"},
	{whoWord, "", "i, i'm, we, we're, you, you're, u, he, she, they, me, us, client, cust, customer, paper, ich, " +
		"wir, kunde, ur, je, tu"},
	{partyWord, "BUY", "buyer, buyers, b:, buy side, bought by, käufer"},
	{partyWord, "SELL", "seller, sellers, s:, sell side, sold by, verkäufer"},
	{counterWord, "BUY", "to"},
	{counterWord, "SELL", "from, von"},
	{counterWord, "", "with, cpty, counterparty, cp, c/p, facing"},
	{forWord, "", "for, für"},
	{nameLabel, "account", "account, acct, acc, a/c, konto, for account, for acct, for a/c, obo, on behalf of"},
	{nameLabel, "give_up", "give up, give-up, giveup, g/u, gu, giving up, given up, gives up, clearer, clears at, " +
		"clearing"},
	{nameLabel, "trader", "trader"},
	{nameLabel, "id", "id, trade id, deal id, our ref, ticket"},
	{termWord, "position OPEN", "open, opening, to open, opens, eröffnung"},
	{termWord, "position CLOSE", "close, closing, to close, closes"},
	{termWord, "capacity CUSTOMER", "agency, as agent"},
	{termWord, "capacity PRINCIPAL", "principal"},
	{termWord, "capacity MARKET_MAKER", "market maker"},

	{familyWord, string(Futures), "future, futures, fut, futs, f, ssf"},
	{familyWord, string(Shares), "shares, share, shs, sh, stock, aktien"},
	{familyWord, string(Dividends), "divs, div, dividend, dividends, ssdf"},
	{familyWord, string(TotalReturn), "trf, trfs, total return"},
	{styleWord, string(European), "european, eu, euro style"},
	{styleWord, string(American), "american, amer, am"},
	{flexWord, "", "flex"},
	{t7NameWord, "", "si"},
	{expiryWord, "1", "front, front month"},
	{expiryWord, "2", "back, back month"},
	{figureLabel, "week", "week, wk, weekly, weeklies, wkly"},
	{figureLabel, "version", "version"},
	{rightWord, "CALL", "call, c, calls"},
	{rightWord, "PUT", "put, p, puts"},
	{strikeLabel, "", "strike, strikes, basispreis"},
	{overWord, "CALL", "call over, calls over, c over, c/o, to the call, to the calls, to call, for the call"},
	{overWord, "PUT", "put over, puts over, p over, p/o, to the put, to the puts, to put, for the put"},
	{overWord, "", "over"},
	{figureLabel | legWord, "aside", "leg"},

	{atWord, "", "@, at, px, price, priced, priced at, premium, prem, at a price of, avg, zu, preis, à"},
	{figureLabel, "net", "net, net price, net premium, net prem, package price"},
	{legsLabel, "", "legs, leg prices, leg px, legged, prices, split, splits"},
	{numberWord, "", "flat, even, evens, zero, zero cost, costless, even money"},
	{minusWord, "", "minus, neg"},
	{unitWord, "ticks", "tick, ticks, tix, t"},
	{unitWord, "cents", "cent, cents, ct"},
	{unitWord, "bp", "bp, bps, basis points"},
	{termWord, "premium BUY", "debit, db"},
	{termWord, "premium SELL", "credit, cr, receive, receives, receiving, rec, collect, collects, collecting"},
	{currencyWord, "EUR", "eur, €, euros"},
	{currencyWord, "CHF", "chf"},
	{currencyWord, "USD", "usd, $"},
	{currencyWord, "GBP", "gbp, £"},
	{timesWord, "", "x, *, by"},
	{lotsWord, "", "lots, lot, contracts, contract, cts, times, a side, per leg, a leg, kontrakte, stück, stk, mal, " +
		"fois, up"},
	{figureLabel, "size", "qty, quantity, size, volume, menge"},
	{scaleWord, "1000", "k"},
	{scaleWord, "1000000", "m, mm, mn, mio, mln, mil, million"},
	{scaleWord, "1000000000", "bn, billion"},
	{percentWord, "", "%, pct"},

	{versusWord, "", "vs, v, v/s, w, w/, versus, against, agst, gegen, contre"},
	{versusWord, "into", "into"},
	{versusWord, "tied", "tt, tied, tied to, tied up, hedged, hedge, delta hedged, delta hedge, delta neutral, " +
		"covered, with delta, w/ delta, w delta, cross stock"},
	{refWord, "", "ref, reference, ref price, ref px, level, lvl, underlying, und"},
	{deltaWord, "", "delta, d, deltas, del"},
	{termWord, "live", "live, unhedged, naked, no delta, no hedge"},
	{marketWord, "screen", "mkt, market, screen"},
	{marketWord, "", "spot, cash, index level, custom index"},
	{asideWord, "", "vol, vols, iv, implied vol, y, yr, year, bro, brokerage, yield"},

	{termWord, "type BLOCK", "block, blocks, blocked, blocking, stpip"},
	{termWord, "type ENLIGHT", "enlight"},
	{termWord, "type QTPIP", "qtpip"},
	{termWord, "type VOLA", "vola"},
	{termWord, "type TAM", "tam, trade at market"},
	{termWord | exchangeWord, "type EFP_F", "efp-f, efp_f, efpf, efp fin, efp-fin"},
	{termWord | exchangeWord, "type EFP_I", "efp-i, efp_i, efpi, efp index, efp-index"},
	{termWord | exchangeWord, "type EFS", "efs, exchange for swap, exchange for swaps, invoice, invoice spread"},
	{termWord | exchangeWord, "efp", "efp, efps, exchange for physical, exchange for physicals"},
	{termWord | exchangeWord | figureLabel | refWord, "basis", "basis"},
	{termWord, "close", "tac, at close, at the close, on the close, index close, at index close, trade at close"},
	{referenceWord, "BASKET", "basket, cash basket, stock basket, stocks"},
	{referenceWord, "ETF", "etf"},
	{referenceWord, "BOND", "bond, bonds, cash bond, ctd, dbr, obl, bko, frtr, spgb"},
	{referenceWord, "REPO", "repo"},
	{referenceWord, "RATE_SWAP", "swap, swaps, irs"},
	{referenceWord, "SWAPTION", "swaption"},
	{referenceWord, "FX", "fx"},
	{termWord, "fixed SELL", "pay fixed, pays fixed, paying fixed, payer"},
	{termWord, "fixed BUY", "receive fixed, receives fixed, receiving fixed, rec fixed, receiver"},

	{termWord, "intended", "intended"},
	{dateLabel, "", "trade date, td"},
	{zoneWord, "Europe/Berlin", "cet, cest, fra, ffm, frankfurt, uhr"},
	{zoneWord, "Europe/London", "ldn, lon, london, uk, bst"},
	{zoneWord, "UTC", "utc, gmt"},
	{slashWord, "", "/, -"},
	{pauseWord, "", ",, ;, |, --, ->"},
	{andWord, "", "and, &, +, plus"},
	{greetingWord, "", "hi, hey, hello, morning, good morning, afternoon, thanks, thx, tks, ty, thank you, " +
		"cheers, regards, danke, merci"},
	{stopWord, "", "not, no, never, dont, don't, nobody, if, cancel, cancelled, canceled, cxl, bust, busted, amend, " +
		"bid, offer, offered, ask, indic, indicative, working, almost, tomorrow, yesterday, long roll, short roll, " +
		"was hit, was lifted, got paid, close long, close short, closing long, closing short, to close long, " +
		"to close short"},
	{fillerWord, "", "of, the, a, an, on, in, as, is, are, was, have, has, had, so, that, that's, thats, it, my, " +
		"our, your, just, now, today, please, pls, plz, ok, okay, yes, mate, guys, all, fyi, can, do, did, check, :, " +
		"=, done, dealt, agreed, cross, crossed, crossing, trade, traded, trades, trading, print, prints, printed, " +
		"filled, executed, confirm, confirms, confirmed, confirming, confirmation, to confirm, recap, to recap, " +
		"as follows, book, booked, booking, enter, kindly, already, also, then, per lot, o/c, type, deal, order, " +
		"another, more, further, separately, broken, skinny, got, on the follow, direction, gehandelt, " +
		"exchange, mid, time, product, side, structure, strategy, outright, listed, option, options, opt, opts, " +
		"each, total, package, expiry, exp, expiring, maturity, nominal, nom, notional, worth, value, pts, points, " +
		"eurex, tes, otc, index, comdty, equity, curncy, <index>, <comdty>, <equity>"},
}

// rewrites are words that stand for several.
var rewrites = map[string]string{
	"z/h": "dec/mar", "h/m": "mar/jun", "m/u": "jun/sep", "u/z": "sep/dec",
	"mars": "mar", "juin": "jun",
	"w1": "wk1", "w2": "wk2", "w3": "wk3", "w4": "wk4", "w5": "wk5",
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
	// Order gives the strikes, by their places from the lowest, in the order of T7's legs, where several would fit.
	Order []int
	// NeedsOver is set where desks differ on what the buyer buys, and NeedsRatio where the name leaves it out.
	NeedsOver, NeedsRatio bool
	// BuysAll turns each leg into a purchase.
	BuysAll bool
	// IsT7Name is set where the line has T7's own name, which is in Both.
	IsT7Name bool
}

var (
	diagonal = &Strategy{Calls: "CDIA", Puts: "PDIA"}
	calendar = &Strategy{Calls: "BLT", Puts: "BRT", Futures: "SPD", Diagonal: diagonal}
	// Spread is also what a bare ratio, or a bare pair of months, stands for.
	Spread = &Strategy{Calls: "BUL", Puts: "BER", Futures: "SPD", OverTime: calendar}
	// RiskReversal is also what "put over" alone stands for.
	RiskReversal = &Strategy{Both: "COMBO", NeedsOver: true}
	// Synthetic is also what a combo with one strike stands for.
	Synthetic    = &Strategy{Both: "CNV"}
	straddleTime = &Strategy{Both: "STDT", Diagonal: &Strategy{Both: "DIASTD"}}
	flyOverTime  = &Strategy{Calls: "BLTF", Puts: "BRTF"}
)

var strategyNames = []struct {
	words    string
	strategy *Strategy
}{
	{"spread, spreads, spd, sprd, spr, vertical", Spread},
	{"cs, c/s, callspread, cspd, bull call spread", &Strategy{Calls: "BUL", Right: trade.Call}},
	{"ps, p/s, putspread, pspd, bear put spread", &Strategy{Puts: "BER", Right: trade.Put}},
	{"ratio", &Strategy{Calls: "BUL", Puts: "BER", NeedsRatio: true}},
	{"calendar, calendars, cal, time spread", calendar},
	{"roll, rolls, rolling, rolled, switch", calendar},
	{"diagonal, diag, diagonal calendar", diagonal},
	{"straddle, straddles, strad, strd, strdl, stradd, ^", &Strategy{Both: "STD", OverTime: straddleTime}},
	{"straddle calendar, straddle cal, ^ cal, ^ calendar, strad cal, strad calendar, straddle swap", straddleTime},
	{"strangle, strangles, strang, strg, strgl, ^^", &Strategy{Both: "STG"}},
	{"synthetic, synthetics, synth, syn, fwd, forward", Synthetic},
	{"psc, ps collar, put spread collar", &Strategy{Both: "BER-C", Order: []int{1, 0, 2}}},
	{"stupid, stupids", &Strategy{Calls: "BUL", Puts: "BER", BuysAll: true}},
	{"jelly roll, jelly", &Strategy{Both: "JR"}},
	{"boxes", &Strategy{Both: "BOX"}},
	{"iron fly, iron butterfly, ifly", &Strategy{Both: "IBUT"}},
	{"iron condor", &Strategy{Both: "ICOND"}},
	{"ladder, ladders, ldr, tree", &Strategy{Calls: "CLAD", Puts: "PLAD", AnySteps: true}},
	{"condor, condors", &Strategy{Calls: "CCOND", Puts: "PCOND", Futures: "FCOND", AnySteps: true}},
	{"fly, flies, flys, butterfly, butterflies, bfly",
		&Strategy{Calls: "CBUT", Puts: "PBUT", Futures: "FBUT", OverTime: flyOverTime, AnySteps: true}},
	{"rr, r/r, risky, riskies, risk reversal, risk rev, collar", RiskReversal},
	// A pack's colour says only where it starts.
	{"pack, packs", &Strategy{Futures: AnyPack}},
	{"white pack, whites", &Strategy{Futures: "WHITE-P"}},
	{"red pack, reds", &Strategy{Futures: "RED-P"}},
	{"green pack, greens", &Strategy{Futures: "GREEN-P"}},
	{"blue pack, blues", &Strategy{Futures: "BLUE-P"}},
	{"gold pack, golds", &Strategy{Futures: "GOLD-P"}},
	{"2y bundle, 2yr bundle", &Strategy{Futures: "BUNDLE2"}},
	{"3y bundle, 3yr bundle", &Strategy{Futures: "BUNDLE3"}},
	{"4y bundle, 4yr bundle", &Strategy{Futures: "BUNDLE4"}},
	{"5y bundle, 5yr bundle", &Strategy{Futures: "BUNDLE5"}},
}

// AnyPack stands for four quarters from the month that the line names.
const AnyPack = "PACK"

// exchanges maps the exchange codes of Bloomberg's share tickers to their countries, as ISINs write them.
var exchanges = map[string]string{
	"GY": "DE", "GR": "DE", "GF": "DE", "SW": "CH", "VX": "CH", "SE": "CH", "SM": "ES", "SQ": "ES", "FP": "FR",
	"NA": "NL", "IM": "IT", "FH": "FI", "BB": "BE", "LN": "GB", "AV": "AT", "SS": "SE", "PL": "PT", "US": "US",
}

// Country returns the country of a share ticker's exchange, such as DE for GY, or "".
func Country(exchange string) string {
	if len(exchange) != 2 {
		return ""
	}
	return exchanges[strings.ToUpper(exchange)]
}

// entry is what the lexicon holds of a word or a phrase.
type entry struct {
	kind     kind
	meaning  string
	strategy *Strategy
	// goesOn is set where a longer phrase starts with these words.
	goesOn bool
}

var lexicon = func() map[string]entry {
	entries := map[string]entry{}
	add := func(words string, e entry) {
		for word := range strings.SplitSeq(words, ", ") {
			if entries[word].kind != 0 {
				panic("the word " + word + " has two meanings")
			}
			e.goesOn = entries[word].goesOn
			entries[word] = e
			for at := strings.LastIndexByte(word, ' '); at > 0; at = strings.LastIndexByte(word[:at], ' ') {
				start := entries[word[:at]]
				start.goesOn = true
				entries[word[:at]] = start
			}
		}
	}
	for _, row := range vocabulary {
		add(row.words, entry{kind: row.kind, meaning: row.meaning})
	}
	for _, row := range strategyNames {
		add(row.words, entry{kind: strategyWord, strategy: row.strategy})
	}
	return entries
}()

// IsWord reports whether a misspelt word may stand for this one. A filler does not count: to suggest one would drop
// a word that may matter.
func IsWord(lower string) bool {
	_, isMonth := namedDate(lower)
	return len(lower) > 2 && (isMonth || lexicon[lower].kind&^(fillerWord|stopWord|greetingWord|whoWord) != 0)
}
