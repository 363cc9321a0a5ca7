package line

import (
	"iter"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
)

// Record is the text of one line of a file, or of one trade, with the number of its first line.
type Record struct {
	Line int
	Text string
}

// Records yields the lines that are neither blank nor comments, trimmed.
func Records(text string) iter.Seq[Record] {
	return func(yield func(Record) bool) {
		number := 0
		for each := range strings.Lines(text) {
			number++
			each = strings.TrimSpace(each)
			isComment := each == "#" || strings.HasPrefix(each, "# ") || strings.HasPrefix(each, "//") || IsFence(each)
			if each != "" && !isComment && !yield(Record{number, each}) {
				return
			}
		}
	}
}

// IsFence reports whether text is what a chat puts around a block of code.
func IsFence(text string) bool { return strings.HasPrefix(text, "```") && !strings.Contains(text, " ") }

// LooksLikeLines tells brokers' lines from a table that lacks its header. It is sure if no line could be a header.
func LooksLikeLines(text string) (looks, sure bool) {
	const mostLooked = 60
	var looked, trades, rows int
	for each := range Records(text) {
		if looked == mostLooked {
			break
		}
		looked++
		numbers, separators, priced := countMarks(each.Text)
		switch {
		case priced, numbers >= 2 && separators < 2:
			trades++
		case separators >= 2:
			rows++
		}
	}
	return trades > 0 && trades >= rows || looked == 1 && rows == 0, trades == looked && looked > 0
}

// countMarks counts the words with a number of two figures, and the marks that separate cells. A comma before a space
// is a sentence's, and one between digits a number's.
func countMarks(text string) (numbers, separators int, priced bool) {
	before := ""
	for word := range strings.SplitSeq(text, " ") {
		word = strings.TrimRight(word, ",;|")
		if figures := strings.TrimLeft(word, "@+-(x€."); figures != "" && isDigit(figures[0]) {
			numbers += min(len(figures)-1, 1)
			priced = priced || strings.Contains(word, "@") || lexicon[lower(before)].kind == atWord
		}
		before = strings.TrimSuffix(word, ":")
		for i, c := range []byte(word) {
			if c == ';' || c == '|' || c < ' ' || c == ',' && (i == 0 || !isDigit(word[i-1]) || !isDigit(word[i+1])) {
				separators++
			}
		}
	}
	return numbers, separators, priced
}

// noNames scans without a market, so that each product is an unknown word.
type noNames struct{}

func (noNames) Symbol(string) (is, goesOn bool)  { return false, false }
func (noNames) Strategy(string) *Strategy        { return nil }
func (noNames) Field(name string) (string, bool) { return name, true }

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

// joined is one trade.
type joined struct {
	Record
	// link is that of its first line, and last that of its last.
	link, last link
	// scanned is its first line, once that was needed.
	scanned *Text
}

// Join makes one record of the lines that make one trade. A blank line always ends a trade.
// It needs no market, so that a command and its gateway cut a file alike.
func Join(lines []Record) (trades []Record) {
	for from, to := 0, 1; from < len(lines); from, to = to, to+1 {
		for to < len(lines) && lines[to].Line == lines[to-1].Line+1 {
			to++
		}
		for _, each := range joinParagraph(lines[from:to]) {
			trades = append(trades, each.Record)
		}
	}
	return trades
}

func joinParagraph(lines []Record) []joined {
	trades := make([]joined, 0, len(lines))
	// A line such as "all for ACME" goes with each trade since the last such line. mostLines bounds that work.
	const mostLines = 20
	var sharedFrom, sharedTo int
	for _, each := range lines {
		next := joined{Record: each}
		if len(lines) > 1 || !strings.ContainsAny(each.Text, digits) {
			next.link = next.linkOf()
		}
		above := len(trades) - 1
		for next.link == net && above > 0 && trades[above].link == leg && trades[above-1].link == leg {
			above--
		}
		if next.link == part && above >= 0 && next.scan().speaker == trades[above].scan().speaker {
			next.Text = strings.Join(next.scan().message, " ")
		}
		isNew := above < 0 || next.link < leg || next.link == leg && !next.restates(&trades[above])
		switch {
		case next.link == idle:
		case next.link == part && above > 0 && each.Line-trades[above].Line < mostLines &&
			startsWith(each.Text, "all "):
			if len(trades) > sharedTo {
				sharedFrom, sharedTo = sharedTo, len(trades)
			}
			for at := sharedFrom; at < min(sharedTo, len(trades)); at++ {
				trades[at].add(next.Text)
			}
		case isNew && (above < 0 || !trades[above].awaitsTrade()):
			if above >= 0 {
				trades[above].scanned = nil
			}
			trades = append(trades, next)
		default:
			for _, each := range append(trades[above+1:], next) {
				trades[above].add(each.Text)
			}
			trades[above].last = next.link
			if trades[above].link == part && next.link != part {
				trades[above].link = alone
			}
			trades = trades[:above+1]
		}
	}
	return trades
}

func (j *joined) add(text string) {
	// Beyond the limit of a line, the rest cannot change the refusal.
	if len(j.Text) <= maxLineBytes {
		j.Text += " ; " + text
	}
}

func (j *joined) scan() *Text {
	if j.scanned == nil {
		j.scanned, _ = Scan(j.Text, noNames{}) // a line that is too long has no tokens
	}
	return j.scanned
}

