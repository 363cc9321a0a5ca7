version: 1
name: ramp
about: A rising rate, until the gateway or the generator gives way.
seed: 1
stop_when_broken: true   # after three seconds in a row beyond the thresholds

# Products are weighted by a real day's volume. All else in this file is an assumption.
mix: {future: 45, roll: 15, option: 20, option_spread: 7, vola: 8, efp: 5}
reject_percent: 10

phases:   # rates are requests a second
  - {name: low,    duration: 20s, rate: 500,   rate_to: 10000}
  - {name: middle, duration: 50s, rate: 10000, rate_to: 60000}
  - {name: high,   duration: 50s, rate: 60000, rate_to: 300000}

thresholds:
  p99: 50ms
