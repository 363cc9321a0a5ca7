//go:build linux

package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// interleave gives each load one turn in each round, so that a machine whose speed drifts slows them all alike.
// The first of them is bare fasthttp, and the first so many of them also get their p99 measured.
func (r *rig) interleave(title string, paced int, loads ...*load) {
	// Round 0 warms up: it makes the gateway work out each contract's interval.
	for round := 0; round <= r.rounds; round++ {
		check(r.ctx.Err())
		fmt.Fprintf(os.Stderr, "\rround %d of %d ", round, r.rounds)
		for i := range loads {
			l := loads[(i+round)%len(loads)]
			measured := l.saturate(r.round)
			if round > 0 {
				l.cpu = append(l.cpu, measured.cpu)
				l.rate = append(l.rate, measured.rate)
			}
		}
		if round > 0 && paced > 0 {
			r.tails(loads[:paced], round)
		}
	}
	fmt.Fprint(os.Stderr, "\r")
	fmt.Printf("\n%-44s %14s %12s %6s\n", title, "CPU µs a trade", "trades/s", "busy")
	for _, l := range loads {
		busy := median(l.cpu) * median(l.rate) / 1e4
		fmt.Printf("%-44s %14.2f %12.0f %5.0f%%\n", l.name, median(l.cpu), median(l.rate), busy)
	}
	for i := 0; paced > 0 && i < len(paceShares); i++ {
		title := fmt.Sprintf("µs at %g of bare's peak", paceShares[i])
		fmt.Printf("\n%-44s %8s %12s %12s\n", title, "p50", "p99 a turn", "p99 of all")
		for _, l := range loads[:paced] {
			taken := &l.paced[i]
			fmt.Printf("%-44s %8.0f %12.0f %12.0f\n", l.name, median(taken.all), median(taken.p99), quantile(taken.all, 0.99))
		}
	}
	fmt.Printf("\n%-52s %6s  %-14s %s\n", "ratio within a round", "median", "quartiles", "goal")
}

// tails adds each load's p99 at shares of the peak rate of the first, which is the bare handler.
// The peak is taken just before, since a shared machine's speed drifts, and the turns are short,
// since it also stalls for milliseconds at a time.
func (r *rig) tails(loads []*load, round int) {
	const turns = 8
	peak := loads[0].saturate(r.round)
	for i := range turns * len(loads) {
		l := loads[(i+round)%len(loads)]
		// The first moments only bring the server back into the CPU's caches, from which the others have pushed it.
		l.saturate(r.round / turns)
		share := i / len(loads) % len(paceShares)
		l.pace(peak.rate*paceShares[share], r.round/turns, &l.paced[share])
	}
}

func quantile(list []float64, q float64) float64 {
	return slices.Sorted(slices.Values(list))[int(q*float64(len(list)-1)+0.5)]
}

func median(list []float64) float64 { return quantile(list, 0.5) }

func printRatio(name string, over, under []float64, goal string) {
	ratios := make([]float64, len(over))
	for i := range over {
		ratios[i] = over[i] / under[i]
	}
	quartiles := fmt.Sprintf("%.2f to %.2f", quantile(ratios, 0.25), quantile(ratios, 0.75))
	fmt.Println(strings.TrimRight(fmt.Sprintf("%-52s %6.2f  %-14s %s", name, median(ratios), quartiles, goal), " "))
}
