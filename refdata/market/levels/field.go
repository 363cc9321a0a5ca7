package levels

import "github.com/tesgate/tesgate/trade"

// Field is a figure's name in POST /v1/market.
type Field string

// The figures of a day.
const (
	Last           Field = "last"
	High           Field = "day_high"
	Low            Field = "day_low"
	SyntheticHigh  Field = "synthetic_high"
	SyntheticLow   Field = "synthetic_low"
	Underlying     Field = "underlying_price"
	UnderlyingHigh Field = "underlying_high"
	UnderlyingLow  Field = "underlying_low"
)

// Fields lists them all.
var Fields = [...]Field{Last, High, Low, SyntheticHigh, SyntheticLow, Underlying, UnderlyingHigh, UnderlyingLow}

// Figure returns the report's figure of that name, or nil if there is no such name.
func (r *Report) Figure(field Field) *Figure {
	return pick(field, [...]*Figure{
		&r.Last, &r.High, &r.Low, &r.SyntheticHigh, &r.SyntheticLow,
		&r.Underlying, &r.UnderlyingHigh, &r.UnderlyingLow,
	})
}

// Price returns the report's price of one of Fields.
func (r *Report) Price(field Field) trade.NullPrice { return r.Figure(field).Traded() }

// Price returns the day's price of one of Fields.
func (d *Day) Price(field Field) trade.NullPrice { return *d.price(field) }

func (d *Day) price(field Field) *trade.NullPrice {
	return pick(field, [...]*trade.NullPrice{
		&d.Last.Price, &d.High.Price, &d.Low.Price, &d.SyntheticHigh.Price, &d.SyntheticLow.Price,
		&d.Underlying.Price, &d.UnderlyingHigh.Price, &d.UnderlyingLow.Price,
	})
}

// pick takes values in the order of Fields.
func pick[T any](field Field, values [len(Fields)]*T) *T {
	for i, name := range Fields {
		if name == field {
			return values[i]
		}
	}
	return nil
}
