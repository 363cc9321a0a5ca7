// Package fix finds FIX messages in a log or a request body, and reads the trades that they report.
//
// It has no session and no dictionary. An engine such as quickfixgo wants SOH and a dictionary that lists every
// field of a repeating group, and logs come with neither.
package fix

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strconv"
	"strings"
)

// Field is one tag with its value.
type Field struct {
	Tag   Tag
	Value string
}

// Message is one message of a log.
type Message struct {
	Line int
	// Text is the message as the log has it, without the line's prefix.
	Text   string
	Fields Fields
	// Err is set if the message is incomplete, or its checksum or length is wrong.
	Err error
}

const (
	soh             = "\x01"
	maxMessageBytes = 256 << 10
	// delimiters are the ways in which logs write SOH.
	delimiters = `\x01| ?\| ?|\^A|<SOH>|␁|\\x01|\\001|\\u0001`
)

var (
	// messageStart has the delimiter as its group.
	messageStart = regexp.MustCompile(`8=FIXT?\.\d\.\d(` + delimiters + `)\d+=`)
	// reportType finds a trade capture report that has lost its start.
	reportType = regexp.MustCompile(`(?:^|\D)35=AE(` + delimiters + `)\d+=`)

	errNoStart = errors.New("the FIX message has no BeginString (8): its start is cut off")
	errNoEnd   = errors.New("the FIX message has no CheckSum (10): it is cut short")
)

// IsLog reports whether text holds a FIX message.
func IsLog(text string) bool {
	return strings.Contains(text, "8=FIX") && messageStart.MatchString(text) ||
		strings.Contains(text, "35=AE") && reportType.MatchString(text)
}

// Scan yields the messages of a log, whose bytes must be as they were sent. It passes over what stands between them.
func Scan(log string) iter.Seq[Message] {
	return func(yield func(Message) bool) {
		line := 1
		for log != "" {
			start, delimiter := nextStart(log)
			for text := range strings.Lines(log[:start]) {
				stump := reportType.FindStringSubmatch(text)
				if stump != nil {
					text := strings.TrimSpace(text)
					if !yield(Message{line, text, Fields{{MsgType, tradeCaptureReport}}, errNoStart}) {
						return
					}
				}
				line += strings.Count(text, "\n")
			}
			if start == len(log) {
				return
			}
			m := cut(log[start:], delimiter)
			m.Line = line
			line += strings.Count(m.Text, "\n")
			log = log[start+len(m.Text):]
			if !yield(m) {
				return
			}
		}
	}
}

// nextStart returns where the next message begins, or the length of the log.
func nextStart(log string) (int, string) {
	for from := 0; ; from++ {
		found := strings.Index(log[from:], "8=FIX")
		if found < 0 {
			return len(log), ""
		}
		from += found
		head := log[from:min(len(log), from+32)]
		at := messageStart.FindStringSubmatchIndex(head)
		if at != nil && at[0] == 0 {
			return from, head[at[2]:at[3]]
		}
	}
}

// cut reads the message that log starts with.
func cut(log, delimiter string) Message {
	next, _ := nextStart(log[1:min(len(log), maxMessageBytes)])
	text := log[:1+next]
	m, whole := upToTrailer(text, delimiter)
	// Free text may hold a line break, but only a right checksum shows that the next line is not another message.
	if !whole || m.Err != nil && strings.Contains(m.Text, "\n") {
		text, _, _ = strings.Cut(text, "\n")
		return Message{Text: text, Fields: split(text, delimiter), Err: errNoEnd}
	}
	return m
}

func upToTrailer(text, delimiter string) (Message, bool) {
	trailer := strings.Index(text, delimiter+"10=")
	if trailer < 0 {
		return Message{}, false
	}
	end := trailer + len(delimiter+"10=")
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	m := Message{Text: text[:end], Fields: split(text[:end], delimiter)}
	m.Err = m.verify(delimiter)
	return m, true
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// split takes a delimiter that no tag follows as part of a value, which is where a bar in free text belongs.
func split(text, delimiter string) Fields {
	var fields Fields
	valueStart := 0
	offset := 0
	for piece := range strings.SplitSeq(text, delimiter) {
		number, value, found := strings.Cut(piece, "=")
		tag, err := strconv.ParseUint(number, 10, 31)
		switch {
		case found && err == nil && number[0] != '0':
			valueStart = offset + len(number) + 1
			fields = append(fields, Field{Tag(tag), value})
		case len(fields) > 0:
			fields[len(fields)-1].Value = text[valueStart : offset+len(piece)]
		}
		offset += len(piece) + len(delimiter)
	}
	return fields
}

// verify holds the message to its checksum and its body length, as it was sent with SOH.
func (m Message) verify(delimiter string) error {
	counted := m.Fields[:len(m.Fields)-1]
	stated := m.Fields[len(m.Fields)-1].Value
	var sum byte
	length := 0
	for i, f := range counted {
		text := strconv.Itoa(int(f.Tag)) + "=" + f.Value + soh
		for _, c := range []byte(text) {
			sum += c
		}
		if i >= 2 {
			length += len(text)
		}
	}
	computed := fmt.Sprintf("%03d", sum)
	// A tool that writes bars may have counted them too.
	withBars := fmt.Sprintf("%03d", sum+byte(len(counted))*('|'-1))
	if stated != computed && (delimiter != "|" || stated != withBars) {
		return fmt.Errorf("the FIX checksum (10) is %.10q, but the message adds up to %s: it is damaged or was edited",
			stated, computed)
	}
	statedLength := m.Fields.Get(BodyLength)
	if n, err := strconv.Atoi(statedLength); err != nil || n != length {
		return fmt.Errorf("the FIX body length (9) is %.10q, but the body has %d bytes", statedLength, length)
	}
	return nil
}
