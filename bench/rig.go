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
	"slices"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
)

// rig is the servers of one run, all on one core, and the scratch folder of their files.
type rig struct {
	settings
	ctx                  context.Context
	dir                  string
	serverCPUs, loadCPUs []int
	started              []*exec.Cmd
	loads                []*load
	// files counts those that were named, so that each server gets its own.
	files int

	// contracts are those of the made-up market that plain checks ask about.
	contracts []reffile.Contract
	desk      desk
}

func newRig(ctx context.Context, s settings) (_ *rig, err error) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil || allowed.Count() < 2 {
		return nil, errors.Join(errors.New("the benchmark needs two cores"), err)
	}
	var cpus []int
	for cpu := 0; len(cpus) < allowed.Count(); cpu++ {
		if allowed.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	// The last core is the likeliest not to share its hardware with the first.
	r := &rig{settings: s, ctx: ctx, serverCPUs: cpus[:1], loadCPUs: cpus[len(cpus)-1:]}
	r.dir, err = os.MkdirTemp("", "tesgate-bench-")
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			r.close()
		}
	}()
	defer catch(&err)
	fmt.Fprintln(os.Stderr, "building tesgate and writing the market")
	if s.refdata == "" {
		r.refdata = r.path("refdata")
		r.contracts = active(must(writeMarket(r.refdata, s.products)), max(s.active, 1))
	}
	if s.profile == "" {
		check(r.goCommand(nil, "build", "-pgo", s.pgo, "-o", r.path("tesgate"), "./cmd/tesgate"))
	}
	r.makeKeys()
	return r, nil
}

// shareCores lets the load and the servers that start from now on use both cores, until its result is called.
func (r *rig) shareCores() (part func()) {
	servers, loads := r.serverCPUs, r.loadCPUs
	r.serverCPUs = slices.Concat(servers, loads)
	r.loadCPUs = r.serverCPUs
	return func() { r.serverCPUs, r.loadCPUs = servers, loads }
}

func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

func (r *rig) newPath(name string) string {
	r.files++
	return r.path(fmt.Sprint(r.files, "-", name))
}

func (r *rig) goCommand(env []string, args ...string) error {
	cmd := exec.CommandContext(r.ctx, "go", args...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stderr = os.Stderr
	return cmd.Run()
}

// stopServers ends the gateways before the Redis that they were started on.
func (r *rig) stopServers() {
	for _, l := range r.loads {
		l.close()
	}
	for _, cmd := range slices.Backward(r.started) {
		_ = cmd.Process.Signal(os.Interrupt)
		_ = cmd.Wait()
	}
	r.started = nil
	r.loads = nil
}

func (r *rig) close() {
	r.stopServers()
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
	if err := errors.Join(err, listener.Close()); err != nil {
		return server{}, err
	}
	cmd := exec.Command(program, args...)
	cmd.Stderr = log
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread()
	if err := errors.Join(pin(r.serverCPUs), cmd.Start(), log.Close(), pin(r.loadCPUs)); err != nil {
		return server{}, err
	}
	r.started = append(r.started, cmd)
	deadline := time.Now().Add(2 * time.Minute)
	for time.Now().Before(deadline) && r.ctx.Err() == nil {
		if answers(address) {
			return server{address, cmd.Process.Pid}, nil
		}
		time.Sleep(50 * time.Millisecond)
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

func (r *rig) bare() server { return must(r.start(os.Args[0], "-serve", "bare", "{address}")) }

// durableRedis syncs each commit before it answers.
func (r *rig) durableRedis() server {
	dir := r.newPath("redis")
	check(os.Mkdir(dir, 0o700))
	return must(r.start("redis-server", "--bind", "127.0.0.1", "--port", "{port}", "--dir", dir, "--save", "",
		"--appendonly", "yes", "--appendfsync", "always", "--auto-aof-rewrite-percentage", "0"))
}

func (r *rig) gateway(args ...string) server { return r.startBuild(r.path("tesgate"), args...) }

func (r *rig) startBuild(program string, args ...string) server {
	args = append([]string{"--listen", "{address}", "--refdata", r.refdata, "--clock", r.clock}, args...)
	if r.profile != "" {
		return must(r.start(os.Args[0], append([]string{"-serve", "profile", r.profile}, args...)...))
	}
	return must(r.start(program, append([]string{"serve"}, args...)...))
}
