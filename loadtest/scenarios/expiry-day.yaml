version: 1
name: expiry-day
about: A quarterly expiry in one minute, with the bursts before the 12:00 and 13:00 closes.
seed: 1
expiry_day: true      # on a demo market, trade on the next quarterly expiry

# Products are weighted by a real day's volume. All else in this file is an assumption.
mix: {future: 20, roll: 40, option: 10, option_spread: 6, hedged: 9, vola: 10, efp: 5}
reject_percent: 8     # built to fail; trades that come after a close are on top
market_updates: 20    # a second
accounts: 20          # checks and reservations name them; with --url, only with --reserve
reserve_percent: 5

# rate is requests a second; clock is the Frankfurt time that the trades carry.
phases:
  - {name: morning,      clock: 09:05-11:00, duration: 10s, rate: 500, rate_to: 1000}
  - {name: new data,     clock: 11:00-11:45, duration: 10s, rate: 1000, swap: true}
  - {name: before 12:00, clock: 11:45-12:00, duration: 10s, rate: 4000}
  - {name: after 12:00,  clock: 12:00-12:45, duration: 10s, rate: 1000}
  - {name: before 13:00, clock: 12:45-13:00, duration: 10s, rate: 3000}
  - {name: afternoon,    clock: 13:00-17:00, duration: 10s, rate: 1000, rate_to: 500}

thresholds:
  p99: 100ms
