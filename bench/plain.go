//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
)

const batchSize = 100

// plainPlan describes checks that name no account.
type plainPlan struct {
	key     string
	trades  int
	rejects bool
	// path and wrap, the format of a body around its trades, default to tesgate's.
	path, wrap string
}

func (r *rig) plain(p plainPlan) traffic {
	path, wrap := cmp.Or(p.path, "/v1/check"), cmp.Or(p.wrap, "%s")
	if p.trades > 1 {
		path, wrap = "/v1/check/batch", "[%s]"
	}
	want := `"ACCEPT"`
	var trades []string
	for i := range r.contracts {
		fault := 0
		if p.rejects {
			want = `"REJECT"`
			fault = 1 + i%3
		}
		trades = append(trades, tradeJSON(&r.contracts[i], i, fault))
	}
	var requests [][]byte
	for some := range slices.Chunk(trades, p.trades) {
		requests = append(requests, appendRequest(nil, path, p.key, fmt.Appendf(nil, wrap, strings.Join(some, ","))))
	}
	return inTurn(requests, want, p.trades)
}

// plainChecks measures Eurex's rules alone: no key and no account.
func (r *rig) plainChecks() {
	single, batch := plainPlan{trades: 1}, plainPlan{trades: batchSize}
	gateway := on(r.gateway())
	bare := r.load(bareName, on(r.bare()), r.plain(single))
	accepted := r.load("tesgate", gateway, r.plain(single))
	rejected := r.load("tesgate, rejections", gateway, r.plain(plainPlan{trades: 1, rejects: true}))
	batched := r.load("tesgate, batches of 100", gateway, r.plain(batch))
	logged := r.load("tesgate, decision log", on(r.gateway("--decision-log", r.path("decisions.log"))), r.plain(single))
	loads := []*load{bare, accepted, rejected, batched, logged}

	var peers []*load
	if r.peers {
		redis := must(r.startRedis())
		baseline := on(must(r.start(os.Args[0], "-serve", "baseline", "{address}", redis.address)))
		baseline.redis = redis
		policy := plainPlan{trades: 1, path: "/v1/data/tes/answer", wrap: `{"input":%s}`}
		peers = append(peers,
			r.load("baseline and its Redis", baseline, r.plain(single)),
			r.load("Open Policy Agent", on(must(r.startOPA())), r.plain(policy)))
	}
	var others []*load
	if r.other != "" {
		build := on(r.startBuild(r.other))
		others = append(others, r.load("other build", build, r.plain(single)), r.load("  in batches", build, r.plain(batch)))
	}
	r.interleave("A plain check", 0, slices.Concat(loads, peers, others)...)
	printRatio("CPU per check ÷ bare", accepted.cpu, bare.cpu, "at most 1.25")
	printRatio("  with the decision log", logged.cpu, bare.cpu, "at most 1.45")
	printRatio("trades/s in batches of 100 ÷ bare's rate", batched.rate, bare.rate, "at least 6")
	printRatio("rejection ÷ acceptance", rejected.cpu, accepted.cpu, "at most 1.2")
	if r.peers {
		printRatio("baseline and its Redis ÷ tesgate", peers[0].cpu, accepted.cpu, "at least 4")
		printRatio("Open Policy Agent ÷ tesgate", peers[1].cpu, accepted.cpu, "at least 20")
	}
	if r.other != "" {
		printRatio("CPU, other build ÷ this one", others[0].cpu, accepted.cpu, "")
		printRatio("  in batches", others[1].cpu, batched.cpu, "")
	}
}
