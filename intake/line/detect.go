package line

import (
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
	// alone is a trade of its own, and leg one that may also be a leg.
	alone link = iota
	leg
	// heading names a strategy whose legs follow.
	heading
	// part goes on with the trade above, and net also makes one trade of the legs above it.
	part
	net
)

// Starts returns, for each line of a paragraph, the place of the line at which its trade starts.
// It needs no market, so that a command and its gateway cut a file alike.
func Starts(lines []string) []int {
	starts := make([]int, len(lines))
	if len(lines) == 1 {
		return starts
	}
	legs, head := 0, -1
	for i, text := range lines {
		starts[i] = i
		link := linkOf(text)
		switch {
		case link == net && legs > 1:
			for at := i - legs; at <= i; at++ {
				starts[at] = starts[i-legs]
			}
		case i > 0 && (link >= part || link == leg && (starts[i-1] == head || restates(text, lines[starts[i-1]]))):
			starts[i] = starts[i-1]
		case link == heading:
			head = i
		}
		if legs++; link != leg && (link != part || legs == 1) {
			legs = 0
		}
	}
	return starts
}

// restates reports whether a leg is one of the strategy that a line above names.
func restates(leg, above string) bool {
	strategy, _ := Scan(above, noNames{})
	if strategy.has&(strategyWord|ratioWord) == 0 {
		return false
	}
	scanned, _ := Scan(leg, noNames{})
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
