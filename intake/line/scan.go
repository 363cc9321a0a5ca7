package line

import (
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
	maxSteps     = 2000
	digits       = "0123456789"
)

// Names tells the scanner what only the market and the blotter know.
type Names interface {
	// Symbol reports whether one word or several name a product, and whether a longer name starts with them.
	Symbol(words string) (is, goesOn bool)
	// Strategy returns the strategy that has this short name in T7, or nil.
	Strategy(word string) *Strategy
	// Field returns the path of the trade's field that a header names.
	Field(header string) (path string, ok bool)
}

type token struct {
	entry
	// text is the token's own part of word, which stands between spaces. glued is set on all parts but the first.
	text, word string
	glued      bool
	number
	// expiry has a second reading in swapped for a date such as 03/04/2027.
	expiry, swapped Expiry
	// parts are the numbers of a list or a ratio.
	parts []token
}

func (t *token) is(kinds kind) bool { return t.kind&kinds != 0 }

// Text is a line cut into tokens.
type Text struct {
	// ID and Fields are known before the line is parsed.
	ID     string
	Fields []Field
	// speaker and stamp are what a chat puts before a message.
	speaker string
	stamp   []string
	// message is the words after them.
	message []string
	tokens  []token
	// has is the kinds of all tokens, and options is set if the line is about any.
	has     kind
	options bool
}

// word is what stands between spaces, without the punctuation around it.
type word struct {
	text, lower              string
	opens, bracketed, pauses bool
}

type scanner struct {
	names  Names
	tokens []token
	// dated is set once the contract in hand has an expiry, after which 10/11/12 is three strikes.
	dated bool
	// steps counts the parts of words that were tried.
	steps int
}

var ornaments = strings.NewReplacer("−", "-", "–", "-", "—", "-", "×", "x", "’", "'",
	"Δ", "d", "δ", "d", "•", "-")

// Scan cuts a line into tokens. The Text holds the line's id even where there is a fault.
func Scan(text string, names Names) (*Text, *Fault) {
	t := &Text{}
	if len(text) > maxLineBytes {
		return t, Faultf("", "the line is longer than %d bytes", maxLineBytes)
	}
	if strings.ContainsFunc(text, func(r rune) bool { return r > '~' }) {
		text = ornaments.Replace(text)
	}
	if strings.Contains(text, ":") {
		text = halfDay.ReplaceAllString(text, "$1$2")
	}
	t.message = t.cutHead(strings.Fields(text), names)
	words, fault := t.cut(t.message, names)
	if fault != nil {
		return t, fault
	}
	s := scanner{names: names, tokens: make([]token, 0, len(words)+6)}
	for at := 0; at < len(words) && len(s.tokens) <= 2*maxTokens; {
		at += s.phrase(words[at:])
	}
	if len(words) > maxTokens || len(s.tokens) > 2*maxTokens {
		return t, Faultf("", "the line has more than %d words", maxTokens)
	}
	s.findProduct()
	t.fuse(s.tokens)
	return t, nil
}

// cutHead takes off a bullet, a chat's date and time, and an id or a speaker's name before a colon.
func (t *Text) cutHead(words []string, names Names) []string {
	if len(words) > 1 && isBullet(words[0], words[1]) {
		words = words[1:]
	}
	const longestStamp, longestName = 2, 4
	for at := range min(len(words), longestStamp) {
		_, isClock := readClock(trimmed(words[at]).lower)
		if isClock && (at == 0 || len(strings.Trim(words[0], "[("+digits+"-./,")) == 0 && len(words[0]) > 7) {
			t.stamp, words = words[:at+1], words[at+1:]
			break
		}
	}
	end := slices.IndexFunc(words[:min(len(words), longestName)], func(w string) bool { return w[len(w)-1] == ':' })
	if end < 0 || end == len(words)-1 {
		return words
	}
	label := strings.TrimSuffix(strings.Join(words[:end+1], " "), ":")
	s := scanner{names: names}
	s.phrase([]word{trimmed(words[0])})
	hasDigit := strings.ContainsAny(label, digits)
	switch {
	case len(s.tokens) == 0 || label == "":
		return words
	case end == 0 && hasDigit && !s.tokens[0].is(legWord) && (!s.tokens[0].is(symbolWord) || s.last().is(numberWord)),
		end == 0 && t.stamp == nil && label == strings.ToUpper(label) &&
			(s.tokens[0].is(unknownWord) || len(label) == 1 && !s.tokens[0].is(partyWord)):
		t.ID = label
	case end == 1 && hasDigit && slices.Contains([]string{"trade", "deal"}, lower(words[0])):
		t.ID = strings.TrimPrefix(label[len(words[0])+1:], "#")
	case !hasDigit && (s.tokens[0].is(unknownWord) || t.stamp != nil && end > 0 && s.tokens[0].is(contractWords)):
		t.speaker = label
	default:
		return words
	}
	return words[end+1:]
}

