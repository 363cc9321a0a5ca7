//go:build linux

// Bench measures tesgate beside bare fasthttp and two usual ways to build such a gateway, in one run on loopback.
// docs/performance.md describes the method.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"time"
)

type settings struct {
	rounds   int
	round    time.Duration
	products int
	peers    bool
	profile  string
	pgo      string
	other    string
	active   int
}

func main() {
	var s settings
	flag.IntVar(&s.rounds, "rounds", 21, "interleaved rounds")
	flag.DurationVar(&s.round, "round", 250*time.Millisecond, "length of one server's turn in a round")
	flag.IntVar(&s.products, "products", 3000, "products of the made-up market; 3000 give 700,000 contracts")
	flag.IntVar(&s.active, "contracts", 2000, "different contracts that the load asks about, all equally often")
	flag.StringVar(&s.other, "other", "", "measure this other `build` of tesgate too")
	flag.StringVar(&s.pgo, "pgo", "cmd/tesgate/release.pgo", "`profile` to build tesgate with, as make dist does; or off")
	flag.BoolVar(&s.peers, "peers", true, "measure the usual build and Open Policy Agent too")
	flag.StringVar(&s.profile, "profile", "", "write a CPU profile of the gateway under this load to `file`, in place of measuring")
	role := flag.String("serve", "", "for the benchmark's own use: be one of its servers")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if *role != "" {
		err = serve(ctx, *role, flag.Args())
	} else {
		err = run(ctx, s)
	}
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// The loads, by the names under which they are reported.
const (
	bare         = "bare fasthttp"
	control      = "bare fasthttp, again"
	accepted     = "tesgate"
	rejected     = "tesgate, rejections"
	logged       = "tesgate, decision log"
	keyed        = "tesgate, API key"
	batched      = "tesgate, batches of 100"
	other        = "other build"
	otherBatched = "other build, batches of 100"
	usual        = "usual build and its Redis"
	opa          = "Open Policy Agent"
)

func run(ctx context.Context, s settings) error {
	rig, err := newRig(ctx, s)
	if err != nil {
		return err
	}
	defer rig.close()
	loads, err := rig.loads(s)
	if err != nil {
		return err
	}
	runtime.LockOSThread()
	if err := pin(rig.loadCPU); err != nil {
		return err
	}
	results, p99s := map[string][]sample{}, map[string][]float64{}
	// Round 0 warms up: it makes the gateway work out each contract's interval.
	for round := 0; round <= s.rounds && ctx.Err() == nil; round++ {
		fmt.Fprintf(os.Stderr, "\rround %d of %d ", round, s.rounds)
		if round == 1 {
			clear(results)
			clear(p99s)
		}
		for i := range loads {
			l := loads[(i+round)%len(loads)]
			measured, err := l.saturate(s.round)
			if err != nil {
				return fmt.Errorf("%s: %w", l.name, err)
			}
			results[l.name] = append(results[l.name], measured)
		}
		if s.profile == "" {
			if err := tails(loads[:3], round, s.round, p99s); err != nil {
				return err
			}
		}
	}
	if fmt.Fprintln(os.Stderr); s.profile == "" && ctx.Err() == nil {
		report(loads, results, p99s, rig.contracts)
	}
	return ctx.Err()
}

// tails adds the p99 of the bare handler, its control and tesgate at half of the bare handler's peak rate.
// The peak is taken just before, since a shared machine's speed drifts, and the turns are short,
// since it also stalls for milliseconds at a time.
func tails(loads []*load, round int, length time.Duration, p99s map[string][]float64) error {
	const turns = 8
	peak, err := loads[0].saturate(length)
	for i := 0; i < turns*len(loads) && err == nil; i++ {
		l := loads[(i+round)%len(loads)]
		var p99 float64
		// The first moments only bring the server back into the CPU's caches, from which the others have pushed it.
		if _, err = l.saturate(length / turns); err == nil {
			p99, err = l.pace(peak.rate/2, length/turns)
		}
		p99s[l.name] = append(p99s[l.name], p99)
	}
	return err
}

func values(samples []sample, of func(sample) float64) []float64 {
	list := make([]float64, len(samples))
	for i, m := range samples {
		list[i] = of(m)
	}
	return list
}

func quantile(list []float64, q float64) float64 {
	return slices.Sorted(slices.Values(list))[int(q*float64(len(list)-1)+0.5)]
}

func median(list []float64) float64 { return quantile(list, 0.5) }

func report(loads []*load, results map[string][]sample, p99s map[string][]float64, contracts int) {
	cpu := func(name string) []float64 { return values(results[name], func(m sample) float64 { return m.cpu }) }
	speed := func(name string) []float64 { return values(results[name], func(m sample) float64 { return m.rate }) }
	fmt.Printf("%d contracts loaded, %d connections; medians over the rounds\n\n", contracts, connections)
	fmt.Printf("%-28s %14s %12s %6s\n", "", "CPU µs a trade", "trades/s", "busy")
	for _, l := range loads {
		busy := median(values(results[l.name], func(m sample) float64 { return m.cpu * m.rate / 1e4 }))
		fmt.Printf("%-28s %14.2f %12.0f %5.0f%%\n", l.name, median(cpu(l.name)), median(speed(l.name)), busy)
	}
	fmt.Printf("\n%-28s %8s %12s %14s\n", "µs at half of bare's peak", "p50", "p99 a turn", "p99 of all")
	for _, l := range loads[:3] {
		fmt.Printf("%-28s %8.0f %12.0f %14.0f\n", l.name, median(l.latencies), median(p99s[l.name]), quantile(l.latencies, 0.99))
	}
	fmt.Println()
	fmt.Printf("%-44s %6s  %-14s %s\n", "ratio within a round", "median", "quartiles", "goal")
	line := func(name string, over, under []float64, goal string) {
		if len(over) == 0 {
			return
		}
		ratios := make([]float64, len(over))
		for i := range over {
			ratios[i] = over[i] / under[i]
		}
		quartiles := fmt.Sprintf("%.2f to %.2f", quantile(ratios, 0.25), quantile(ratios, 0.75))
		fmt.Println(strings.TrimRight(fmt.Sprintf("%-44s %6.2f  %-14s %s", name, median(ratios), quartiles, goal), " "))
	}
	line("control: CPU, bare ÷ bare", cpu(control), cpu(bare), "1")
	line("CPU per check ÷ bare", cpu(accepted), cpu(bare), "at most 1.25")
	line("  with the decision log", cpu(logged), cpu(bare), "at most 1.45")
	line("  with an API key", cpu(keyed), cpu(bare), "")
	line("usual build and its Redis ÷ tesgate", cpu(usual), cpu(accepted), "at least 4")
	line("Open Policy Agent ÷ tesgate", cpu(opa), cpu(accepted), "at least 20")
	line("trades/s in batches of 100 ÷ bare requests/s", speed(batched), speed(bare), "at least 6")
	line("rejection ÷ acceptance", cpu(rejected), cpu(accepted), "at most 1.2")
	line("CPU, other build ÷ this one", cpu(other), cpu(accepted), "")
	line("  in batches", cpu(otherBatched), cpu(batched), "")
	line("control: p99, bare ÷ bare", p99s[control], p99s[bare], "1")
	line("p99 ÷ bare p99, at half its peak rate", p99s[accepted], p99s[bare], "at most 1.5")
}
