package tes

contract := data.contracts[concat(":", [input.product, input.expiry, object.get(input, "put_call", ""), object.get(input, "strike", "0")])]

price := to_number(input.price)

move := to_number(contract.margin) * 0.2

low := (to_number(contract.settlement) - move) * (1 - to_number(contract.add_on))

high := (to_number(contract.settlement) + move) * (1 + to_number(contract.add_on))

reasons contains "OUTSIDE_WINDOW" if time.now_ns() < time.parse_rfc3339_ns(contract.opens)

reasons contains "OUTSIDE_WINDOW" if time.now_ns() >= time.parse_rfc3339_ns(contract.closes)

reasons contains "BELOW_MIN_SIZE" if input.quantity < contract.min_quantity

reasons contains "OFF_TICK" if round(price * 100000000) % round(to_number(contract.tick) * 100000000) != 0

reasons contains "OUTSIDE_INTERVAL" if price < low

reasons contains "OUTSIDE_INTERVAL" if price > high

default verdict := "REJECT"

verdict := "ACCEPT" if count(reasons) == 0

answer := {"id": input.id, "verdict": verdict, "reasons": reasons, "price_low": low, "price_high": high}
