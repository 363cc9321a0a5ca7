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
	"slices"
	"strconv"
	"strings"
)

// message is one message of a log.
type message struct {
	line int
	// text is the message as the log has it, without the line's prefix.
	text string
	fields
	// err is set if the message is incomplete, or its checksum or length is wrong.
	err error
}

const (
	soh             = "\x01"
	maxMessageBytes = 256 << 10
	beginString     = "8=FIX"
)

var (
	// separators are the ways in which logs write SOH, each before any other that it starts with.
	separators = []string{
		soh, " | ", " |", "| ", "|", "^A", "<SOH>", "␁", `\x01`, `\001`, `\u0001`, ", ", ",", "; ", ";", "^", "~", "\t",
	}
	// reportType finds a trade capture report that has lost its start.
	reportType = regexp.MustCompile(`(?:^|\D)35=AE[^=]{1,6}\d=`)

	errNoStart = errors.New("the FIX message has no BeginString (8): its start is cut off")
	errNoEnd   = errors.New("the FIX message has no CheckSum (10): it is cut short")
)

// IsLog reports whether text holds a FIX message.
func IsLog(text string) bool {
	start, _ := nextStart(text, 0)
	return start < len(text) || hasHeadlessReport(text)
}

func hasHeadlessReport(text string) bool {
	return strings.Contains(text, "35=AE") && reportType.MatchString(text)
}

// scan yields the messages of a log, whose bytes must be as they were sent. It passes over what stands between them.
func scan(log string) iter.Seq[message] {
	return func(yield func(message) bool) {
		line, end := 1, 0
		for start, separator := nextStart(log, 0); ; {
			for text := range strings.Lines(log[end:start]) {
				if hasHeadlessReport(text) &&
					!yield(message{line, strings.TrimSpace(text), fields{{msgType, tradeCapture}}, errNoStart}) {
					return
				}
				line += strings.Count(text, "\n")
			}
			if start == len(log) {
				return
			}
			next, nextSeparator := nextStart(log, start+1)
			m := cut(log[start:min(next, start+maxMessageBytes)], separator)
			m.line = line
			if !yield(m) {
				return
			}
			line += strings.Count(m.text, "\n")
			end = start + len(m.text)
			start, separator = next, nextSeparator
		}
	}
}

// nextStart returns where the next message begins and what separates its fields, or the length of the log.
func nextStart(log string, from int) (int, string) {
	for ; ; from++ {
		found := strings.Index(log[from:], beginString)
		if found < 0 {
			return len(log), ""
		}
		from += found
		version := strings.TrimPrefix(log[from+len(beginString):], "T")
		if len(version) < len(".4.4") || version[0] != '.' || version[2] != '.' {
			continue
		}
		for _, separator := range separators {
			rest, separated := strings.CutPrefix(version[len(".4.4"):], separator)
			if _, length := leadingTag(rest); separated && length > 0 {
				return from, separator
			}
		}
	}
}

// leadingTag reads "35=" at the start of text, and returns its length or 0.
func leadingTag(text string) (number tag, length int) {
	const mostDigits = 9
	for ; length < min(len(text), mostDigits) && '0' <= text[length] && text[length] <= '9'; length++ {
		number = number*10 + tag(text[length]-'0')
	}
	if length == 0 || text[0] == '0' || !strings.HasPrefix(text[length:], "=") {
		return 0, 0
	}
	return number, length + 1
}

// cut reads the message that text starts with.
func cut(text, separator string) message {
	m := split(text, separator)
	if m.err == nil {
		m.err = m.verify(separator)
	}
	// Free text may hold a line break, but only a right checksum shows that the next line is not another message.
	if m.err != nil && strings.Contains(m.text, "\n") {
		text, _, _ = strings.Cut(text, "\n")
		m = split(text, separator)
		m.err = errNoEnd
	}
	return m
}

// split reads the fields up to the checksum. A separator that no tag follows is part of a value, which is where a
// bar in free text belongs.
func split(text, separator string) message {
	m := message{text: text, fields: make(fields, 0, min(strings.Count(text, "="), 64))}
	valueStart := 0
	for at := 0; at < len(text); at += len(separator) {
		number, length := leadingTag(text[at:])
		if length > 0 {
			at += length
			valueStart = at
			m.fields = append(m.fields, field{tag: number})
		}
		last := &m.fields[len(m.fields)-1]
		switch size := m.dataLength(); {
		case number == checkSum:
			m.text = strings.TrimSuffix(text, strings.TrimLeft(text[at:], "0123456789"))
			last.value = m.text[at:]
			return m
		case length > 0 && size > 0:
			at += dataEnd(text[at:], separator, size)
			last.value = strings.ReplaceAll(text[valueStart:at], separator, soh)
		default:
			piece, _, _ := strings.Cut(text[at:], separator)
			at += len(piece)
			last.value = text[valueStart:at]
		}
	}
	m.err = errNoEnd
	return m
}

// dataLengths are the tags that give the length of the field after them, which may then hold any byte.
var dataLengths = []tag{90, 93, 95, 212, 348, 350, 352, 354, 356, 358, 360, 362, 364, 445, 618, 621, 1184, 1401, 1403}

// dataLength returns the length that was announced for the last field, or 0.
func (fs fields) dataLength() (size int) {
	if len(fs) > 1 && slices.Contains(dataLengths, fs[len(fs)-2].tag) {
		size, _ = strconv.Atoi(fs[len(fs)-2].value)
	}
	return size
}

// dataEnd counts each separator as the one byte that it stands for.
func dataEnd(text, separator string, size int) (end int) {
	for ; size > 0 && end < len(text); size-- {
		if strings.HasPrefix(text[end:], separator) {
			end += len(separator)
		} else {
			end++
		}
	}
	return end
}

// verify holds the message to its checksum and its body length, as it was sent with SOH.
func (m message) verify(separator string) error {
	counted := m.fields[:len(m.fields)-1]
	var sum byte
	length := 0
	for i, f := range counted {
		size := len(f.value) + len("="+soh)
		sum += '=' + soh[0]
		for number := f.tag; number > 0; number /= 10 {
			sum += '0' + byte(number%10)
			size++
		}
		for at := range len(f.value) {
			sum += f.value[at]
		}
		if i >= 2 {
			length += size
		}
	}
	stated := m.fields[len(counted)].value
	// A tool that writes bars may have counted them too.
	withBars := sum + byte(len(counted))*('|'-soh[0])
	n, err := strconv.Atoi(stated)
	if err != nil || n != int(sum) && (separator != "|" || n != int(withBars)) {
		const message = "the FIX checksum (10) is %.10q, but the message adds up to %03d: it is damaged or was edited"
		return fmt.Errorf(message, stated, sum)
	}
	if n, err := strconv.Atoi(m.get(bodyLength)); err != nil || n != length {
		return fmt.Errorf("the FIX body length (9) is %.10q, but the body has %d bytes", m.get(bodyLength), length)
	}
	return nil
}
