package line

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

const (
	maxLineBytes = 4096
	// maxTokens holds 20 legs written in full. With maxWordBytes and maxSteps it bounds the work on one line.
	maxTokens    = 200
	maxWordBytes = 64
	maxSteps     = 500
	// longestPhrase is the most words in a phrase of the grammar or in a product's name.
	longestPhrase = 4
)

// Names tells the scanner what only the market and the blotter know.
type Names interface {
	// IsSymbol reports whether one word or several name a product.
	IsSymbol(words string) bool
	// IsStrategy reports whether a word is one of T7's short names.
	IsStrategy(word string) bool
	// Field returns the path of the trade's field that a header names.
	Field(header string) (path string, ok bool)
}

type token struct {
	kind kind
	// text is the token's own part of word, which is the place-th run of characters between spaces.
	text, word string
	place      int
	meaning    string
	strategy   *Strategy
	// expiries has two elements for a date whose day and month could be swapped.
	expiries []Expiry
}

// Text is a line cut into tokens.
type Text struct {
	// ID and Fields are known before the line is parsed.
	ID     string
	Fields []Field
	tokens []token
}

const digits = `\d[\d.,'’]*|[.,]\d+`

// compounds take apart words that are written without spaces. The first that fits, and leaves no unknown word, wins.
var compounds = []struct {
	pattern *regexp.Regexp
	apart   string
	// never are the kinds that the parts cannot be: 96s sells nothing, and VG1 is not one lot.
	never []kind
}{
	{whole(`x(` + digits + `)(k?)(?:x|lots?)?`), "x $1 $2", nil},
	{whole(`(` + digits + `)(k?)(?:x|×)`), "$1 $2 lots", nil},
	{whole(`([-+]\d+)x(.+)`), "$1 $2", nil},
	{whole(`([-+])(\d[\d.]*[cp]|[cp]\d[\d.]*)`), "${1}1 $2", nil},
	{whole(`([-+−]?(?:` + digits + `))(%?)([\pL]*)`), "$1 $2 $3", standAlone},
	{whole(`([\pL]+)(` + digits + `)(%?)`), "$1 $2 $3", standAlone},
	{whole(`([cp])(fly|spread|cal|ladder|condor)`), "$1 $2", nil},
	{whole(`(call|put)(fly|spd|cal|ladder|condor)`), "$1 $2", nil},
	{whole(`(\d+x[\d.x]+)(\pL+)`), "$1 $2", nil},
	{whole(`([hmuz]\d\d?)([hmuz]\d\d?)`), "$1 $2", nil},
	{whole(`((?:mar|jun|sep|dec)\d*)((?:mar|jun|sep|dec)\d*)`), "$1 $2", nil},
	{whole(`z/h`), "dec / mar", nil},
	{whole(`h/m`), "mar / jun", nil},
	{whole(`m/u`), "jun / sep", nil},
	{whole(`u/z`), "sep / dec", nil},
	{whole(`([\d.]+)v([\d.]+)`), "$1 v $2", nil},
	{whole(`(\w{2,}?)[._]?((?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\d\d)`), "$1 $2", nil},
	{whole(`(\pL\w+)[._]([a-z]\d\d?)`), "$1 $2", nil},
	{whole(`(.+?)([/–-])(.+)`), "$1 $2 $3", []kind{fillerWord, sideWord}},
}

var standAlone = []kind{sideWord, paidWord, symbolWord, fillerWord, typeWord}

var (
	strikeFirst = whole(`(` + digits + `)(c|p|calls?|puts?)`)
	ordinal     = whole(`(\d\d?)(st|nd|rd|th)`)
	rightFirst  = whole(`(c|p|calls?|puts?)(` + digits + `)`)
	ratioShape  = whole(`\d+(\.\d+)?((x|×|by|\*)\d+(\.\d+)?){1,3}|\d(:\d){1,3}`)
	isinShape   = whole(`[a-z]{2}[a-z\d]{9}\d`)
	bulletShape = whole(`•|\d\d?[.)]`)
	clockShape  = whole(`[\[(]?\d\d?:\d\d(:\d\d)?[\])]?`)
	nthShape    = whole(`c?([1-4])`)
	// tickerShape is what follows a root: one or two month codes, the root perhaps repeated, and an option's right.
	tickerShape = whole(`([fghjkmnquvxz]\d\d?)(?:([a-z\d]*?)([fghjkmnquvxz]\d\d?))?([cp]?)`)
)

func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`(?i)^(?:` + pattern + `)$`) }

