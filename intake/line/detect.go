package line

import (
	"iter"
	"slices"
	"strings"
)

// noNames scans without a market, so that each product is an unknown word.
type noNames struct{}

func (noNames) Symbol(string) (is, goesOn bool)  { return false, false }
func (noNames) Strategy(string) *Strategy        { return nil }
func (noNames) Field(name string) (string, bool) { return name, true }

// LooksLikeLines tells brokers' lines from a table that lacks its header.
func LooksLikeLines(text string) bool {
	const mostLooked = 50
	var looked, trades, rows int
	for each := range strings.Lines(text) {
		each = strings.TrimSpace(each)
		if each == "" || strings.HasPrefix(each+" ", "# ") || strings.HasPrefix(each, "//") {
			continue
		}
		if looked++; looked > mostLooked {
			break
		}
		scanned, _ := Scan(each, noNames{})
		numbers := 0
		for _, t := range scanned.tokens {
			if t.is(numberWord | listWord) {
				numbers++
			}
		}
		switch {
		case numbers > 0 && scanned.has&atWord != 0:
			trades++
		case separators(each) >= 2:
			rows++
		case numbers >= 2:
			trades++
		}
	}
	return trades > 0 && trades >= rows || looked == 1 && rows == 0
}

// separators counts the marks that separate cells. A comma before a space, or inside one number, is a sentence's.
func separators(text string) (count int) {
	for word := range strings.SplitSeq(text, " ") {
		if t := (token{text: strings.TrimRight(word, ",;")}); t.text != "" && !t.readNumber() && t.text != "|" {
			count += len(strings.FieldsFunc("."+t.text+".", func(r rune) bool { return strings.ContainsRune(",;|\t", r) })) - 1
		}
	}
	return count
}

// link says how a line of a file belongs to those above it.
type link uint8

const (
	// alone is a trade of its own, and heading names a strategy whose legs follow.
	alone link = iota
	heading
	// leg is a trade that may also be a leg, and idle has nothing but courtesies.
	leg
	idle
	// part goes on with the trade above, and net also makes one trade of the legs above it.
	part
	net
)

// Trades joins the lines of a paragraph that make one trade, and yields each trade with the place of its first line.
// It needs no market, so that a command and its gateway cut a file alike.
func Trades(lines []string) iter.Seq2[int, string] {
	type joined struct {
		first int
		text  string
		// last is the link of its last line.
		link, last link
	}
	var trades []joined
	for i, text := range lines {
		link := alone
		if len(lines) > 1 {
			link = linkOf(text)
		}
		above := len(trades) - 1
		for link == net && above > 0 && trades[above].link == leg && trades[above-1].link == leg {
			above--
		}
		switch {
		case link == idle:
		case above < 0, link < leg, link == leg && trades[above].link != heading &&
			!restates(text, trades[above].text, trades[above].last == leg):
			trades = append(trades, joined{first: i, text: text, link: link})
		default:
			for _, each := range append(trades[above+1:], joined{text: text}) {
				// Beyond the limit of a line, the rest cannot change the refusal.
				if len(trades[above].text) <= maxLineBytes {
					trades[above].text += " ; " + each.text
				}
			}
			trades[above].last = link
			trades = trades[:above+1]
		}
	}
	return func(yield func(int, string) bool) {
		for i := 0; i < len(trades) && yield(trades[i].first, trades[i].text); i++ {
		}
	}
}

// restates reports whether a line is a leg of the strategy that the text above names, or after its legs the hedge.
func restates(leg, above string, afterLeg bool) bool {
	strategy, _ := Scan(above, noNames{})
	if strategy.has&(strategyWord|ratioWord) == 0 {
		return false
	}
	scanned, fault := Scan(leg, noNames{})
	if fault != nil || afterLeg && strategy.options && !scanned.options {
		return fault == nil
	}
	right := slices.IndexFunc(scanned.tokens, func(t token) bool { return t.is(rightWord) })
	isStrike := func(t token) bool {
		return right > 0 && t.withPoint != 0 && t.withPoint == scanned.tokens[right-1].withPoint
	}
	return scanned.tokens[0].is(figureLabel) ||
		slices.ContainsFunc(strategy.tokens, func(t token) bool { return t.is(listWord) && slices.ContainsFunc(t.parts, isStrike) })
}

func linkOf(text string) link {
	const parts = partyWord | counterWord | nameLabel | refWord | deltaWord | marketWord | legsLabel | figureLabel |
		atWord | strikeLabel | clockWord | dateLabel | deltaFigure | percentFigure | termWord | sideWord | signedWord
	opening, rest, _ := strings.Cut(text, " ")
	second, _, _ := strings.Cut(rest, " ")
	ends, known := strings.HasSuffix(text, ":"), lexicon[trimmed(opening).lower]
	switch {
	case lexicon[lower(second)].kind&(sideWord|verbWord) == sideWord|verbWord && known.kind&^whoWord == 0:
		return leg // you buy
	case !ends && isLetter(text[0]) && known == entry{}:
		return alone // it starts with a product or a name
	}
	scanned, fault := Scan(text, noNames{})
	if fault != nil || scanned.ID != "" || scanned.stamp != nil {
		return alone
	}
	first := &scanned.tokens[0]
	hasProduct := scanned.has&(symbolWord|isinWord|unknownWord) != 0
	switch {
	case first.is(endOfLine|greetingWord) && len(scanned.tokens) <= 2 && len(scanned.Fields) == 0:
		return idle
	case ends && scanned.has&(strategyWord|ratioWord) != 0:
		return heading
	case first.meaning == "net" && !hasProduct:
		return net
	case first.is(versusWord | againstWord), first.is(figureLabel) && first.is(legWord) && scanned.tokens[1].count() > 1,
		!hasProduct && (first.is(parts|andWord) || strings.HasSuffix(opening, ":") && scanned.has&atWord == 0),
		first.is(partyWord|nameLabel) && scanned.has&(atWord|optionWords|expiryWord) == 0:
		return part
	case first.is(sideWord | signedWord | legWord):
		return leg
	}
	return alone
}
