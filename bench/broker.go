//go:build linux

package main

import "fmt"

const bareName = "bare fasthttp"

// brokersChecks is the headline: the check that a broker sends, on both stores.
func (r *rig) brokersChecks() {
	tesgate := r.path("tesgate")
	file := r.load("tesgate, file", r.onFile(tesgate, productsTraded), r.checked(productsTraded))
	redis := r.load("tesgate and its Redis", r.onRedis(tesgate, 1, productsTraded), r.checked(productsTraded))
	bare := r.load(bareName, on(r.bare()), r.checks(productsTraded))
	control := r.load(bareName+", again", on(r.bare()), r.checks(productsTraded))
	loads := []*load{bare, control, file, redis}
	if r.other != "" {
		loads = append(loads,
			r.load("other build, file", r.onFile(r.other, productsTraded), r.checked(productsTraded)),
			r.load("other build and its Redis", r.onRedis(r.other, 1, productsTraded), r.checked(productsTraded)))
	}
	r.interleave("A broker's check", 4, loads...)
	printRatio("control: CPU, bare ÷ bare", control.cpu, bare.cpu, "1")
	printRatio("CPU per check ÷ bare, file", file.cpu, bare.cpu, "at most 1.5")
	printRatio("  on Redis, with its CPU", redis.cpu, bare.cpu, "at most 2")
	for _, l := range loads[4:] {
		printRatio("  "+l.name, l.cpu, bare.cpu, "")
	}
	for i, share := range paceShares {
		printRatio(fmt.Sprintf("p99 ÷ bare's at %g of its peak: control", share), control.paced[i].p99, bare.paced[i].p99, "1")
		printRatio("  file", file.paced[i].p99, bare.paced[i].p99, "")
		printRatio("  on Redis", redis.paced[i].p99, bare.paced[i].p99, "")
	}
}

// reservations has client, gateway and Redis share two cores.
func (r *rig) reservations() {
	defer r.shareCores()()
	programs := [][2]string{{"tesgate", r.path("tesgate")}}
	if r.other != "" {
		programs = append(programs, [2]string{"other build", r.other})
	}
	var loads []*load
	for _, program := range programs {
		name, path := program[0], program[1]
		loads = append(loads,
			r.load(name+", file", r.onFile(path, productsTraded), r.confirmed(productsTraded)),
			r.load(name+" and its Redis", r.onRedis(path, 1, productsTraded), r.confirmed(productsTraded)))
	}
	bare := r.load(bareName, on(r.bare()), r.checks(productsTraded))
	r.interleave("A reservation and its confirmation", 0, append([]*load{bare}, loads...)...)
	for _, l := range loads {
		printRatio("trades/s ÷ bare's rate, "+l.name, l.rate, bare.rate, "at least 0.15")
	}
}

// byProducts sends the same requests to gateways that differ only in what was traded before.
func (r *rig) byProducts() {
	const few, many = 10, 3000
	tesgate := r.path("tesgate")
	stores := []struct {
		name      string
		few, many target
	}{
		{"file", r.onFile(tesgate, few), r.onFile(tesgate, many)},
		{"Redis", r.onRedis(tesgate, 1, few), r.onRedis(tesgate, 1, many)},
	}
	traded := min(many, len(r.desk.blocks))
	var loads []*load
	for _, s := range stores {
		loads = append(loads,
			r.load(fmt.Sprint("check, ", s.name, ", ", few), s.few, r.checked(few)),
			r.load(fmt.Sprint("check, ", s.name, ", ", traded), s.many, r.checked(few)),
			r.load(fmt.Sprint("reservation, ", s.name, ", ", few), s.few, r.confirmed(few)),
			r.load(fmt.Sprint("reservation, ", s.name, ", ", traded), s.many, r.confirmed(few)))
	}
	r.interleave("By the products traded that day", 0, loads...)
	for i := 0; i < len(loads); i += 2 {
		printRatio(fmt.Sprint("CPU of a ", loads[i+1].name, " ÷ ", few), loads[i+1].cpu, loads[i].cpu, "at most 1.2")
	}
}

// byGateways has one gateway or four share the one core with their Redis.
func (r *rig) byGateways() {
	const gateways = 4
	one := r.onRedis(r.path("tesgate"), 1, productsTraded)
	four := r.onRedis(r.path("tesgate"), gateways, productsTraded)
	var loads []*load
	for _, sockets := range []int{connections, gateways * connections} {
		loads = append(loads,
			r.loadWith(sockets, fmt.Sprint("1 gateway, ", sockets, " connections"), one, r.confirmed(productsTraded)),
			r.loadWith(sockets, fmt.Sprint("4 gateways, ", sockets, " connections"), four, r.confirmed(productsTraded)))
	}
	r.interleave("Confirmed reservations by gateways", 0, loads...)
	for i := 0; i < len(loads); i += 2 {
		printRatio("trades/s, "+loads[i+1].name+" ÷ 1", loads[i+1].rate, loads[i].rate, "at least 0.8")
	}
}

// profileGateway puts the loads of the parts that are asked for on one gateway, which writes the profile as it stops.
func (r *rig) profileGateway() {
	var to target
	if r.profileRedis {
		to = r.onRedis("", 1, productsTraded)
	} else {
		to = r.onFile("", productsTraded)
	}
	var loads []*load
	if r.wants("checks") {
		loads = append(loads, r.load("a broker's check", to, r.checked(productsTraded)))
	}
	if r.wants("reservations") {
		loads = append(loads, r.load("a reservation and its confirmation", to, r.confirmed(productsTraded)))
	}
	if r.wants("plain") {
		loads = append(loads,
			r.load("a plain check", to, r.plain(plainPlan{key: r.desk.brokerKey, trades: 1})),
			r.load("batches of 100", to, r.plain(plainPlan{key: r.desk.brokerKey, trades: batchSize})))
	}
	check(startProfile(to.servers[0].pid))
	r.interleave("While profiled", 0, loads...)
}
