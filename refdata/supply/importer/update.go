package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// errFarSmaller is in the error of a result that is over a third smaller than what the folder has.
var errFarSmaller = errors.New("it may be incomplete; --force takes it all the same")

// update merges the batches into dir. Where they are about some products only, chosen names these.
func (r *reading) update(ctx context.Context, dir string, chosen codes) (*Report, error) {
	o, batches := r.Options, r.batches
	o.Meter.Start("merging with "+dir, 0)
	report := &Report{Dir: dir}
	return report, rewrite(ctx, report, o, func(m *merger) error {
		held, brought := daysOf(only(m.data.Contracts, chosen)), broughtDays(batches)
		if err := m.enoughRules(batches, chosen); err != nil && !o.Force {
			return err
		}
		pruned := m.prune(brought)
		m.add(batches)
		for _, b := range batches {
			report.sayBatch(b)
		}
		for _, foreign := range r.foreign {
			report.say("skipped: %s", foreign)
		}
		for _, day := range pruned {
			report.say("pruned the contracts of %s", day)
		}
		if o.Force {
			return nil
		}
		return enoughContracts(held, daysOf(only(m.data.Contracts, chosen)), brought)
	})
}

// AddEstimates lets estimated prices of one day stand in where dir has no official one, and returns how many do.
func AddEstimates(ctx context.Context, dir string, estimates []reffile.Contract, o Options) (int, *Report, error) {
	taken := 0
	report := &Report{Dir: dir}
	err := rewrite(ctx, report, o, func(m *merger) error {
		fresh := map[trade.Contract]bool{}
		for i := range estimates {
			estimates[i].Estimated, fresh[estimates[i].Contract] = true, true
		}
		m.carryMargins(estimates)
		m.data = reffile.Merge(m.data, reffile.Data{Contracts: estimates})
		for _, c := range m.data.Contracts {
			if c.Estimated && fresh[c.WithoutIdentifiers()] && c.Date == estimates[0].Date {
				taken++
			}
		}
		return nil
	})
	return taken, report, err
}

func only(contracts []reffile.Contract, chosen codes) []reffile.Contract {
	if len(chosen) == 0 {
		return contracts
	}
	return seq.Filter(contracts, func(c reffile.Contract) bool { return chosen[c.Product] })
}

func broughtDays(batches []*batch) []trade.Date {
	var dates []trade.Date
	for _, b := range batches {
		contracts := b.contracts
		if b.own != nil {
			contracts = b.own.Contracts
		}
		dates = append(dates, datesOf(contracts)...)
	}
	return dates
}

func datesOf(contracts []reffile.Contract) []trade.Date {
	return seq.Map(daysOf(contracts), func(d Day) trade.Date { return d.Date })
}

func farSmaller(now, before int) bool { return 3*now < 2*before }

// enoughContracts holds each new day that an import brings to the last full day before it.
// Merging takes nothing away from a day that is held.
func enoughContracts(held, now []Day, brought []trade.Date) error {
	for _, day := range now {
		var last Day
		for _, was := range held {
			// A day of a few estimates is no measure.
			if was.Date <= day.Date && !farSmaller(was.Contracts, last.Contracts) {
				last = was
			}
		}
		thing, is, was := "contract", day.Contracts, last.Contracts
		if !farSmaller(is, was) {
			thing, is, was = "settlement price", day.Priced, last.Priced
		}
		isHeld := slices.ContainsFunc(held, func(d Day) bool { return d.Date == day.Date })
		if farSmaller(is, was) && !isHeld && slices.Contains(brought, day.Date) {
			return fmt.Errorf("%s would have %s, against %s for %s: %w",
				day.Date, count(is, thing), progress.Grouped(was), last.Date, errFarSmaller)
		}
	}
	return nil
}

// enoughRules holds the API's profiles and a catalogue of strategies to those that they replace.
func (m *merger) enoughRules(batches []*batch, chosen codes) error {
	catalogue, err := m.data.Catalogue()
	if err != nil {
		return err
	}
	for _, b := range batches {
		held := 0
		for _, p := range m.data.Profiles {
			if p.Source == b.source && p.InForce(b.day) && (len(chosen) == 0 || chosen[p.Product]) {
				held++
			}
		}
		switch {
		case b.source == profilesSource && farSmaller(len(b.profiles), held):
			return fmt.Errorf("%s gives %s, against %s held: %w",
				b.name, count(len(b.profiles), "profile"), progress.Grouped(held), errFarSmaller)
		case b.own != nil && len(b.own.Strategies) > 0 && farSmaller(len(b.own.Strategies), len(catalogue.All())):
			return fmt.Errorf("%s would leave %d of %d strategies: %w",
				b.name, len(b.own.Strategies), len(catalogue.All()), errFarSmaller)
		}
	}
	return nil
}

// prune makes room when a new day comes. It spares the day that serves today, and all after it.
func (m *merger) prune(brought []trade.Date) (pruned []trade.Date) {
	held := datesOf(m.data.Contracts)
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(held, brought))))
	if len(all) == len(held) {
		return nil
	}
	first := max(len(all)-cmp.Or(m.KeepDays, DefaultKeepDays), 0)
	for first > 0 && all[first] > m.Today {
		first--
	}
	pruned = seq.Filter(held, func(day trade.Date) bool { return day < all[first] && !slices.Contains(brought, day) })
	isPruned := func(c reffile.Contract) bool { return slices.Contains(pruned, c.Date) }
	m.data.Contracts = slices.DeleteFunc(m.data.Contracts, isPruned)
	oldest := min(all[first], slices.Min(brought), m.Today)
	m.data.Products = products.ended(m.data.Products, oldest)
	m.data.Profiles = profiles.ended(m.data.Profiles, oldest)
	m.pruneHolidays(oldest - oldAfter)
	return pruned
}

// pruneHolidays drops at most a tenth of the rows at a time, since a gateway refuses a rule file that loses a third.
func (m *merger) pruneHolidays(before trade.Date) {
	spare := len(m.data.Holidays) / 10
	m.data.Holidays = slices.DeleteFunc(m.data.Holidays, func(h reffile.Holiday) bool {
		if h.Source != holidaysSource || h.Date >= before || spare == 0 {
			return false
		}
		spare--
		return true
	})
}
