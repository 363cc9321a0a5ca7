//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/trade"
)

const (
	accounts       = 200
	productsTraded = 500
	// contractsEach is how many of a product's contracts are traded.
	contractsEach = 4

	notionalLimits = `"max_daily_notional":"100000000000000000","currency":"EUR",` +
		`"rates":"CHF=1.07 USD=0.92 GBP=1.17 SEK=0.09 DKK=0.13 NOK=0.09 JPY=0.006 KRW=0.0007 TWD=0.03 ILS=0.25 RUB=0.01"`
	firmLimits    = `[{"product":"*",` + notionalLimits + `}]`
	accountLimits = `[{"product":"*","max_trade_quantity":999999,"max_price_deviation":"20%",` + notionalLimits + `}]`
)

// desk is the broker's side of the load: her keys, and the blocks that she can trade.
type desk struct {
	// riskKey may do everything, brokerKey names each of the accounts, and ownKey only the first.
	riskKey, brokerKey, ownKey string
	// blocks has those of each product, in a random order of products.
	blocks [][]block
}

// block is the fields of a trade that passes, without its id, account, side and quantity.
type block struct {
	fields  string
	minimum int
}

func accountName(i int) string { return "CLIENT-" + strconv.Itoa(10_000+i) }

func (r *rig) makeKeys() {
	var names []trade.Account
	for i := range accounts {
		names = append(names, trade.Account(accountName(i)))
	}
	path := r.path("keys.json")
	r.desk.riskKey = must(keys.Add(path, keys.Key{Name: "risk", Role: keys.Risk}))
	r.desk.brokerKey = must(keys.Add(path, keys.Key{Name: "desk", Role: keys.Broker, Accounts: names}))
	r.desk.ownKey = must(keys.Add(path, keys.Key{Name: "anna", Role: keys.Broker, Accounts: names[:1]}))
}

var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: connections}}

// call is for setting a gateway up, and for the requests that are timed one by one.
func call(s server, key, method, path, body string) ([]byte, error) {
	request, err := http.NewRequest(method, "http://"+s.address+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+key)
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode >= http.StatusMultipleChoices {
		err = fmt.Errorf("%s %s: %s: %.600s", method, path, response.Status, reply)
	}
	return reply, err
}

func (r *rig) asRisk(s server, method, path, body string) []byte {
	return must(call(s, r.desk.riskKey, method, path, body))
}

// onFile starts a build with a state file, on a day on which so many products were traded.
func (r *rig) onFile(program string, products int) target {
	to := on(r.startBuild(program, "--keys", r.path("keys.json"), "--state", r.newPath("state.db")))
	r.openDay(to.servers[0], products)
	return to
}

// onRedis is onFile for gateways that share a new Redis.
func (r *rig) onRedis(program string, gateways, products int) target {
	to := target{redis: r.durableRedis()}
	for range gateways {
		gateway := r.startBuild(program, "--keys", r.path("keys.json"), "--redis", "redis://"+to.redis.address)
		to.servers = append(to.servers, gateway)
	}
	r.openDay(to.servers[0], products)
	return to
}

func manyLimits(count int, rows string) string {
	var each []string
	for i := range count {
		each = append(each, fmt.Sprintf(`{"account":%q,"limits":%s}`, accountName(i), rows))
	}
	return `{"firm":{"limits":` + firmLimits + `},"accounts":[` + strings.Join(each, ",") + `]}`
}

// openDay sets the limits, and reserves trades in so many products for accounts at random.
func (r *rig) openDay(gateway server, products int) {
	r.asRisk(gateway, http.MethodPut, "/v1/limits", manyLimits(accounts, accountLimits))
	if r.desk.blocks == nil {
		r.desk.blocks = r.findBlocks(gateway)
	}
	r.reserveEach(gateway, r.blocksIn(products), "", func() int { return rand.IntN(accounts) })
}

func (r *rig) blocksIn(products int) []block {
	return slices.Concat(r.desk.blocks[:min(products, len(r.desk.blocks))]...)
}

// reserveEach gives the trades the ids prefix0, prefix1 and so on, or with no prefix random ones.
func (r *rig) reserveEach(gateway server, blocks []block, prefix string, account func() int) {
	var all errgroup.Group
	all.SetLimit(connections)
	for i := range blocks {
		id := randomID()
		if prefix != "" {
			id = prefix + strconv.Itoa(i)
		}
		body := string(blocks[i].append(nil, id, account()))
		all.Go(func() error {
			_, err := call(gateway, r.desk.riskKey, http.MethodPost, "/v1/trades", body)
			return err
		})
	}
	check(all.Wait())
}