// isBullet tells a list's "1." or "-" from the sign of "- 2000".
func isBullet(first, next string) bool {
	mark := strings.TrimLeft(first, digits)
	return len(first) <= 3 && mark != first && (mark == "." || mark == ")") || first == "-" && !isDigit(next[0])
}

// spelledOut are the fields that the rest of a line depends on, with the words that stand before their values.
var spelledOut = map[string]string{"price": "@", "quantity": "qty", "id": "id", "side": "side", "type": "trade"}

// cut returns the words of the line, and keeps those of the form name=value as fields.
func (t *Text) cut(all []string, names Names) ([]word, *Fault) {
	words := make([]word, 0, len(all)+2)
	for _, text := range all {
		header, value, named := strings.Cut(text, "=")
		if named && header != "" {
			path, isField := names.Field(header)
			switch {
			case value == "" && (isField || lexicon[lower(header)].kind != 0):
				continue
			case spelledOut[path] != "":
				if tradeType, _ := trade.ParseType(value); path == "type" && tradeType != "" {
					value = string(tradeType)
				}
				words = append(words, trimmed(spelledOut[path]))
			case !isField && lexicon[lower(header)].kind != 0, lexicon[lower(header)].kind == partyWord:
				words = append(words, trimmed(header))
			case !isField:
				return nil, Faultf("", "%.40q is not a field of a trade", header)
			case slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Name == path }):
				return nil, Faultf(path, "%s is given twice", path)
			default:
				t.Fields = append(t.Fields, Field{path, value})
				continue
			}
			text = value
		}
		words = appendWord(words, text)
	}
	return words, nil
}

// appendWord sets an @ apart, and gives a leg such as +3500c or -put its ratio of 1.
func appendWord(words []word, text string) []word {
	if before, after, found := strings.Cut(text, "@"); found && text != "@" {
		return appendWord(appendWord(appendWord(words, before), "@"), after)
	}
	if text == "" {
		return words
	}
	w := trimmed(text)
	sign := w.text[:1]
	if (sign == "+" || sign == "-") && lexicon[strings.Trim(w.lower[1:], digits+".")].kind == rightWord {
		words = append(words, word{text: sign + "1", lower: sign + "1", opens: w.opens})
		w = word{text: w.text[1:], lower: w.lower[1:], pauses: w.pauses}
	}
	return append(words, w)
}

func trimmed(text string) word {
	core := text
	isPlain := func(c byte) bool { return isLetter(c) || isDigit(c) }
	// B: is the buyer, where B is a side.
	if (!isPlain(text[0]) || !isPlain(text[len(text)-1])) && (len(text) > 2 || lexicon[lower(text)].kind == 0) {
		core = strings.TrimLeft(strings.TrimRight(text, `)]"'.,:;!?*`), `(["'*#`)
	}
	if core == "" {
		return word{text: text[:1], lower: text[:1], pauses: lexicon[text[:1]].kind == 0}
	}
	w := word{text: core, lower: lower(core), opens: text[0] == '(' || text[0] == '['}
	if _, end, _ := strings.Cut(text, core); end != "" {
		w.bracketed = w.opens && end[0] == ')'
		w.pauses = strings.ContainsAny(end, ")],;!?")
	}
	if rewritten, ok := rewrites[w.lower]; ok {
		w.text, w.lower = rewritten, rewritten
	}
	return w
}

// lower keeps the length of the text, which strings.ToLower does not for a few letters such as İ.
// Beside one of those, only A to Z are changed.
func lower(text string) string {
	if inLower := strings.ToLower(text); len(inLower) == len(text) {
		return inLower
	}
	changed := []byte(text)
	for at, c := range changed {
		if isUpper(c) {
			changed[at] += 'a' - 'A'
		}
	}
	return string(changed)
}

