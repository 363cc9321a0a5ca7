package blotter

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// appendTrade writes a trade that was read as JSON.
func appendTrade(text []byte, t *trade.Trade) []byte {
	if wire.IsOrdinary(t) {
		return wire.AppendTrade(text, t)
	}
	return appendJSON(text, t)
}

func appendJSON[T *trade.Trade | draft | []trade.Reason | Reply](text []byte, value T) []byte {
	written, _ := json.Marshal(value) // none of these has anything that cannot be written
	return append(text, written...)
}

// json writes the draft as a trade, which has no field for a sheet's buyer and seller.
func (d draft) json() []byte {
	paths := make([]string, 0, 16)
	size := len("{}")
	for path, text := range d {
		if path != "buyer" && path != "seller" {
			paths = append(paths, path)
			size += len(path) + len(text) + len(`"":"",`)
		}
	}
	slices.Sort(paths)
	return d.appendNested(make([]byte, 0, size), paths, 0, false)
}

// appendNested writes sorted paths, which share their first bytes, as an object or a list. It closes the gaps in a
// list, so legs may be counted from 0 or from 1. The names of tags do not nest.
func (d draft) appendNested(text []byte, paths []string, shared int, isList bool) []byte {
	brackets := "{}"
	if isList {
		brackets = "[]"
		digits := func(path string) int { return strings.IndexByte(path[shared:], ']') }
		slices.SortStableFunc(paths, func(a, b string) int { return digits(a) - digits(b) }) // legs[10] after legs[2]
	}
	text = append(text, brackets[0])
	for len(paths) > 0 {
		path, end, count := paths[0], shared, 1
		for end < len(path) && (path[end] != '.' && path[end] != '[' || path[:shared] == tagPrefix) {
			end++
		}
		if name := path[shared:end]; !isList {
			text = append(wire.AppendWord(text, &name), ':')
		}
		for end < len(path) && count < len(paths) && strings.HasPrefix(paths[count], path[:end+1]) {
			count++
		}
		switch written := d[path]; {
		case end < len(path):
			text = d.appendNested(text, paths[:count], end+1, path[end] == '[')
		case written == "true" && kindOf(path) == table.Bool:
			text = append(text, written...)
		default:
			text = wire.AppendWord(text, &written)
		}
		text = append(text, ',')
		paths = paths[count:]
	}
	return append(bytes.TrimSuffix(text, []byte(",")), brackets[1])
}

func kindOf(path string) table.Kind {
	c, _ := Field(path)
	return c.Kind
}
