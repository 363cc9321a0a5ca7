package resolve

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/trade"
)

// reference gives an EFP or EFS its type and its reference, on the other side. It makes up nothing that the line
// leaves out, so that the check names it.
func (r *reader) reference(d *line.Draft, t *trade.Trade) *line.Fault {
	written := d.Reference
	if written == nil && !d.EFP {
		return nil
	}
	var class trade.Class
	if p, known := r.productOf(t); known {
		class = p.Class
	}
	onRates := slices.Contains([]trade.Class{trade.BondFuture, trade.MoneyMarketFuture, trade.SwapFuture}, class)
	isSwap := written != nil && (written.Kind == trade.RateSwap || written.Kind == trade.Swaption)
	switch {
	case d.EFP && t.Type != "" && t.Type != trade.EFPF && t.Type != trade.EFPI:
		return line.Faultf("type", "type is given twice, as EFP and %s", t.Type)
	case t.Type != "":
	case isSwap && !d.EFP:
		t.Type = trade.EFS
	case onRates:
		t.Type = trade.EFPF
	default:
		t.Type = trade.EFPI
	}
	if written == nil {
		return nil
	}
	reference := &trade.Reference{
		Kind: written.Kind, Side: cmp.Or(written.Side, t.Side.Opposite()),
		ISIN: written.ISIN, Currency: written.Currency,
	}
	switch {
	case written.Kind == trade.RateSwap && class == trade.IndexFuture:
		reference.Kind = trade.EquitySwap
	case written.ISIN != "" && t.Type == trade.EFPF:
		reference.Kind = cmp.Or(written.Kind, trade.Bond)
	case written.ISIN != "" && t.Type == trade.EFPI:
		reference.Kind = cmp.Or(written.Kind, trade.ETF)
	}
	inShares := reference.Kind == trade.Basket || reference.Kind == trade.ETF
	if inShares || reference.Kind == "" && class == trade.IndexFuture {
		reference.Value = written.Amount
	} else {
		reference.Nominal = written.Amount
	}
	t.Reference = reference
	return nil
}