var noToken token

func (s *scanner) last() *token {
	if len(s.tokens) == 0 {
		return &noToken
	}
	return &s.tokens[len(s.tokens)-1]
}

// phrase adds the tokens of the longest phrase at the start of words, and returns how many words that took.
func (s *scanner) phrase(words []word) (used int) {
	first := words[0]
	isShare := first.bracketed && s.last().is(nameWord|unknownWord|symbolWord) // from MS (2k)
	if first.opens && !s.last().is(atWord) && !isShare {
		s.add(token{entry: entry{kind: pauseWord}})
	}
	before, start := s.last(), len(s.tokens)
	t, used := s.longPhrase(words)
	isExchange := Country(first.text) != ""
	switch {
	case used > 1 && !before.is(nameLabel):
		s.add(t)
	case isExchange && before.is(symbolWord|unknownWord) && !strings.Contains(before.text, " ") && !s.dated:
		s.last().text += " " + strings.ToUpper(first.text)
		used = 1
	default:
		used = 1
		wasDated := s.dated
		if len(first.text) > maxWordBytes || !s.pieces(first, 0) {
			s.add(token{entry: entry{kind: unknownWord}, text: first.text, word: first.text})
			if first.text[0] != first.lower[0] {
				s.last().kind |= properWord
			}
		}
		if isName(before, &s.tokens[start], wasDated) {
			s.tokens = append(s.tokens[:start], token{entry: entry{kind: nameWord}, text: first.text, word: first.text})
			s.dated = wasDated
		}
		s.last().bracket(first.bracketed && len(s.tokens) == start+1, before.is(atWord))
	}
	if words[used-1].pauses {
		s.add(token{entry: entry{kind: pauseWord}})
	}
	return used
}

// isName reports whether the word that starts with t is a name, whatever else it could be.
func isName(before, t *token, dated bool) bool {
	const notNames = numberWord | percentFigure | clockWord | stopWord | pauseWord | slashWord
	const notParties = notNames | sideWord | verbWord | whoWord | fillerWord | familyWord | refWord | deltaWord |
		termWord | atWord | versusWord | referenceWord
	switch {
	case t.is(expiryWord) && (!dated || before.text == "to" && t.text != strings.ToUpper(t.text)):
		return false
	case before.is(nameLabel):
		return !t.is(counterWord)
	case before.is(forWord):
		isWord := !t.is(unknownWord|symbolWord) && !isUpper(t.text[0]) && t.text != "client" // for now, for me
		return !t.is(notNames) && (dated || !t.is(symbolWord)) && !isWord && t.text != "THE"
	}
	return before.is(partyWord|counterWord) && !t.is(notParties)
}

func (s *scanner) longPhrase(words []word) (longest token, used int) {
	text, inLower := words[0].text, words[0].lower
	for i := 1; i < len(words) && !words[i-1].pauses && !words[i].opens && len(text) < maxWordBytes; i++ {
		_, nameGoesOn := s.symbol(text)
		if !nameGoesOn && !lexicon[inLower].goesOn {
			break
		}
		text += " " + words[i].text
		inLower += " " + words[i].lower
		e := lexicon[inLower]
		if e.kind == 0 {
			if is, _ := s.symbol(text); is {
				e.kind = symbolWord
			}
		}
		if e.kind != 0 {
			longest, used = token{entry: e, text: text, word: text}, i+1
		}
	}
	return longest, used
}

func (s *scanner) symbol(text string) (is, goesOn bool) {
	head, middle, tail := cutDigits(text)
	if len(middle) < 2 && (middle == "" || !isLetter(middle[0])) || head != "" && tail == "" && isUnit(middle) {
		return false, false // a number is no name, even where a share has the symbol 34D
	}
	return s.names.Symbol(text)
}

func isUnit(word string) bool {
	return lexicon[lower(word)].kind&(deltaWord|scaleWord|timesWord|rightWord|unitWord|lotsWord) != 0
}

func (s *scanner) add(t token) {
	if t.is(expiryWord) && t.meaning != "" {
		t.expiry.Nth = t.meaning[0] - '0'
	}
	s.tokens = append(s.tokens, t)
	s.dated = t.is(expiryWord) || s.dated && !t.is(symbolWord|versusWord|signedWord|dateLabel)
}

