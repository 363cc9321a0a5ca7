package line

// grammar is every phrase of a line. At each place the first that fits is taken.
//
// A pattern names kinds of token, with | between alternatives. After one, ? makes it optional and * repeats it.
// Before one, & looks ahead for it and ! for its absence. <size|price> is a number that may have one of these roles,
// and <delta:percent> another kind of token in a role. What a word means by itself is in parser.word.
var grammar = compile([]phrase{
	// Who, and when
	{always, passOver, "greeting unknown?", ""},
	{always, asSubject, "who? <name:name|subject> &verb", ""},
	{always, asSubject, "<name:who> &verb", ""},
	{always, onTrade, "who <name:proper>", ""},
	{always, asParty, "party &term", ""},
	{hasSubject, asParty, "side <name:proper> &number", ""},
	{always, asParty, "party|counter <name:name> <share|size|price>? !option|list", ""},
	{always, asParty, "party|counter <name:name>", ""},
	{always, asParty, "party|counter <share|size> <name:unknown>", ""},
	{always, asParty, "<share|size|price> counter <name:name>", ""},
	{always, asParty, "<name:subject> party", ""},
	{inParties, asParty, "pause|and|slash* <name:unknown|symbol> <share|size|price>? !contract|verb|party", ""},
	{inParties, asParty, "pause|and|slash* <share> <name:unknown>", ""},
	{always, onTrade, "for|label counter? <name:name>", ""},
	{always, onTime, "at? clock zone*", ""},
	{always, onTime, "date day", ""},
	{hasProduct, onTime, "day at? clock zone*", ""},

	// T7's name of a contract
	{always, asT7Name, "t7 expiry strategy style right <strike> <version:digit>?", ""},
	{always, asT7Name, "t7 expiry strategy", ""},

	// The reference of an EFP or EFS
	{inExchange, onMarket, "market market|ref? at? <market>", ""},
	{inExchange, onTrade, "figurelabel at? <labelled>", ""},
	{inExchange, onTrade, "term", ""},
	{inExchange, onTrade, "at? <aside:percent>", ""},
	{inExchange, onReference, "versus &market", ""},
	{inExchange, onReference, "versus <market> !currency|reference|isin|aside", ""},
	{inExchange, onReference, "versus side?", ""},
	{inExchange | sided, onReference, "side &number|reference|isin|market", ""},
	{inExchange, onReference, "side? <amount>", ""},
	{inExchange, onReference, "kind <aside> &list|expiry", ""},
	{inExchange, onReference, "kind|market", ""},
	{inReference, onReference, "isin|currency", ""},
	{inReference | noProduct, onTrade, "expiry? symbol expiry?", ""},
	{inReference, passOver, "expiry|list|symbol|family|unknown|aside", ""},
	{inReference, onTrade, "at <price|aside>", ""},

	// The hedge, and the market's level
	{always, onTrade, "<aside:number|percent> aside !number|percent", ""},
	{always, onTrade, "<aside:number|percent> aside &number reference|currency", ""},
	{always, onTrade, "aside at? <aside:number|percent>", ""},
	{ofOptions, onHedge, "versus|ref? <delta> delta !number", ""},
	{ofOptions, onHedge, "<delta> delta", "write the delta as 28d"},
	{ofOptions, onHedge, "delta? <delta:percent|figure> delta?", ""},
	{ofOptions, onHedge, "delta <delta> !family|lots", ""},
	{ofOptions, onHedge, "delta <delta> &family", "write the delta as 28d"},
	{ofOptions | unstruck, passOver, "ref &symbol", ""},
	{ofOptions, onHedge, "cross <level> &figure|percent|delta", ""},
	{ofOptions, onHedge, "versus|ref|delta side? <hedge> lots contract* at? <level>", ""},
	{ofOptions | struck, onHedge, "versus|ref|delta versus|ref? side? contract* at? <level|hedge> lots? contract*", ""},
	{ofOptions, onHedge, "versus|ref|delta versus|ref? side? contract* at? <level|hedge> lots|family*", ""},
	{afterOption, onHedge, "<hedge|level|size|price> lots? expiry? symbol|family contract* &number|ref", ""},
	{afterOption, onHedge, "side? <hedge|level> lots? expiry? symbol|family contract*", ""},
	{afterOption, onHedge, "side? expiry? symbol|family contract* ref? at? <level|hedge> lots?", ""},
	{afterOption, onHedge, "side expiry? family", ""},
	{afterOption | hedged, onHedge, "side <hedge> &end|pause", "write the hedge as vs sell 560 @ 5812"},
	{afterOption | hedged, onTrade, "side <size|price> &end|pause", ""},
	{ofOptions, onHedge, "<level> ref !number|at|contract", ""},
	{ofOptions, onHedge, "versus|ref side? family?", ""},
	{always, passOver, "versus &expiry", ""},
	{always, onMarket, "market|ref|versus market|ref? contract* at? <market> family?", ""},

	// Strikes and legs
	{always, onTrade, "<count:leg> times|lots?", ""},
	{always, onTrade, "<size> right <strike> strike !number", ""},
	{always, onTrade, "<size> right &strike", ""},
	{always, onTrade, "<strike> strike", "write the strike as 3500c"},
	{always, onTrade, "strike <strike>", ""},
	{ofOptions, onTrade, "side <size|strike> right", ""},
	{always, onTrade, "side <size> &contract|list", ""},
	{ofOptions | closed, asClause, "expiry? right <price|strike>", ""},
	{ofOptions | closed, asClause, "expiry? <strike> right !strategy|ratio", ""},
	{ofOptions | closed, asClause, "expiry? right !strategy|ratio", ""},
	{ofOptions | unstruck, onTrade, "<strike|size> <strike|size> right !strategy|ratio", ""},
	{ofOptions | unstruck | named, onTrade, "<strike> right !list", ""},
	{ofOptions | unstruck | named, onTrade, "<strike> strategy|ratio !list", ""},
	{ofOptions, onTrade, "<strike|size|price> right", ""},
	{ofOptions | unstruck | firstClause, onTrade, "right <strike> !lots", ""},
	{ofOptions | unstruck, onTrade, "<strike:list>", ""},
	{always, onTrade, "legs at? <legs> pause|and|versus? <legs>", ""},
	{always, onTrade, "legs|at at? <legs:list>", ""},
	{always, onTrade, "<legs|sizes:list>", ""},
	{ofOptions, onOver, "expiry|strategy over", ""},
	{ofOptions | struck, asClause, "side expiry", ""},

	// Size and price
	{ofStrategy, onTrade, "<sizes> times <sizes> times <sizes>", ""},
	{ofStrategy, onTrade, "<sizes> times <sizes>", "write the price after @"},
	{always, onTrade, "paid <price> unit? for <size>", ""},
	{always, onTrade, "<price> paid for <size>", ""},
	{always, onTrade, "at currency? <price|level> currency?", ""},
	{always, onTrade, "currency <price>", ""},
	{always, onTrade, "<price> unit", ""},
	{always, onTrade, "<price> currency !number", ""},
	{always, onTrade, "<size|hedge> lots", ""},
	{always, onTrade, "cross <size|level|hedge> lots?", ""},
	{always, onTrade, "cross <price>", ""},
	{always, onTrade, "figurelabel at? <labelled>", ""},
	{always, onTrade, "<size|price|strike|level|hedge|delta|market|amount|aside>", ""},

	// Words that stand by themselves
	{always, onTrade, "contract|style|right|strategy|ratio|over|strike|figurelabel|side|paid|party|term|unit", ""},
	{always, onTrade, "pause|slash|and|against|times|lots|for|who|counter", ""},
})

