//go:build linux

package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/shopspring/decimal"
	"github.com/valyala/fasthttp"
)

// The peers apply four rules only, by one interval formula, and hold only the contracts that the load asks about.

const opaVersion = "v1.22.4"

//go:embed policy.rego
var policy []byte

type peerContract struct {
	MinQuantity int64           `json:"min_quantity"`
	Tick        decimal.Decimal `json:"tick"`
	Settlement  decimal.Decimal `json:"settlement"`
	Margin      decimal.Decimal `json:"margin"`
	AddOn       decimal.Decimal `json:"add_on"`
	Opens       time.Time       `json:"opens"`
	Closes      time.Time       `json:"closes"`
}

func (r *rig) peerContracts() map[string]peerContract {
	contracts := map[string]peerContract{}
	for _, c := range r.contracts {
		key, settlement := fmt.Sprintf("%s:%s:%s:%s", c.Product, c.Expiry, c.PutCall, c.Strike), c.Settlement.Price.Decimal()
		contracts[key] = peerContract{minBlock, tick.Decimal(), settlement, settlement.Mul(decimal.New(8, -2)), decimal.New(5, -2),
			time.Now().Add(-time.Hour).Truncate(time.Minute), time.Now().Add(time.Hour).Truncate(time.Minute)}
	}
	return contracts
}

func (r *rig) startRedis() (server, error) {
	started, err := r.start("redis-server", "--bind", "127.0.0.1", "--port", "{port}", "--save", "", "--dir", r.dir)
	if err != nil {
		return started, err
	}
	client := redis.NewClient(&redis.Options{Addr: started.address})
	for key, contract := range r.peerContracts() {
		text, marshalErr := json.Marshal(contract)
		err = errors.Join(err, marshalErr, client.Set(r.ctx, key, text, 0).Err())
	}
	return started, errors.Join(err, client.Close())
}

// baselineHandler is the build that comes to mind first: encoding/json, a Redis read and decimals for each request.
func baselineHandler(redisAddress string) fasthttp.RequestHandler {
	client := redis.NewClient(&redis.Options{Addr: redisAddress, PoolSize: connections})
	return func(c *fasthttp.RequestCtx) {
		var t struct {
			ID, Product, Expiry string
			PutCall             string `json:"put_call"`
			Strike, Price       decimal.Decimal
			Quantity            int64
		}
		var contract peerContract
		err := json.Unmarshal(c.PostBody(), &t)
		text, readErr := client.Get(context.Background(), t.Product+":"+t.Expiry+":"+t.PutCall+":"+t.Strike.String()).Bytes()
		if err = errors.Join(err, readErr, json.Unmarshal(text, &contract)); err != nil {
			c.Error(err.Error(), fasthttp.StatusBadRequest)
			return
		}
		move, one, now := contract.Margin.Mul(decimal.New(2, -1)), decimal.NewFromInt(1), time.Now()
		answer := struct {
			ID      string          `json:"id"`
			Verdict string          `json:"verdict"`
			Reasons []string        `json:"reasons"`
			Low     decimal.Decimal `json:"price_low"`
			High    decimal.Decimal `json:"price_high"`
		}{ID: t.ID, Verdict: "ACCEPT", Low: contract.Settlement.Sub(move).Mul(one.Sub(contract.AddOn)), High: contract.Settlement.Add(move).Mul(one.Add(contract.AddOn))}
		rule := func(broken bool, code string) {
			if broken {
				answer.Verdict, answer.Reasons = "REJECT", append(answer.Reasons, code)
			}
		}
		rule(now.Before(contract.Opens) || !now.Before(contract.Closes), "OUTSIDE_WINDOW")
		rule(t.Quantity < contract.MinQuantity, "BELOW_MIN_SIZE")
		rule(!t.Price.Mod(contract.Tick).IsZero(), "OFF_TICK")
		rule(t.Price.LessThan(answer.Low) || t.Price.GreaterThan(answer.High), "OUTSIDE_INTERVAL")
		c.SetContentType("application/json")
		if err := json.NewEncoder(c).Encode(answer); err != nil {
			c.Error(err.Error(), fasthttp.StatusInternalServerError)
		}
	}
}

// startOPA builds Open Policy Agent from its makers' module on first use, which keeps it out of go.mod.
func (r *rig) startOPA() (server, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return server{}, err
	}
	bin := filepath.Join(cache, "tesgate-bench", "opa-"+opaVersion)
	if _, err := os.Stat(filepath.Join(bin, "opa")); err != nil {
		fmt.Fprintln(os.Stderr, "building Open Policy Agent "+opaVersion+", once")
		if err := r.goCommand([]string{"GOBIN=" + bin}, "install", "github.com/open-policy-agent/opa@"+opaVersion); err != nil {
			return server{}, err
		}
	}
	data, err := json.Marshal(map[string]map[string]peerContract{"contracts": r.peerContracts()})
	if err = errors.Join(err, os.WriteFile(r.path("data.json"), data, 0o600), os.WriteFile(r.path("policy.rego"), policy, 0o600)); err != nil {
		return server{}, err
	}
	return r.start(filepath.Join(bin, "opa"), "run", "--server", "--addr", "{address}", "--log-level", "error", "--skip-version-check",
		"--optimize-store-for-read-speed", r.path("policy.rego"), r.path("data.json"))
}
