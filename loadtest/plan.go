package loadtest

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/loadtest/internal/pace"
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

// plan is all that a run will do, worked out before it starts.
type plan struct {
	jobs    iter.Seq[job]
	phases  []Phase
	length  time.Duration
	topRate float64
	swaps   []time.Duration
	// today is the market of the gateway's own day, for reservations and market updates.
	today *mix.Market
}

func (r *run) prepare(ctx context.Context) (*plan, error) {
	listing, err := mix.List(ctx, r.gateway)
	if err != nil {
		return nil, err
	}
	spec := &r.Scenario.spec
	if spec.Replay != nil {
		return r.planReplay(ctx, listing)
	}
	phases := scale(spec.Phases, r.Rate, r.Duration)
	p := &plan{length: totalDuration(phases), topRate: topRate(phases)}
	market, err := r.survey(ctx, listing)
	if err != nil {
		return nil, err
	}
	if p.today = market; market.Day != listing.Day && (r.reserves() || r.feeds()) {
		if p.today, err = mix.Survey(ctx, r.gateway, []trade.Date{listing.Day}, r.weights()); err != nil {
			return nil, fmt.Errorf("reservations and market updates are for the gateway's own day, but %w", err)
		}
	}
	if err := r.setUpAccounts(ctx); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(*r.Seed, 0))
	reservations, err := r.reservations(random, p, listing.Now)
	if err != nil {
		return nil, err
	}
	var segments []pace.Segment
	var checks [][]*shot
	var start time.Duration
	for i, phase := range phases {
		clock := cmp.Or(phase.Clock, usualClock)
		n := min(tradesPerPhase, tradesPerRun/len(phases), int(max(phase.Rate, phase.endRate())*phase.Duration.Seconds())+1)
		shots, err := r.draw(random, market, mix.Wish{From: mix.At(market.Day, clock.from), To: mix.At(market.Day, clock.to)}, n, i+1)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", phase.Name, err)
		}
		checks = append(checks, shots)
		segments = append(segments, pace.Segment{Duration: phase.Duration, From: phase.Rate, To: phase.endRate()})
		p.phases = append(p.phases, Phase{Name: phase.Name, StartS: start.Seconds(), DurationS: phase.Duration.Seconds()})
		if phase.Swap {
			p.swaps = append(p.swaps, start+phase.Duration/2)
		}
		start += phase.Duration
	}
	p.jobs = deal(segments, checks, reservations, spec.reservePercent())
	r.noteOmissions(market, p)
	return p, nil
}

// deal gives each due time its request, with reservations spread evenly among the checks.
func deal(segments []pace.Segment, checks [][]*shot, reservations []*shot, reservePercent float64) iter.Seq[job] {
	return func(yield func(job) bool) {
		var checked, reserved int64
		for phase, due := range pace.Due(segments) {
			j := job{phase: phase, due: due}
			if len(reservations) > 0 && float64(reserved)*100 < reservePercent*float64(checked+reserved+1) {
				j.shot, j.serial = reservations[reserved%int64(len(reservations))], reserved
				reserved++
			} else {
				j.shot = checks[phase][checked%int64(len(checks[phase]))]
				checked++
			}
			if !yield(j) {
				return
			}
		}
	}
}

func (r *run) reserves() bool { return r.Account != "" && r.Scenario.spec.reservePercent() > 0 }

func (r *run) feeds() bool { return r.MarketUpdates && r.Scenario.spec.MarketUpdates > 0 }

func (r *run) weights() map[trade.ProductCode]float64 {
	if products := r.Scenario.spec.Products; products != nil {
		return products
	}
	return mix.Shares()
}

func (r *run) survey(ctx context.Context, listing mix.Listing) (*mix.Market, error) {
	days := listing.Candidates()
	if r.Day != 0 {
		days = []trade.Date{r.Day}
	} else if r.Scenario.spec.ExpiryDay && listing.Demo {
		days = []trade.Date{calendar.NextQuarterlyExpiry(listing.Day)}
	}
	market, err := mix.Survey(ctx, r.gateway, days, r.weights())
	if err == nil {
		r.result.Day = market.Day
	}
	return market, err
}

// draw builds n requests. Their ids tell the pool and the place in it, or for a reservation the run.
func (r *run) draw(random *rand.Rand, market *mix.Market, wish mix.Wish, n, pool int) ([]*shot, error) {
	wish.Kinds, wish.RejectPercent = r.Scenario.spec.Mix, r.Scenario.spec.RejectPercent
	cases, err := market.Draw(random, wish, n)
	if err != nil {
		return nil, err
	}
	shots := make([]*shot, n)
	for i, c := range cases {
		id := fmt.Sprintf("LOAD-%d-%d", pool, i)
		if wish.Live {
			id = r.reservationStem()
		}
		account := r.noAccount
		if len(r.accounts) > 0 && (wish.Live || r.Scenario.NamesAccounts()) {
			account = r.accounts[i%len(r.accounts)]
		}
		if shots[i], err = newShot(r.gateway, account.Take(c), id); err != nil {
			return nil, err
		}
	}
	return shots, nil
}

// reservations are judged at the gateway's own time, so they keep to contracts that stay open to the end of the run.
func (r *run) reservations(random *rand.Rand, p *plan, now time.Time) ([]*shot, error) {
	if !r.reserves() {
		return nil, nil
	}
	end := now.Add(max(0, time.Until(r.StartAt)) + p.length + closeMargin)
	shots, err := r.draw(random, p.today, mix.Wish{From: now, To: end, Live: true}, tradesPerPhase, 0)
	if err != nil {
		return nil, fmt.Errorf("reservations are judged by the gateway's own clock, and %w", err)
	}
	return shots, nil
}

// noteOmissions says which parts of the scenario this run leaves out.
func (r *run) noteOmissions(market *mix.Market, p *plan) {
	spec := &r.Scenario.spec
	for _, kind := range mix.Kinds() {
		if spec.Mix[kind] > 0 && !market.Has(kind) {
			r.result.note(fmt.Sprintf("The gateway's contracts allow no trade of the kind %s; the other kinds took its share.", kind))
		}
	}
	for _, code := range slices.Sorted(maps.Keys(spec.Products)) {
		if code != mix.Others && spec.Products[code] > 0 && !market.Lists(code) {
			r.result.note(fmt.Sprintf("The gateway has no contract of %s to trade; the other products took its share.", code))
		}
	}
	if spec.ExpiryDay && !market.Expires() {
		r.result.note(fmt.Sprintf("None of the contracts expires on %s, so no trade met a last-day close.", market.Day))
	}
	if r.Account != "" && !r.reserves() {
		r.result.note("No reservations were made: the scenario's reserve_percent is 0.")
	}
	if spec.Accounts > 0 && len(r.accounts) == 0 {
		r.result.note("No check named an account, so the firm's limits were not under load: that needs --reserve.")
	}
	if spec.MarketUpdates > 0 && !r.MarketUpdates {
		r.result.note("No market updates were sent: they change the gateway, and need --market-updates.")
	}
	if len(p.swaps) > 0 && r.Swap == nil {
		r.result.note("The reference data was not swapped: that needs --swap-command.")
	}
}