// state is what the line, and its words so far, must be for a phrase to fit.
type state uint32

const always state = 0

const (
	ofOptions state = 1 << iota
	// ofStrategy is a line with a strategy's name or a ratio, and inExchange that of an EFP or EFS.
	ofStrategy
	inExchange
	inReference
	inParties
	firstClause
	// named, sided, struck and unstruck say whether the clause has a product or month, a side, and a strike.
	named
	sided
	struck
	unstruck
	// closed is a clause that has a number after its strikes, so that a further option starts another.
	closed
	hasProduct
	noProduct
	hasSubject
	// hedged is set by any word about a hedge.
	hedged

	afterOption = ofOptions | struck | hasProduct
)

// scope is what a phrase's words describe.
type scope uint8

const (
	onTrade scope = iota
	onHedge
	onMarket
	onOver
	onReference
	onTime
	asClause
	asSubject
	asParty
	asT7Name
	passOver
)

// kindNames are the kinds as patterns name them.
var kindNames = map[string]kind{
	"end": endOfLine, "proper": properWord, "subject": subjectWord, "unknown": unknownWord, "greeting": greetingWord,
	"pause": pauseWord, "slash": slashWord, "and": andWord, "number": numberWord, "digit": digitWord,
	"percent": percentFigure, "figure": deltaFigure, "list": listWord, "ratio": ratioWord, "contract": contractWords,
	"symbol": symbolWord, "isin": isinWord, "family": familyWord, "style": styleWord, "t7": t7NameWord,
	"day":    dayWord,
	"expiry": expiryWord, "option": optionWords, "right": rightWord, "strike": strikeLabel, "strategy": strategyWord,
	"over": overWord, "leg": legWord, "side": sideWord, "paid": paidWord, "verb": verbWord, "who": whoWord,
	"name": nameWord, "label": nameLabel, "party": partyWord, "counter": counterWord, "for": forWord, "at": atWord,
	"unit": unitWord, "currency": currencyWord, "legs": legsLabel, "times": timesWord, "cross": crossWord,
	"lots": lotsWord, "figurelabel": figureLabel, "aside": asideWord, "term": termWord, "clock": clockWord,
	"zone": zoneWord, "date": dateLabel, "versus": versusWord, "against": againstWord, "ref": refWord,
	"delta": deltaWord, "market": marketWord, "reference": referenceWord | exchangeWord, "kind": referenceWord,
}
