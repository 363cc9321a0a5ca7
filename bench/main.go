//go:build linux

// Bench measures tesgate under a broker's load, beside bare fasthttp and two baselines, in one run on loopback.
// docs/performance.md describes the method.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"time"
)

type settings struct {
	rounds   int
	round    time.Duration
	products int
	active   int
	// refdata is a real market, and clock a time at which it is open.
	refdata, clock string
	realMarket     bool
	only           string
	peers          bool
	profile        string
	profileRedis   bool
	pgo            string
	other          string
}

func main() {
	var s settings
	flag.IntVar(&s.rounds, "rounds", 21, "interleaved rounds")
	flag.DurationVar(&s.round, "round", 250*time.Millisecond, "length of one server's turn in a round")
	flag.IntVar(&s.products, "products", 3000, "products of the made-up market; 3000 give 700,000 contracts")
	flag.IntVar(&s.active, "contracts", 2000, "different contracts that a load asks about, all equally often")
	flag.StringVar(&s.refdata, "refdata", "", "use the market in this `folder`, and leave out the plain checks")
	flag.StringVar(&s.clock, "clock", clockStart, "a `time` at which that market is open")
	flag.StringVar(&s.only, "only", "", "run only these `parts`: "+partNames())
	flag.StringVar(&s.other, "other", "", "measure this other `build` of tesgate too")
	flag.StringVar(&s.pgo, "pgo", "cmd/tesgate/release.pgo", "`profile` to build tesgate with, as make dist does; or off")
	flag.BoolVar(&s.peers, "peers", true, "measure the baseline and Open Policy Agent too")
	flag.StringVar(&s.profile, "profile", "", "write a CPU profile of the gateway to `file`, in place of measuring")
	flag.BoolVar(&s.profileRedis, "profile-redis", false, "profile a gateway on Redis")
	role := flag.String("serve", "", "for the benchmark's own use: be one of its servers")
	flag.Parse()
	s.realMarket = s.refdata != ""

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if *role != "" {
		err = serve(ctx, *role, flag.Args())
	} else {
		err = run(ctx, s)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// part is one table of the report. It starts its own servers.
type part struct {
	name    string
	measure func(*rig)
}

var parts = []part{
	{"checks", (*rig).brokersChecks},
	{"reservations", (*rig).reservations},
	{"products", (*rig).byProducts},
	{"gateways", (*rig).byGateways},
	{"episodes", (*rig).episodes},
	{"plain", (*rig).plainChecks},
}

func partNames() string {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	return strings.Join(names, ",")
}

func (s *settings) wants(part string) bool {
	if part == "plain" && s.realMarket {
		return false
	}
	return s.only == "" || slices.Contains(strings.Split(s.only, ","), part)
}

func run(ctx context.Context, s settings) (err error) {
	r, err := newRig(ctx, s)
	if err != nil {
		return err
	}
	defer r.close()
	defer catch(&err)
	if s.profile != "" {
		r.profileGateway()
		return nil
	}
	for _, p := range parts {
		if s.wants(p.name) {
			p.measure(r)
			r.stopServers()
		}
	}
	return nil
}

// failure ends the run from any depth: no step can go on without the one before it.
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

func catch(err *error) {
	cause := recover()
	failed, ours := cause.(failure)
	switch {
	case ours:
		*err = failed.error
	case cause != nil:
		panic(cause)
	}
}