func randomID() string { return strconv.FormatUint(rand.Uint64()|1<<63, 16) }

// append draws a side and a quantity, so that hardly any two trades are alike.
func (b *block) append(body []byte, id string, account int) []byte {
	const quantities = 5000
	body = append(append(append(body, `{"id":"`...), id...), `","account":"`...)
	body = append(append(body, accountName(account)...), `","side":"`...)
	body = append(append(body, [...]string{"BUY", "SELL"}[rand.IntN(2)]...), `",`...)
	body = append(append(body, b.fields...), `,"quantity":`...)
	return append(strconv.AppendInt(body, int64(b.minimum+rand.IntN(quantities)), 10), '}')
}

// findBlocks asks a gateway for contracts, and keeps those that pass at their previous settlement price.
func (r *rig) findBlocks(gateway server) (found [][]block) {
	var list struct {
		Products []struct {
			Product  string
			MinBlock int `json:"min_block"`
		}
	}
	check(json.Unmarshal(r.asRisk(gateway, http.MethodGet, "/v1/products", ""), &list))
	random := rand.New(rand.NewPCG(1, 1))
	for _, p := range random.Perm(len(list.Products)) {
		product := list.Products[p]
		var passing []block
		for _, fields := range r.contractsOf(gateway, product.Product, random) {
			b := block{fields, max(product.MinBlock, 1)}
			reply, _ := call(gateway, r.desk.riskKey, http.MethodPost, "/v1/check", string(b.append(nil, "T", 0)))
			if bytes.Contains(reply, []byte(accept)) {
				passing = append(passing, b)
			}
		}
		if len(passing) > 0 {
			found = append(found, passing)
		}
	}
	if len(found) == 0 {
		check(fmt.Errorf("no block passes in %s at %s", r.refdata, r.clock))
	}
	return found
}

func (r *rig) contractsOf(gateway server, product string, random *rand.Rand) (fields []string) {
	var list struct {
		Contracts []struct {
			Expiry, Strike string
			Version        int
			PutCall        string `json:"put_call"`
			Settlement     string `json:"previous_settlement"`
		}
	}
	check(json.Unmarshal(r.asRisk(gateway, http.MethodGet, "/v1/contracts?limit=60&product="+product, ""), &list))
	for _, i := range random.Perm(len(list.Contracts)) {
		c := list.Contracts[i]
		if len(fields) == contractsEach || c.Version != 0 {
			continue
		}
		option := ""
		if c.PutCall != "" {
			option = fmt.Sprintf(`"put_call":%q,"strike":%q,`, c.PutCall, c.Strike)
		}
		fields = append(fields, fmt.Sprintf(`"product":%q,"expiry":%q,%s"price":%q`, product, c.Expiry, option, c.Settlement))
	}
	return fields
}

const accept = `"verdict":"ACCEPT"`

// checks is the broker's check: with a key, an id and an account, in so many products.
func (r *rig) checks(products int) traffic {
	blocks := r.blocksIn(products)
	requests := make([][]byte, max(r.active, 1))
	for i := range requests {
		body := blocks[i%len(blocks)].append(nil, randomID(), rand.IntN(accounts))
		requests[i] = appendRequest(nil, "/v1/check", r.desk.brokerKey, body)
	}
	rand.Shuffle(len(requests), func(i, j int) { requests[i], requests[j] = requests[j], requests[i] })
	return inTurn(requests, accept, 1)
}

// checked is checks against a gateway, whose answers must say that the limits were applied.
func (r *rig) checked(products int) traffic {
	t := r.checks(products)
	t.want = `"limits_checked":true,"reasons":[]`
	return t
}

// confirmed reserves a trade under a random id, and confirms it with the next request. The two count as one trade.
func (r *rig) confirmed(products int) traffic {
	blocks := r.blocksIn(products)
	var body, request []byte
	next := func(s *socket) []byte {
		path := "/v1/trades"
		if s.reserved == "" {
			s.reserved = randomID()
			body = blocks[rand.IntN(len(blocks))].append(body[:0], s.reserved, rand.IntN(accounts))
		} else {
			path += "/" + s.reserved + "/confirm"
			body = append(strconv.AppendUint(append(body[:0], `{"tes_id":"`...), rand.Uint64()>>4, 10), `"}`...)
			s.reserved = ""
		}
		request = appendRequest(request[:0], path, r.desk.brokerKey, body)
		return request
	}
	return traffic{next: next, want: accept, times: 1, trades: 0.5}
}