type scanner struct {
	names Names
	// product is a word that names the product although the grammar has another use for it.
	product string
	tokens  []token
	// dated is set once the contract in hand has an expiry, after which 10/11/12 is three strikes.
	dated bool
	// beforeExpiry is set if the next word is an expiry.
	beforeExpiry bool
	// steps counts the words and parts of words that were tried.
	steps int
}

// Scan cuts a line into tokens. The Text holds the line's id even where there is a fault.
func Scan(text string, names Names) (*Text, *Fault) {
	scanned := &Text{}
	if len(text) > maxLineBytes {
		return scanned, Faultf("", "the line is longer than %d bytes", maxLineBytes)
	}
	words, fault := scanned.cut(text, names)
	if fault != nil {
		return scanned, fault
	}
	scanned.tokens = (&scanner{names: names}).scan(words[:min(len(words), maxTokens)])
	if max(len(words), len(scanned.tokens)) > maxTokens {
		return scanned, Faultf("", "the line has more than %d words", maxTokens)
	}
	for place, word := range words {
		// Some product codes are also words: FOR, DEC, CS.
		if startsExpiry(words[place+1:]) && names.IsSymbol(word) && !namesProduct(scanned.tokens, place) {
			scanned.tokens = (&scanner{names: names, product: word}).scan(words)
			break
		}
	}
	return scanned, nil
}

// spelledOut are the fields that the rest of a line depends on, with the words that stand before their values.
var spelledOut = map[string][]string{"price": {"@"}, "quantity": {"qty"}, "side": nil, "type": nil}

// cut returns the words between spaces, but for the id, a bullet, a chat's time stamp and the named fields.
func (t *Text) cut(text string, names Names) (words []string, fault *Fault) {
	all := strings.Fields(text)
	for i, word := range all {
		header, value, named := strings.Cut(word, "=")
		if named {
			words, fault = t.addField(words, header, value, names)
			if fault != nil {
				return nil, fault
			}
			continue
		}
		word = strings.TrimRight(word, ",;")
		switch {
		case i == 0 && bulletShape.MatchString(word):
		case (i == 0 || i == len(all)-1) && clockShape.MatchString(word):
		case len(words) == 0 && t.ID == "" && strings.HasSuffix(word, ":"):
			t.ID = strings.TrimSuffix(word, ":")
		default:
			words = append(words, strings.Fields(strings.ReplaceAll(word, "@", " @ "))...)
		}
	}
	return words, nil
}

func (t *Text) addField(words []string, header, value string, names Names) ([]string, *Fault) {
	path, ok := names.Field(header)
	if !ok {
		return nil, Faultf("", "%.40q is not a field of a trade", header)
	}
	before, spelled := spelledOut[path]
	tradeType, notType := trade.ParseType(value)
	switch {
	case path == "type" && notType == nil:
		return append(words, string(tradeType)), nil
	case path == "side" && lexicon[strings.ToLower(value)].kind == sideWord, len(before) > 0:
		return append(append(words, before...), value), nil
	case spelled && value == "":
		return words, nil
	case path == "id" && t.ID == "":
		t.ID = value
		return words, nil
	case slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Name == path }):
		return nil, Faultf(path, "%s is given twice", path)
	}
	t.Fields = append(t.Fields, Field{path, value})
	return words, nil
}

// namesProduct reports whether the product stands anywhere, known, or stands before a place, known or not.
func namesProduct(tokens []token, place int) bool {
	for i, t := range tokens {
		beforeExpiry := i+1 < len(tokens) && tokens[i+1].is(expiryWord)
		isAccount := i > 0 && tokens[i-1].is(forWord, accountWord) && !beforeExpiry
		switch {
		case t.kind == versusWord && t.place > place:
			return false
		case t.is(symbolWord, isinWord) && !isAccount, t.kind == unknownWord && t.place < place:
			return true
		}
	}
	return false
}

func (s *scanner) scan(words []string) []token {
	for place := 0; place < len(words); {
		tokens, used := s.phrase(words[place:])
		for _, t := range tokens {
			t.place = place
			t.word = strings.Join(words[place:place+used], " ")
			// A filler is kept only where it may be an account's name.
			if t.kind != fillerWord || s.last() == accountWord || s.last() == forWord {
				s.tokens = append(s.tokens, t)
			}
			s.dated = t.kind == expiryWord || s.dated && t.kind != symbolWord && t.kind != versusWord && !t.isSigned()
		}
		place += used
	}
	return s.tokens
}

func (s *scanner) last() kind {
	if len(s.tokens) == 0 {
		return endOfLine
	}
	return s.tokens[len(s.tokens)-1].kind
}