// pieces adds the tokens of a word from a place on, each as long as the rest allows: 3500/3700cs, x2k, VGZ5H6.
func (s *scanner) pieces(w word, from int) bool {
	for end := len(w.text); end > from && s.steps < maxSteps; end-- {
		more := end < len(w.text)
		if more && isDigit(w.text[end-1]) && isDigit(w.text[end]) || more && end-from > 1 && w.text[end-1] == '/' {
			continue
		}
		s.steps++
		t := s.simple(w.text[from:end], w.lower[from:end], from > 0)
		t.word = w.text
		t.glued = from > 0
		if t.kind == 0 || (more || t.glued) && !t.is(pieceKinds) || t.glued && !mayFollow(s.last(), &t) {
			continue
		}
		count, dated := len(s.tokens), s.dated
		s.add(t)
		if !more || s.pieces(w, end) {
			return true
		}
		s.tokens, s.dated = s.tokens[:count], dated
	}
	return false
}

// pieceKinds may be parts of a word. A side may not: 96s sells nothing.
const pieceKinds = numberWord | scaleWord | percentWord | symbolWord | familyWord | expiryWord | rightWord |
	strategyWord | slashWord | pauseWord | timesWord | lotsWord | unitWord | currencyWord | figureLabel | asideWord |
	versusWord | refWord | deltaWord | zoneWord | clockWord

// mayFollow reports whether two tokens can be written with nothing between them.
func mayFollow(before, t *token) bool {
	switch {
	case before.is(pauseWord):
		return true
	case t.is(signedWord):
		return before.is(timesWord | currencyWord | deltaWord | slashWord)
	case before.is(symbolWord):
		return len(before.text) > 1 && t.is(expiryWord|slashWord|pauseWord)
	case t.is(symbolWord):
		return before.is(expiryWord | slashWord)
	case before.is(numberWord):
		return !t.is(numberWord|expiryWord) && !isLetter(before.text[0])
	case isLetter(before.text[len(before.text)-1]) && isLetter(t.text[0]):
		return before.is(scaleWord) || before.is(expiryWord) && t.is(expiryWord) ||
			before.is(rightWord) && t.is(strategyWord)
	}
	return true
}

// simple reads text as one token, whose kind is 0 if it is none.
func (s *scanner) simple(text, inLower string, glued bool) token {
	t := token{text: text}
	if !isDigit(text[0]) {
		t.entry = lexicon[inLower]
	}
	short, dotted := strings.CutSuffix(inLower, ".")
	if dotted && lexicon[short].kind&(versusWord|refWord|familyWord) != 0 {
		t.entry = lexicon[short] // ref.3488
	}
	afterSymbol := glued && s.last().is(symbolWord)
	switch nth := strings.TrimPrefix(inLower, "c"); {
	case afterSymbol && len(nth) == 1 && '1' <= nth[0] && nth[0] <= '4':
		t.kind, t.meaning = expiryWord, nth
	case afterSymbol && (text == "." || text == "_"):
		t.kind = slashWord
	case glued && text == ":":
		t.kind = timesWord
	}
	if t.kind != 0 || s.date(&t, inLower) || t.readNumber() {
		return t
	}
	_, isClock := readClock(inLower)
	isSymbol, _ := s.symbol(text)
	if isLetter(text[0]) && !glued {
		t.strategy = s.names.Strategy(text)
	}
	switch {
	case isClock:
		t.kind, t.meaning = clockWord, inLower
	case t.strategy != nil:
		t.kind = strategyWord
	case isSymbol:
		t.kind = symbolWord
	case len(text) == 12 && isinShape.MatchString(inLower):
		t.kind = isinWord
	}
	return t
}

var isinShape = regexp.MustCompile(`^[a-z]{2}[a-z\d]{9}\d$`)

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isUpper(c byte) bool  { return 'A' <= c && c <= 'Z' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

// cutDigits parts a word into the digits at its start, those at its end, and what lies between.
func cutDigits(text string) (head, middle, tail string) {
	from, to := 0, len(text)
	for from < to && isDigit(text[from]) {
		from++
	}
	for to > from && isDigit(text[to-1]) {
		to--
	}
	return text[:from], text[from:to], text[to:]
}
