//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tesgate/tesgate/internal/platform/keys"
	"github.com/tesgate/tesgate/internal/rulebook/reffile"
)

// rig is the servers of one run, all on one core, and the scratch folder of their files.
type rig struct {
	ctx                context.Context
	dir                string
	serverCPU, loadCPU int
	contracts          int
	active             []reffile.Contract
	started            []*exec.Cmd
}

func newRig(ctx context.Context, s settings) (*rig, error) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil || allowed.Count() < 2 {
		return nil, errors.Join(errors.New("the benchmark needs two cores"), err)
	}
	r := &rig{ctx: ctx, serverCPU: -1}
	for cpu, left := 0, allowed.Count(); left > 0; cpu++ {
		if allowed.IsSet(cpu) {
			// The last core is the likeliest not to share its hardware with the first.
			if r.loadCPU, left = cpu, left-1; r.serverCPU < 0 {
				r.serverCPU = cpu
			}
		}
	}
	var err error
	if r.dir, err = os.MkdirTemp("", "tesgate-bench-"); err != nil {
		return nil, err
	}
	fmt.Fprintln(os.Stderr, "building tesgate and writing the market")
	all, err := writeMarket(r.path("refdata"), s.products)
	if err = errors.Join(err, r.goCommand(nil, "build", "-pgo", s.pgo, "-o", r.path("tesgate"), "./cmd/tesgate")); err != nil {
		r.close()
		return nil, err
	}
	r.contracts, r.active = len(all), active(all, max(s.active, 1))
	return r, nil
}

func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

func (r *rig) goCommand(env []string, args ...string) error {
	cmd := exec.CommandContext(r.ctx, "go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	return cmd.Run()
}

func (r *rig) close() {
	for _, cmd := range r.started {
		_ = cmd.Process.Signal(os.Interrupt)
		_ = cmd.Wait()
	}
	_ = os.RemoveAll(r.dir)
}

// server is a process that listens on loopback.
type server struct {
	address string
	pid     int
}

// start runs a server on the servers' core, and waits until it answers. {address} and {port} stand for a free one.
func (r *rig) start(program string, args ...string) (server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return server{}, err
	}
	address := listener.Addr().String()
	_, port, _ := net.SplitHostPort(address)
	for i := range args {
		args[i] = strings.NewReplacer("{address}", address, "{port}", port).Replace(args[i])
	}
	log, err := os.Create(r.path(port + ".log"))
	if err = errors.Join(err, listener.Close()); err != nil {
		return server{}, err
	}
	cmd := exec.Command(program, args...)
	cmd.Stderr, cmd.SysProcAttr = log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread()
	if err := errors.Join(pin(r.serverCPU), cmd.Start(), log.Close()); err != nil {
		return server{}, err
	}
	r.started = append(r.started, cmd)
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline) && r.ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		if answers(address) {
			return server{address, cmd.Process.Pid}, nil
		}
	}
	text, _ := os.ReadFile(log.Name())
	return server{}, fmt.Errorf("%s does not answer: %s", program, text)
}

// answers sends a line that both an HTTP server and Redis reply to, if only with an error.
func answers(address string) bool {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return false
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Second))
	_, _ = conn.Write([]byte("PING\r\n\r\n"))
	n, _ := conn.Read(make([]byte, 1))
	return n > 0
}

func (r *rig) gateway(s settings, args ...string) (server, error) {
	if s.profile != "" {
		return r.start(os.Args[0], "-serve", "profile", "{address}", r.path("refdata"), s.profile)
	}
	return r.startBuild(r.path("tesgate"), args...)
}

func (r *rig) startBuild(program string, args ...string) (server, error) {
	return r.start(program, append([]string{"serve", "--listen", "{address}", "--refdata", r.path("refdata"), "--clock", clockStart}, args...)...)
}

// plan is a load before its server is known.
type plan struct {
	name, path, header string
	// wrap is the format of a request's body around its trades.
	wrap    string
	trades  int
	rejects bool
}

func (r *rig) load(p plan, servers ...server) (*load, error) {
	l := &load{name: p.name, want: []byte(`"ACCEPT"`), trades: p.trades}
	for _, s := range servers {
		l.pids = append(l.pids, s.pid)
	}
	var trades []string
	for i := range r.active {
		fault := 0
		if p.rejects {
			l.want, fault = []byte(`"REJECT"`), 1+i%3
		}
		if trades = append(trades, tradeJSON(&r.active[i], i, fault)); len(trades) == p.trades {
			body := fmt.Sprintf(p.wrap, strings.Join(trades, ","))
			l.requests = append(l.requests, fmt.Appendf(nil, "POST %s HTTP/1.1\r\nHost: %s\r\n%sContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s",
				p.path, servers[0].address, p.header, len(body), body))
			trades = nil
		}
	}
	return l, l.connect(servers[0].address)
}

// loads starts the servers. The bare handler, its control and tesgate come first.
func (r *rig) loads(s settings) (loads []*load, err error) {
	need := func(started server, startErr error) server {
		err = errors.Join(err, startErr)
		return started
	}
	add := func(p plan, servers ...server) {
		if err == nil {
			var l *load
			l, err = r.load(p, servers...)
			loads = append(loads, l)
		}
	}
	single := func(name string) plan { return plan{name: name, path: "/v1/check", wrap: "%s", trades: 1} }
	batch := func(name string) plan { return plan{name: name, path: "/v1/check/batch", wrap: "[%s]", trades: 100} }
	if s.profile == "" {
		add(single(bare), need(r.start(os.Args[0], "-serve", "bare", "{address}")))
		add(single(control), need(r.start(os.Args[0], "-serve", "bare", "{address}")))
	}
	gateway, rejections := need(r.gateway(s)), single(rejected)
	rejections.rejects = true
	add(single(accepted), gateway)
	add(rejections, gateway)
	add(batch(batched), gateway)
	if s.profile != "" {
		return loads, err
	}
	if s.other != "" {
		build := need(r.startBuild(s.other))
		add(single(other), build)
		add(batch(otherBatched), build)
	}
	add(single(logged), need(r.gateway(s, "--decision-log", r.path("decisions.log"))))
	secret, keyErr := keys.Add(r.path("keys.json"), keys.Key{Name: "bench", Role: keys.Risk})
	withKey := single(keyed)
	withKey.header, err = "Authorization: Bearer "+secret+"\r\n", errors.Join(err, keyErr)
	add(withKey, need(r.gateway(s, "--keys", r.path("keys.json"))))
	if s.peers && err == nil {
		redis := need(r.startRedis())
		add(single(usual), need(r.start(os.Args[0], "-serve", "usual", "{address}", redis.address)), redis)
		add(plan{name: opa, path: "/v1/data/tes/answer", wrap: `{"input":%s}`, trades: 1}, need(r.startOPA()))
	}
	return loads, err
}
