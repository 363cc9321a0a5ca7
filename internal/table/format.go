package table

import (
	"slices"
	"strings"
)

// cellType is what a sheet knows of a cell. All but text are held in canonical form.
type cellType uint8

const (
	textCell cellType = iota
	numberCell
	percentCell
	faultyCell   // has no value that can be trusted; the row says why
	dateCell     // a day, an instant or a time of day
	monthCell    // a day shown as Mar-27
	yearlessCell // a day shown as 27-Mar
)

// builtInFormat follows ECMA-376, part 1, 18.8.30.
func builtInFormat(id int) cellType {
	switch {
	case id == 9 || id == 10:
		return percentCell
	case id == 16:
		return yearlessCell
	case id == 17:
		return monthCell
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 45 && id <= 47, id >= 50 && id <= 58:
		return dateCell
	}
	return numberCell
}

func customFormat(code string) cellType {
	var symbols []byte
	code = strings.ToLower(code)
	for i := 0; i < len(code) && code[i] != ';'; i++ {
		switch code[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += strings.IndexByte(code[i+1:], '"') + 1
		case '[':
			i += strings.IndexByte(code[i+1:], ']') + 1
		default:
			symbols = append(symbols, code[i])
		}
	}
	has := func(chars string) bool { return strings.ContainsAny(string(symbols), chars) }
	switch {
	case has("%"):
		return percentCell
	case has("0#?") && !has(":"), !has("ymdh"):
		return numberCell
	case has("y") && !has("d"):
		return monthCell
	case has("d") && !has("y"):
		return yearlessCell
	}
	return dateCell
}

// cellFormat is what a style makes of a number.
type cellFormat struct {
	typ cellType
	// mask is the format of a code that is stored as a number, such as 000000 or "AC"000. A NUL stands for each digit.
	mask string
}

// maskOf returns the mask of a format that has only zeros and fixed text, and "" for any other.
func maskOf(code string) string {
	code, _, _ = strings.Cut(code, ";")
	var mask []byte
	for i := 0; i < len(code); i++ {
		switch c := code[i]; {
		case c == '0':
			mask = append(mask, 0)
		case c == '"':
			literal, _, _ := strings.Cut(code[i+1:], `"`)
			mask = append(mask, literal...)
			i += len(literal) + 1
		case c == '\\' && i+1 < len(code):
			i++
			mask = append(mask, code[i])
		case c == '_':
			i++
		case c == '-' || c == ' ':
			mask = append(mask, c)
		default:
			return ""
		}
	}
	if len(mask) < 2 || len(mask) > maxNameBytes || !slices.Contains(mask, 0) {
		return ""
	}
	return string(mask)
}

// masked shows a whole number as a spreadsheet does: from the right, with surplus digits in the first place.
func masked(digits, mask string) string {
	first := strings.IndexByte(mask, 0)
	shown := []byte(mask)
	for i := len(shown) - 1; i >= first; i-- {
		switch {
		case shown[i] != 0:
		case digits == "":
			shown[i] = '0'
		default:
			shown[i] = digits[len(digits)-1]
			digits = digits[:len(digits)-1]
		}
	}
	return strings.TrimSpace(string(shown[:first]) + digits + string(shown[first:]))
}
