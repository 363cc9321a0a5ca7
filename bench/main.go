//go:build linux

// Bench times each of tesgate's doors beside the previous release and bare fasthttp, in one run on loopback, and prints
// the table of docs/performance.md, which describes the method.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strconv"
	"syscall"
	"time"
)

type settings struct {
	tesgate, release string
	eurex            string
	only             string
	profile          string
	rounds           int
	turn             time.Duration
}

func main() {
	var s settings
	flag.StringVar(&s.tesgate, "tesgate", "bin/tesgate", "the `binary` to measure")
	flag.StringVar(&s.release, "release", "", "the `binary` of the release to compare it with")
	flag.StringVar(&s.eurex, "eurex", cmp.Or(os.Getenv("TESGATE_EUREX_FILES"), "../shared/eurex"),
		"`folder` of the real Eurex files; where they are absent, a market is made up")
	flag.StringVar(&s.only, "only", "", "measure only the doors whose names match this `pattern`:"+doorNames())
	flag.StringVar(&s.profile, "profile", "",
		"write the CPU profile of the gateway with a state file to this `file`;\n"+
			"it needs a binary built with -tags profile")
	flag.IntVar(&s.rounds, "rounds", 15, "interleaved `rounds`; slow doors get a third of them")
	flag.DurationVar(&s.turn, "turn", 250*time.Millisecond, "`length` of a server's turn in a round")
	quick := flag.Bool("quick", false, "5 rounds of 100 ms")
	bare := flag.String("bare", "", "for the benchmark's own use: be bare fasthttp at this `address`")
	flag.Parse()
	if *quick {
		s.rounds, s.turn = 5, 100*time.Millisecond
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := attempt(func() {
		if *bare != "" {
			serveBare(ctx, *bare)
		} else {
			run(ctx, s)
		}
	})
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// run goes on after a door that fails, and fails at the end.
func run(ctx context.Context, s settings) {
	wanted := must(regexp.Compile(s.only))
	r := &rig{settings: s, ctx: ctx, dir: must(os.MkdirTemp("", "tesgate-bench-"))}
	defer r.close()
	r.setUp()
	if s.profile != "" {
		gateway := r.builds[0].onFile()
		gateway.signal(syscall.SIGUSR1)
		defer gateway.signalAndAwait(syscall.SIGUSR1, "profile written")
	}
	fmt.Print("| Door | This release | Previous release | Ratio | ÷ bare fasthttp |\n|---|--:|--:|--:|--:|\n")
	var failures []error
	for _, d := range doors {
		if !wanted.MatchString(d.name) || ctx.Err() != nil {
			continue
		}
		if err := attempt(func() { r.measure(d) }); err != nil {
			fmt.Printf("| %s | failed | | | |\n", d.title)
			failures = append(failures, fmt.Errorf("%s: %w%s", d.name, err, r.lastWords()))
		}
		r.stopServers(func(s *server) bool { return !s.shared })
	}
	check(cmp.Or(ctx.Err(), errors.Join(failures...)))
}

// measure gives each build one turn in each round, so that a machine whose speed drifts slows them all alike.
func (r *rig) measure(d door) {
	var turns [3]turn // this build's, the release's and bare fasthttp's
	for i, b := range r.builds {
		if i == 0 || !d.isNew {
			turns[i] = d.prepare(b)
		}
	}
	if d.unit == micros {
		turns[2] = r.bareTurn()
	}
	// Round 0 warms a server up: it has the gateway work out each contract's interval.
	first, rounds := 0, r.rounds
	if d.slow {
		first, rounds = 1, max(r.rounds/3, 1)
	}
	var taken [3][]float64
	for round := first; round <= rounds; round++ {
		for i := range turns {
			check(r.ctx.Err())
			if who := (i + round) % len(turns); turns[who] != nil {
				if figure := turns[who](); round > 0 {
					taken[who] = append(taken[who], figure)
				}
			}
		}
	}
	fmt.Printf("| %s | %s | %s | %s | %s |\n", d.title, median(taken[0], d.unit), median(taken[1], d.unit),
		median(ratios(taken[0], taken[1]), times), median(ratios(taken[0], taken[2]), times))
}

// ratios are taken within each round.
func ratios(over, under []float64) (each []float64) {
	for i := range under {
		each = append(each, over[i]/under[i])
	}
	return each
}

// median writes three digits, or all before the point.
func median(figures []float64, in unit) string {
	if len(figures) == 0 {
		return ""
	}
	middle := slices.Sorted(slices.Values(figures))[len(figures)/2]
	decimals := 2 - int(min(max(math.Log10(middle), 0), 2))
	return strconv.FormatFloat(middle, 'f', decimals, 64) + string(in)
}

// failure ends a door's measurement from any depth: no step can go on without the one before it.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// attempt returns what check found amiss.
func attempt(work func()) (err error) {
	defer func() {
		cause := recover()
		if failed, ours := cause.(failure); ours {
			err = failed.error
		} else if cause != nil {
			panic(cause)
		}
	}()
	work()
	return nil
}
