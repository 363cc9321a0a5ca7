package line

import (
	"slices"
	"strings"
	"unicode"

	"github.com/tesgate/tesgate/trade"
)

// findProduct tells the product from names and from words of the grammar, where the market alone cannot.
func (s *scanner) findProduct() {
	tokens := append(s.tokens, token{entry: entry{kind: endOfLine}})
	s.tokens = tokens
	isProduct := func(t token) bool { return t.is(symbolWord | isinWord) }
	for i := range tokens[1:] {
		// BNP buys, CS sells
		starts := i == 0 || tokens[i-1].is(pauseWord|slashWord|fillerWord|andWord|whoWord)
		mayBeName := tokens[i].is(symbolWord|strategyWord) || tokens[i].is(termWord) && len(tokens[i].text) == 2
		if starts && mayBeName && tokens[i+1].is(verbWord) && (slices.ContainsFunc(tokens[i+1:], isProduct) ||
			tokens[i].is(symbolWord) && slices.ContainsFunc(tokens[:i], isProduct)) {
			tokens[i].entry = entry{kind: nameWord}
		}
	}
	for i := range tokens[1:] {
		if t := &tokens[i]; t.is(unknownWord) && tokens[i+1].is(verbWord|partyWord) && isSubject(t, &tokens[i+1]) {
			t.kind |= subjectWord
		} else if t.is(sideWord) && len(t.text) == 1 && tokens[i+1].is(properWord) &&
			slices.ContainsFunc(tokens[:i], isProduct) {
			t.kind, tokens[i+1].kind = partyWord, nameWord // B ACME S BOREAS
		}
	}
	end := slices.IndexFunc(tokens, func(t token) bool { return t.is(versusWord | endOfLine) })
	if slices.ContainsFunc(tokens[:end], isProduct) {
		return
	}
	// Some product codes are also words: FOR, DEC, CS. An unknown word is taken too, for the check to reject.
	product := ""
	for i := range tokens[1:] {
		t, next := &tokens[i], &tokens[i+1]
		beforeExpiry := next.is(expiryWord|t7NameWord) || next.isDay() && tokens[i+2].is(expiryWord)
		isCode, _ := s.symbol(t.text)
		if beforeExpiry && (isCode || t.isCodeLike()) && (product == "" || product == t.text) {
			product = t.text
			t.entry = entry{kind: symbolWord}
		}
	}
	for i := range tokens[1:] {
		if product == "" && tokens[i].isCodeLike() && !tokens[i+1].is(verbWord) {
			product = tokens[i].text
			tokens[i].kind = symbolWord
		}
	}
}

// isSubject tells "GS buy" and "gs buys" from "kindly buy", "Finally bought" and "Big buyer".
func isSubject(name, verb *token) bool {
	inLower := lower(verb.text)
	switch {
	case verb.is(partyWord):
		return name.text == strings.ToUpper(name.text)
	case strings.HasSuffix(inLower, "s") || strings.HasSuffix(inLower, "kauft"):
		return true
	case inLower == "buy" || inLower == "sell" || inLower == "pay":
		return name.text == strings.ToUpper(name.text) && verb.text == inLower
	}
	return name.is(properWord) && !strings.HasSuffix(lower(name.text), "ly")
}

func (t *token) isCodeLike() bool {
	ticker, _, _ := strings.Cut(t.text, " ")
	_, notCode := trade.ParseProductCode(ticker)
	return t.is(unknownWord) && notCode == nil
}

// fuse drops the fillers, and makes one token of each amount, figure, ratio, list and name.
func (t *Text) fuse(tokens []token) {
	tokens = fused(tokens, fuseFigure)
	for i := range tokens {
		each := &tokens[i]
		t.has |= each.kind
		// The CS of T7's name of a contract is its cash settlement.
		ofOptions := each.strategy != nil && each.strategy.Futures == "" && !tokens[max(i-2, 0)].is(t7NameWord)
		t.options = t.options || ofOptions || each.is(rightWord|overWord)
	}
	t.tokens = fused(tokens, t.fuseList)
	for i := range t.tokens {
		t.markLeg(i)
		t.has |= t.tokens[i].kind
	}
}

// fused lets join fold each token, with so many after it, into the last one kept. At 0 the token is kept as it is.
func fused(tokens []token, join func(kept, rest []token) (used int)) []token {
	kept := tokens[:0]
	for i := 0; i < len(tokens); {
		used := 0
		if len(kept) > 0 && !tokens[i].is(endOfLine) {
			used = join(kept, tokens[i:])
		}
		if used == 0 && !tokens[i].is(fillerWord) {
			kept = append(kept, tokens[i])
		}
		i += max(used, 1)
	}
	return kept
}

