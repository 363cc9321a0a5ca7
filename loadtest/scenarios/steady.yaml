version: 1
name: steady
about: One rate, held.
seed: 1

# Products are weighted by a real day's volume, unless you name your own: products: {FESX: 3, OESX: 1}
# All else in this file is an assumption.
mix: {future: 45, roll: 15, option: 20, option_spread: 7, vola: 8, efp: 5}
reject_percent: 10

phases:
  - {name: steady, duration: 30s, rate: 1000}   # requests a second

# A wrong verdict always fails a run, and so does any error unless error_percent allows it.
# thresholds: {p99: 20ms, error_percent: 0.1, min_rate: 1000}
