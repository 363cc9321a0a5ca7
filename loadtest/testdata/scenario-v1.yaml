version: 1
name: pinned
about: Every key of version 1 but replay.
seed: 9
expiry_day: true
stop_when_broken: true
mix: {future: 1, roll: 1, option: 1, option_spread: 1, vola: 2, efp: 1}
products: {fesx: 3, "*": 1}
reject_percent: 10
reserve_percent: 5
market_updates: 2
phases:
  - {name: rush, clock: 11:45-12:00, duration: 1m30s, rate: 100, rate_to: 300, swap: true}
thresholds: {p99: 20ms, error_percent: 0.5, min_rate: 200, memory_growth_percent: 10, peak: 150}