func fuseFigure(kept, rest []token) (used int) {
	last, t, next := &kept[len(kept)-1], &rest[0], &rest[1]
	afterNumber := last.is(numberWord)
	suffix := afterNumber && t.glued && (!next.glued || next.is(pauseWord|slashWord))
	switch {
	case afterNumber && t.is(scaleWord) && last.scale == "":
		last.scale = t.meaning
		last.kind &^= digitWord
	case afterNumber && t.is(percentWord):
		last.kind = percentFigure
	case afterNumber && t.is(deltaWord) && t.glued:
		last.kind = deltaFigure
	case last.is(deltaWord) && t.is(numberWord) && t.glued && !next.is(percentWord):
		*last = *t
		last.kind = deltaFigure
	case last.is(minusWord) && t.is(numberWord):
		*last = *t
		last.negate()
	case last.is(unknownWord|nameWord) && (t.is(unknownWord) || t.is(symbolWord) && !next.is(expiryWord|numberWord) &&
		t.text != strings.ToUpper(t.text)) && continuesName(kept, t):
		last.text = strings.TrimPrefix(last.text+" ", "client ") + t.text
		last.kind |= t.kind & subjectWord
	case last.is(sideWord) && lower(t.text) == "back" && !slices.ContainsFunc(slices.Concat(kept, rest), hasMonths):
		// "buy back" names no month.
	case suffix && t.is(timesWord):
		t.kind = lotsWord
		return 0
	case suffix && strings.EqualFold(t.text, "v"):
		t.kind = asideWord
		return 0
	case t.is(timesWord) && !t.glued && next.glued:
		t.kind = crossWord
		return 0
	default:
		return 0
	}
	return 1
}

// hasMonths reports whether a word shows that the line may have a front month and a back month.
func hasMonths(t token) bool { return t.is(strategyWord) || t.expiry.Nth == 1 }

// continuesName joins Goldman and Sachs. An account is one word, so that a stray one cannot make it another.
func continuesName(kept []token, t *token) bool {
	isAccount := len(kept) > 1 && kept[len(kept)-2].is(forWord|nameLabel)
	last := kept[len(kept)-1].text
	return last == "client" || !isAccount && unicode.IsUpper(rune(last[0])) && unicode.IsUpper(rune(t.text[0]))
}

func (t *Text) fuseList(kept, rest []token) (used int) {
	last, between, next := &kept[len(kept)-1], &rest[0], &rest[1]
	if !next.is(numberWord) || next.is(signedWord) || last.is(signedWord) {
		return 0
	}
	afterAt := len(kept) > 1 && kept[len(kept)-2].is(atWord|versusWord|refWord) && !between.glued
	both := listWord
	switch {
	case between.is(timesWord) && last.is(digitWord|ratioWord) && next.isRatio() && t.options && !afterAt:
		both = ratioWord
	case !last.is(numberWord|listWord) || afterAt || rest[2].is(lotsWord|deltaWord):
		return 0
	case between.is(slashWord) && (between.glued || between.text == "/" && next.scale == last.scale ||
		rest[2].is(optionWords)):
	case between.is(versusWord) && (rest[2].is(strategyWord) || rest[2].is(rightWord) && rest[3].is(strategyWord)):
	default:
		return 0
	}
	if last.parts == nil {
		last.parts = append(make([]token, 0, 2), *last)
	}
	last.kind = both
	last.parts = append(last.parts, *next)
	return 2
}

// markLeg makes a leg word of a side, a sign, a "vs" or an "and" that a further contract follows.
func (t *Text) markLeg(at int) {
	lead := &t.tokens[at]
	if lead.text == "to" && t.options && t.tokens[at+1].is(expiryWord) {
		lead.kind = versusWord // Dec 3200p to Mar 3200p
	}
	if !lead.is(sideWord|paidWord|signedWord|versusWord|andWord) || at > 0 && t.tokens[at-1].is(atWord) {
		return
	}
	wanted, numbers := rightWord|strategyWord|listWord|ratioWord, 2
	if !t.options {
		wanted, numbers = symbolWord|expiryWord|isinWord, 1
	}
	if lead.is(signedWord) {
		numbers--
	}
	for i := at + 1; numbers >= 0; i++ {
		switch next := &t.tokens[i]; {
		case next.is(wanted):
			if lead.is(versusWord) && t.options {
				lead.kind = againstWord
			}
			if !lead.is(versusWord) && (!lead.is(signedWord) || lead.may(countRole) != 0) {
				lead.kind |= legWord
			}
			return
		case next.is(numberWord):
			numbers--
		case next.is(expiryWord) && next.expiry.Year == 0:
			numbers++
		case next.is(sideWord) && i == at+1 && lead.is(versusWord|andWord):
		case !next.is(symbolWord|isinWord|expiryWord|flexWord|figureLabel|lotsWord|timesWord|crossWord|forWord) &&
			(!next.is(slashWord) || !t.tokens[i+1].is(expiryWord)):
			return
		}
	}
}
