package table

import (
	"bytes"
	"strings"
)

// cellType is what a sheet knows of a cell. All but text are held in canonical form.
type cellType uint8

const (
	textCell cellType = iota
	numberCell
	percentCell
	faultyCell   // has no value that can be trusted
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

// cellFormat is what a style makes of a number.
type cellFormat struct {
	typ cellType
	// mask is the format of a code that is stored as a number, such as 000000 or "AC"000. A NUL stands for each digit.
	mask string
}

// customFormat reads a format's first section. It has a mask if it has only zeros and fixed text.
func customFormat(code string) cellFormat {
	var symbols, mask []byte
	for i := 0; i < len(code) && code[i] != ';'; i++ {
		switch c, rest := code[i], code[i+1:]; c {
		case '"':
			literal, _, _ := strings.Cut(rest, `"`)
			mask = append(mask, literal...)
			i += len(literal) + 1
		case '\\':
			mask = append(mask, rest[:min(len(rest), 1)]...)
			i++
		case '_':
			i++
		case '*':
			symbols = append(symbols, c)
			i++
		case '[':
			symbols = append(symbols, c)
			i += strings.IndexByte(rest, ']') + 1
		case '0':
			symbols = append(symbols, c)
			mask = append(mask, 0)
		default:
			symbols = append(symbols, c)
			mask = append(mask, c)
		}
	}
	symbols = bytes.ToLower(symbols)
	switch has := func(chars string) bool { return bytes.ContainsAny(symbols, chars) }; {
	case has("0") && len(bytes.Trim(symbols, "0- ")) == 0 && len(mask) > 1 && len(mask) <= maxNameBytes:
		return cellFormat{numberCell, string(mask)}
	case has("%"):
		return cellFormat{typ: percentCell}
	case has("0#?") && !has(":"), !has("ymdh"):
		return cellFormat{typ: numberCell}
	case has("y") && !has("d"):
		return cellFormat{typ: monthCell}
	case has("d") && !has("y"):
		return cellFormat{typ: yearlessCell}
	}
	return cellFormat{typ: dateCell}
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
