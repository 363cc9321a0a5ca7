version: 1
name: soak
about: Ten minutes at one rate, with market updates and new data, watching the gateway's memory.
seed: 1

# Products are weighted by a real day's volume. All else in this file is an assumption.
mix: {future: 45, roll: 15, option: 20, option_spread: 7, vola: 8, efp: 5}
reject_percent: 10
market_updates: 20    # a second
reserve_percent: 1    # only with --reserve

phases:   # rates are requests a second; a swap comes in the middle of its phase
  - {name: first,  duration: 2m, rate: 5000, swap: true}
  - {name: second, duration: 4m, rate: 5000, swap: true}
  - {name: third,  duration: 4m, rate: 5000, swap: true}

thresholds:
  p99: 100ms
  memory_growth_percent: 20   # from the second fifth of the run to the last
