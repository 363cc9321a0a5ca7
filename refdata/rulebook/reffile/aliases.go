package reffile

import (
	"errors"
	"strings"
	"unicode"

	"github.com/tesgate/tesgate/trade"
)

// Alias is a desk's own word for a product. One word may stand for several, such as a future and its option.
type Alias struct {
	Name    string
	Product trade.ProductCode
	Comment string
}

var aliasesFile = file[Alias]{
	name:  "aliases",
	check: (*Alias).check,
	needs: func(*Alias) format { return format2 },
	columns: []column[Alias]{
		requiredKey(field("alias", textCell, func(r *Alias) *string { return &r.Name })),
		requiredKey(field("product", productCell,
			func(r *Alias) *trade.ProductCode { return &r.Product }, productSynonyms...)),
		comment(func(r *Alias) *string { return &r.Comment }),
	},
}

func (r *Alias) check() (string, error) {
	if !strings.ContainsFunc(r.Name, unicode.IsLetter) {
		return "alias", errors.New("needs a letter, or a line would take it for a number")
	}
	return "", nil
}