// phrase returns the tokens of the longest phrase at the start of words, and how many words that took.
func (s *scanner) phrase(words []string) (tokens []token, used int) {
	s.beforeExpiry = startsExpiry(words[1:])
	if words[0] == s.product && s.beforeExpiry {
		return []token{{kind: symbolWord, text: words[0]}}, 1
	}
	for used = min(longestPhrase, len(words)); used > 1; used-- {
		text := bare(strings.Join(words[:used], " "))
		if t, ok := lexicon[strings.ToLower(text)]; ok {
			t.text = text
			return []token{t}, used
		}
		if s.names.IsSymbol(text) {
			return []token{{kind: symbolWord, text: text}}, used
		}
	}
	word := words[0]
	if s.last() != atWord || !isNumber(word) {
		word = bare(word) // after "@", brackets are an accountant's minus
	}
	return s.word(word), 1
}

// bare drops the punctuation around a word.
func bare(word string) string {
	return cmp.Or(strings.TrimLeft(strings.TrimRight(word, `)]"'.,:;!?`), `(["'`), word)
}

// word returns the tokens of one word.
func (s *scanner) word(word string) []token {
	if len(word) > maxWordBytes {
		return []token{{kind: unknownWord, text: word}}
	}
	t := s.simple(word)
	t.text = cmp.Or(t.text, word)
	s.steps++
	if t.kind != unknownWord || s.steps > maxSteps {
		return []token{t}
	}
	if tokens := s.ticker(word); tokens != nil {
		return tokens
	}
	for _, compound := range compounds {
		if !compound.pattern.MatchString(word) {
			continue
		}
		var tokens []token
		for part := range strings.FieldsSeq(compound.pattern.ReplaceAllString(word, compound.apart)) {
			tokens = append(tokens, s.word(part)...)
		}
		if !anyIs(tokens, unknownWord) && !anyIs(tokens, compound.never...) {
			return tokens
		}
	}
	return []token{t}
}

// simple reads a word that is one token.
func (s *scanner) simple(word string) token {
	if t, ok := lexicon[strings.ToLower(word)]; ok {
		return t
	}
	if expiries := s.expiry(word); expiries != nil {
		return token{kind: expiryWord, expiries: expiries}
	}
	if m := strikeFirst.FindStringSubmatch(word); m != nil {
		return token{kind: strikeWord, text: m[1], meaning: lexicon[strings.ToLower(m[2])].meaning}
	}
	if m := rightFirst.FindStringSubmatch(word); m != nil {
		return token{kind: strikeWord, text: m[2], meaning: lexicon[strings.ToLower(m[1])].meaning}
	}
	if m := ordinal.FindStringSubmatch(word); m != nil {
		return token{kind: ordinalWord, text: m[1]}
	}
	tradeType, notType := trade.ParseType(word)
	switch {
	case isNumber(word):
		return token{kind: numberWord}
	case notType == nil:
		return token{kind: typeWord, meaning: string(tradeType)}
	case ratioShape.MatchString(word):
		return token{kind: ratioWord}
	case s.names.IsStrategy(word):
		return token{kind: strategyWord, strategy: &Strategy{Both: word, IsT7Name: true}}
	case s.names.IsSymbol(word):
		return token{kind: symbolWord}
	case isinShape.MatchString(word):
		return token{kind: isinWord}
	}
	return token{kind: unknownWord}
}

// ticker reads a root with its month codes: VGH6, FESXZ15, VGZ5VGH6, GXZ5H6, RXG6C, VG1, FESXc1.
func (s *scanner) ticker(word string) []token {
	for cut := min(len(word)-1, 12); cut > 1; cut-- {
		root := word[:cut]
		rest := word[cut:]
		m := tickerShape.FindStringSubmatch(rest)
		nth := nthShape.FindStringSubmatch(rest)
		if m == nil && (nth == nil || s.beforeExpiry) || !s.names.IsSymbol(root) {
			continue
		}
		tokens := []token{{kind: symbolWord, text: root}}
		if m == nil {
			return append(tokens, token{kind: expiryWord, text: rest, expiries: []Expiry{{Nth: int(nth[1][0] - '0')}}})
		}
		if m[2] != "" && !strings.EqualFold(m[2], root) {
			continue
		}
		for _, code := range []string{m[1], m[3]} {
			if code != "" {
				tokens = append(tokens, token{kind: expiryWord, text: code, expiries: monthCode(code)})
			}
		}
		if m[4] != "" {
			tokens = append(tokens, s.word(m[4])...)
		}
		return tokens
	}
	return nil
}

func (t token) isSigned() bool { return t.kind == numberWord && strings.IndexAny(t.text, "+-−") == 0 }
