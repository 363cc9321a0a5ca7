package loadtest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/refdata/rulebook/calendar"
	"github.com/tesgate/tesgate/trade"
)

const (
	// Trades are built before the run and sent in turn, so that building them takes nothing from it.
	tradesPerPhase = 4096
	tradesPerRun   = 32768
	// closeMargin keeps a reservation away from a close that comes just after the run.
	closeMargin = time.Minute
)

func (r *run) reserves() bool { return r.Account != "" && r.Scenario.ReservePercent > 0 }

func (r *run) feeds() bool { return r.MarketUpdates && r.Scenario.MarketUpdates > 0 }

// plan works out all that the run will do.
func (r *run) plan(ctx context.Context) error {
	listing, err := mix.List(ctx, r.gateway)
	if err != nil {
		return err
	}
	if r.Scenario.Replay != nil {
		return r.planReplay(ctx, listing.Now)
	}
	market, err := r.survey(ctx, listing)
	if err == nil {
		err = r.setUpAccounts(ctx)
	}
	if err != nil {
		return err
	}
	phases := r.Scenario.Phases.scaled(r.Rate, r.Duration)
	r.length = phases.length()
	r.waiting = int(phases.topRate() * r.Timeout.Seconds())
	random := rand.New(rand.NewPCG(r.Scenario.Seed, 0))
	var reservations []*shot
	if r.reserves() {
		// They keep to contracts that stay open to the end of the run.
		end := listing.Now.Add(max(0, time.Until(r.StartAt)) + r.length + closeMargin)
		reservations, err = r.draw(random, r.today, mix.Wish{From: listing.Now, To: end, Live: true}, tradesPerPhase, 0)
		if err != nil {
			return fmt.Errorf("reservations are judged by the gateway's own clock, and %w", err)
		}
	}
	checks := make([][]*shot, len(phases))
	for i, p := range phases {
		clock := cmp.Or(p.Clock, usualClock)
		start := phases[:i].length()
		wish := mix.Wish{From: mix.At(market.Day, clock.from), To: mix.At(market.Day, clock.to)}
		n := min(tradesPerPhase, tradesPerRun/len(phases), int(max(p.Rate, p.endRate())*p.Duration.Seconds())+1)
		checks[i], err = r.draw(random, market, wish, n, i+1)
		if err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
		r.result.Phases = append(r.result.Phases,
			Phase{Name: p.Name, StartS: start.Seconds(), DurationS: p.Duration.Seconds()})
		if p.Swap {
			r.swaps = append(r.swaps, start+p.Duration/2)
		}
	}
	// The reservations are spread evenly among the checks.
	r.jobs = func(yield func(job) bool) {
		var checked, reserved int
		for phase, due := range phases.due() {
			j := job{shot: checks[phase][checked%len(checks[phase])], phase: phase, due: due}
			if reservations != nil && float64(reserved)*100 < r.Scenario.ReservePercent*float64(checked+reserved+1) {
				j.shot, j.serial = reservations[reserved%len(reservations)], int64(reserved)
				reserved++
			} else {
				checked++
			}
			if !yield(j) {
				return
			}
		}
	}
	r.noteOmissions(market)
	return nil
}

// survey returns the market of the checks, and finds today's too if the run needs that.
func (r *run) survey(ctx context.Context, listing mix.Listing) (*mix.Market, error) {
	days := listing.Candidates()
	if r.Day != 0 {
		days = []trade.Date{r.Day}
	} else if r.Scenario.ExpiryDay && listing.Demo {
		days = []trade.Date{calendar.NextQuarterlyExpiry(listing.Day)}
	}
	market, err := mix.Survey(ctx, r.gateway, r.Scenario.Products, days...)
	if err != nil {
		return nil, err
	}
	r.result.Day = market.Day
	r.today = market
	if market.Day != listing.Day && (r.reserves() || r.feeds()) {
		r.today, err = mix.Survey(ctx, r.gateway, r.Scenario.Products, listing.Day)
		if err != nil {
			return nil, fmt.Errorf("reservations and market updates are for the gateway's own day, but %w", err)
		}
	}
	return market, nil
}

// draw builds n requests. Their ids tell the pool and the place in it, or for a reservation the run.
func (r *run) draw(random *rand.Rand, market *mix.Market, wish mix.Wish, n, pool int) (shots []*shot, err error) {
	wish.Kinds, wish.RejectPercent = r.Scenario.Mix, r.Scenario.RejectPercent
	cases, err := market.Draw(random, wish, n)
	for i, c := range cases {
		c.Trade.ID = fmt.Sprintf("LOAD-%d-%d", pool, i)
		if wish.Live {
			c.Trade.ID = r.reservationStem()
		}
		account := r.noAccount
		if len(r.accounts) > 0 && (wish.Live || r.Scenario.Accounts > 0) {
			account = r.accounts[i%len(r.accounts)]
		}
		shots = append(shots, newShot(r.gateway, account.Take(c)))
	}
	return shots, err
}

// noteOmissions says which parts of the scenario this run leaves out.
func (r *run) noteOmissions(market *mix.Market) {
	s := r.Scenario
	note := r.result.note
	for _, kind := range mix.Kinds {
		note(when(s.Mix[kind] > 0 && !market.Has(kind),
			"The gateway's contracts allow no trade of the kind %s; the other kinds took its share.", kind))
	}
	for _, code := range slices.Sorted(maps.Keys(s.Products)) {
		note(when(code != mix.Others && s.Products[code] > 0 && !market.Lists(code),
			"The gateway has no contract of %s to trade; the other products took its share.", code))
	}
	note(when(s.ExpiryDay && !market.Expires(),
		"None of the contracts expires on %s, so no trade met a last-day close.", market.Day))
	note(when(r.Account != "" && !r.reserves(), "No reservations were made: the scenario's reserve_percent is 0."))
	note(when(s.Accounts > 0 && len(r.accounts) == 0,
		"No check named an account, so the firm's limits were not under load: that needs --reserve."))
	note(when(s.MarketUpdates > 0 && !r.MarketUpdates,
		"No market updates were sent: they change the gateway, and need --market-updates."))
	note(when(len(r.swaps) > 0 && r.Swap == nil, "The reference data was not swapped: that needs --swap-command."))
}