// awaitsTrade reports whether a recap has begun with its parties.
func (j *joined) awaitsTrade() bool {
	return j.link == part && j.scan().tokens[0].is(partyWord|nameLabel)
}

// restates reports whether a line is a leg of the strategy above, or after its legs the hedge.
func (j *joined) restates(above *joined) bool {
	if above.link == heading || above.last == leg && !j.scan().options {
		return true
	}
	// ACME buys the options, and ACME sells their futures.
	who, _, _ := strings.Cut(j.Text, " ")
	who = lower(who)
	if lexicon[who].kind&^whoWord == 0 && isLetter(who[0]) && startsWith(above.Text, who+" ") &&
		!j.scan().options && above.scan().options && above.scan().has&(versusWord|deltaWord|deltaFigure) == 0 {
		return true
	}
	if !hasList(above.Text) || hasList(j.Text) || above.scan().has&(strategyWord|ratioWord) == 0 {
		return false
	}
	tokens := j.scan().tokens
	right := slices.IndexFunc(tokens, func(t token) bool { return t.is(rightWord) })
	isStrike := func(t token) bool { return right > 0 && t.withPoint == tokens[right-1].withPoint }
	hasStrike := func(t token) bool { return t.is(listWord) && slices.ContainsFunc(t.parts, isStrike) }
	// A line with its own account or id is a trade of its own.
	return j.scan().has&(nameLabel|forWord) == 0 &&
		(startsWith(j.Text, "leg") || slices.ContainsFunc(above.scan().tokens, hasStrike))
}

// startsWith takes any letter case.
func startsWith(text, start string) bool {
	return strings.EqualFold(text[:min(len(text), len(start))], start)
}

// hasList spares most lines a scan: it reports whether a slash or a dash stands between two digits.
func hasList(text string) bool {
	for i := 2; i < len(text); i++ {
		if (text[i-1] == '/' || text[i-1] == '-') && isDigit(text[i-2]) && isDigit(text[i]) {
			return true
		}
	}
	return false
}

func (j *joined) linkOf() link {
	words := strings.Fields(j.Text)
	known, ends := lexicon[trimmed(words[0]).lower], strings.HasSuffix(j.Text, ":")
	hasProduct := namesProduct(words)
	switch {
	case !hasProduct || len(words) == 1:
	case lexicon[lower(words[1])].kind == sideWord|verbWord && known.kind&^whoWord == 0,
		known.kind == sideWord|verbWord:
		return leg
	case !ends && isLetter(j.Text[0]) && known == entry{}:
		return alone // it starts with a product or a name
	}
	s := j.scan()
	if len(s.tokens) == 0 || s.ID != "" {
		return alone
	}
	const courtesies = endOfLine | greetingWord | pauseWord | whoWord | slashWord | andWord
	first := &s.tokens[0]
	mayHaveProduct := hasProduct || s.has&(symbolWord|isinWord|unknownWord) != 0 || len(s.Fields) > 0
	// A remark is no trade by itself. If it may change the one above, that must not pass without it.
	numbers, _, _ := countMarks(strings.Join(s.message, " "))
	isRemark := !hasProduct && numbers < 2 && s.has&(expiryWord|optionWords|isinWord|atWord) == 0
	switch {
	case len(s.Fields) == 0 && (s.has&^courtesies == 0 || first.is(greetingWord) && len(s.tokens) <= 3 &&
		numbers == 0 && s.has&^(courtesies|symbolWord|unknownWord|properWord) == 0):
		return idle
	case first.is(endOfLine):
		return part // it has only words such as reference.id=R7
	case ends && s.has&(strategyWord|ratioWord) != 0:
		return heading
	case first.meaning == "net" && !mayHaveProduct:
		return net
	case !mayHaveProduct, isRemark && s.has&(sideWord|paidWord|stopWord|numberWord|termWord|nameLabel) != 0,
		first.is(versusWord|againstWord) && !namesProduct(words[:min(len(words), 2)]),
		first.is(figureLabel) && first.is(legWord) && s.tokens[1].count() > 1,
		first.is(partyWord|nameLabel) && s.has&(atWord|optionWords|expiryWord) == 0:
		return part
	case s.stamp == nil && (first.is(sideWord|signedWord|legWord) || s.tokens[1].is(verbWord)):
		return leg
	}
	return alone
}

// namesProduct reports whether a word is a ticker with its month, or a month follows a word in capitals that is no side
// or size. Product codes such as P301 and FOR are also words of the grammar.
func namesProduct(words []string) bool {
	for i, word := range words {
		if root, _ := CutMonthCode(word); root != word && len(root) > 1 && isLetter(root[0]) &&
			table.MonthNamed(lower(word[:len(root)+1])) == 0 {
			return true
		}
		month, _, _ := strings.Cut(lower(words[min(i+1, len(words)-1)]), "/")
		_, isMonth := namedDate(month)
		if isMonth && i+1 < len(words) && strings.Trim(word, digits+"+-.,'xXkK") != "" && word != "LOTS" &&
			word[len(word)-1] != ':' && word == strings.ToUpper(word) &&
			(i > 0 || len(word) > 1 && lexicon[lower(word)].kind&verbWord == 0) {
			return true
		}
	}
	return false
}
