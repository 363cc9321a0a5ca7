//go:build linux

// Bench times each of tesgate's doors beside the previous release and bare fasthttp, in one run on loopback, and prints
// the table of docs/performance.md, which describes the method. It pins processes to cores, which needs Linux.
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
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
)

var (
	tesgate = flag.String("tesgate", "bin/tesgate", "the `binary` to measure")
	release = flag.String("release", "", "the `binary` of the release to compare it with")
	eurex   = flag.String("eurex", cmp.Or(os.Getenv("TESGATE_EUREX_FILES"), "../shared/eurex"),
		"`folder` of the real Eurex files; where they are absent, a market is made up")
	only    = flag.String("only", "", "measure only the doors whose names match this `pattern`: ")
	profile = flag.String("profile", "",
		"write the CPU profile of the gateway with a state file to this `file`; it needs a build with -tags profile")
	rounds     = flag.Int("rounds", 15, "interleaved `rounds`; slow doors get a third of them")
	turnLength = flag.Duration("turn", 250*time.Millisecond, "`length` of a server's turn in a round")
	quick      = flag.Bool("quick", false, "5 rounds of 100 ms")
	bare       = flag.String("bare", "", "for the benchmark's own use: be bare fasthttp at this `address`")
)

// These are set before the first door.
var (
	ctx     context.Context
	scratch string
	// clock is a time at which the market is open.
	clock string
	// builds are this one and, if it is given, the release.
	builds []*build
	trades desk
)

func main() {
	flag.Lookup("only").Usage += seq.Join(" ", seq.Map(doors(), func(d door) string { return d.name })...)
	flag.Parse()
	if *quick {
		*rounds, *turnLength = 5, 100*time.Millisecond
	}
	if err := attempt(run); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// run goes on after a door that fails, and fails at the end. However it ends, it leaves no server and no file.
func run() {
	if *bare != "" {
		serveBare(*bare)
	}
	wanted := must(regexp.Compile(*only))
	var stop context.CancelFunc
	ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	scratch = must(os.MkdirTemp("", "tesgate-bench-"))
	defer os.RemoveAll(scratch)
	defer stopServers(func(*server) bool { return true })

	shareOutCores()
	market := marketFiles()
	builds = []*build{newBuild(*tesgate, market)}
	if *release != "" {
		builds = append(builds, newBuild(*release, market))
	}
	trades = findTrades()
	// The floor is a server that reads nothing of a broker's checks.
	floor := start(&serverCore, os.Args[0], "-bare", "127.0.0.1:"+freePort).share()
	floor.broker = floor.client(builds[0].brokerKey)
	if *profile != "" {
		check(builds[0].onFile().Process.Signal(syscall.SIGUSR1))
		defer builds[0].onFile().signal(syscall.SIGUSR1, "profile written")
	}
	fmt.Print("| Door | This release | Previous release | Ratio | ÷ bare fasthttp |\n|---|--:|--:|--:|--:|\n")
	var failures []error
	for _, d := range doors() {
		if !wanted.MatchString(d.name) || ctx.Err() != nil {
			continue
		}
		if err := attempt(func() { measure(d, floor) }); err != nil {
			fmt.Printf("| %s | failed | | | |\n", d.title)
			failures = append(failures, fmt.Errorf("%s: %w%s", d.name, err, lastWords()))
		}
		stopServers(func(s *server) bool { return !s.shared })
	}
	check(cmp.Or(context.Cause(ctx), errors.Join(failures...)))
}

// marketFiles returns the real files of 2015-11-30, or else a made-up market, and sets the clock to its day.
func marketFiles() []string {
	files := seq.Map([]string{
		"00STLPRICEPUBLI20151127EODX.TXT.gz", "product-definitions-2016-02.csv", "product-specification-2020.csv",
	}, func(name string) string { return filepath.Join(*eurex, name) })
	clock = "2015-11-30T11:00"
	if _, err := os.Stat(files[0]); err != nil {
		fmt.Fprintln(os.Stderr, "The real files are not in", *eurex, "so the market is made up.")
		dir, _ := madeUpMarket(900)
		clock = madeUpClock
		files = must(filepath.Glob(filepath.Join(dir, "*.csv")))
	}
	return files
}

// measure gives each build one turn in each round, so that a machine whose speed drifts slows them all alike.
func measure(d door, floor *server) {
	var turns [3]turn // this build's, the release's and bare fasthttp's
	for i, b := range builds {
		if i == 0 || !d.isNew {
			turns[i] = d.prepare(b)
		}
	}
	if d.unit == micros.unit {
		turns[2] = floor.checks(trades.blocks)
	}
	// Round 0 warms a server up: it has the gateway work out each contract's interval.
	first, last := 0, *rounds
	if d.slow {
		first, last = 1, max(*rounds/3, 1)
	}
	var taken [3][]float64
	for round := first; round <= last; round++ {
		for i := range turns {
			check(ctx.Err())
			if who := (i + round) % len(turns); turns[who] != nil {
				if figure := turns[who](); round > 0 {
					taken[who] = append(taken[who], figure)
				}
			}
		}
	}
	// Ratios are taken within each round.
	over := func(other []float64) (ratios []float64) {
		for i := range other {
			ratios = append(ratios, taken[0][i]/other[i])
		}
		return ratios
	}
	fmt.Printf("| %s | %s | %s | %s | %s |\n", d.title, median(taken[0], d.unit), median(taken[1], d.unit),
		median(over(taken[1]), ""), median(over(taken[2]), ""))
}

// median writes three digits, or all before the point.
func median(figures []float64, unit string) string {
	if len(figures) == 0 {
		return ""
	}
	middle := slices.Sorted(slices.Values(figures))[len(figures)/2]
	decimals := 2 - int(min(max(math.Log10(middle), 0), 2))
	return strconv.FormatFloat(middle, 'f', decimals, 64) + unit
}

// failure ends a door's measurement from any depth: no step can go on without the one before it.
type failure struct{ error }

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

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func insist(holds bool, format string, args ...any) {
	if !holds {
		check(fmt.Errorf(format, args...))
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
