package validate

import "github.com/tesgate/tesgate/trade"

// bandInterval applies 3.1.3 and 3.1.4: fixed points either side of the previous settlement spread,
// or of the valuation price.
func (c *check) bandInterval(in *interval, p *product, settlement trade.Price) {
	in.outer = in.settlement
	if p.AddOn.Mark == "" {
		in.missing = widthMissing
		return
	}
	width := p.AddOn.Points
	c.allowForEstimate(in, width)
	in.outer = span{clampPrice(settlement - width), clampPrice(settlement + width)}.narrowed(in.estimateError)
	in.band = in.outer
	in.reached = span{settlement, settlement}
	in.assumed = p.AddOn.Mark == trade.Assumed
	if !in.assumed {
		in.certain = in.outer
	}
	if c.explaining {
		c.notef("band: %s ± %s [%s]%s = %s to %s",
			settlement, width, p.AddOn.Mark, cite(p.AddOn.Source), in.outer.low, in.outer.high)
	}
}
