package gateway

import (
	"net/url"
	"slices"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestProductSearchTakesBrokersSymbols(t *testing.T) {
	g := startGateway(t)
	for words, want := range map[string]struct {
		first    trade.ProductCode
		contract string
	}{
		"bund":                {"FGBL", ""},
		"vg":                  {"FESX", ""},
		"odax":                {"ODAX", ""},
		"dividend":            {"A2AP", ""},
		"VGH7 Index":          {"FESX", "FESX 2027-03"},
		"FESX Mar":            {"FESX", "FESX 2027-03"},
		"OESX H27":            {"OESX", "OESX 2027-03"},
		"SX5E 03/19/27 C5800": {"OESX", "OESX 2027-03 CALL 5800"},
	} {
		var list productReply
		g.do("GET", "/v1/products?at=2026-12-15T11:00&q="+url.QueryEscape(words), "").want(200).into(&list)
		if len(list.Products) == 0 || list.Products[0].Product != want.first || list.Contract.Name() != want.contract {
			t.Errorf("%s: got %+v and %q, want %+v", words, list.Products, list.Contract.Name(), want)
		}
	}
}

func TestAProductListsItsAliases(t *testing.T) {
	var list productReply
	startGateway(t).do("GET", "/v1/products?product=FGBL", "").want(200).into(&list)
	if len(list.Products) != 1 || !slices.Contains(list.Products[0].Aliases, "RX") {
		t.Errorf("got %+v", list.Products)
	}
}

// productReply is what /v1/products answers.
type productReply struct {
	productList
	Products []productView `json:"products"`
}
