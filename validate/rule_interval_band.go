package validate

import "github.com/tesgate/tesgate/trade"

// bandInterval applies 3.1.3 and 3.1.4: fixed points either side of the previous settlement spread or the valuation price.
func (c *check) bandInterval(in *interval, p *product, settlement trade.Price) {
	in.rangeFed, in.outer = neverAges, in.settlement
	if p.AddOn.Mark == "" {
		in.missing = widthMissing
		return
	}
	width := p.AddOn.Points
	in.outer = span{max(settlement-width, -trade.MaxPrice), min(settlement+width, trade.MaxPrice)}
	if in.band, in.assumed = in.outer, p.AddOn.Mark == trade.Assumed; !in.assumed {
		in.certain = in.outer
	}
	if c.explaining {
		c.notef("band: %s ± %s [%s]%s = %s to %s", settlement, width, p.AddOn.Mark, cite(p.AddOn.Source), in.outer.low, in.outer.high)
	}
}
