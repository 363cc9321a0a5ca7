//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"
	"golang.org/x/sys/unix"

	"github.com/tesgate/tesgate/internal/apiclient"
)

const patience = 2 * time.Minute

// rig is the processes of one run, and the scratch folder of their files.
type rig struct {
	settings
	ctx context.Context
	dir string
	// The servers share one core, and the load has another.
	serverCore, loadCore, bothCores unix.CPUSet
	servers                         []*server
	// builds are this one and, if it is given, the release.
	builds []*build
	// clock is a time at which the market is open.
	clock string
	desk  desk
	bare  *server
}

func (r *rig) setUp() {
	var allowed unix.CPUSet
	check(unix.SchedGetaffinity(0, &allowed))
	var cores []int
	for core := 0; len(cores) < allowed.Count(); core++ {
		if allowed.IsSet(core) {
			cores = append(cores, core)
		}
	}
	if len(cores) < 2 {
		check(errors.New("the benchmark needs two cores"))
	}
	// The last core is the likeliest not to share its hardware with the first.
	for set, core := range map[*unix.CPUSet]int{&r.serverCore: cores[0], &r.loadCore: cores[len(cores)-1]} {
		set.Set(core)
		r.bothCores.Set(core)
	}
	runtime.GOMAXPROCS(1)
	for _, thread := range must(os.ReadDir("/proc/self/task")) {
		check(unix.SchedSetaffinity(must(strconv.Atoi(thread.Name())), &r.loadCore))
	}
	for _, program := range []string{r.tesgate, r.release} {
		if program != "" {
			r.builds = append(r.builds, newBuild(r, program))
		}
	}
	r.desk = r.findTrades()
}

// newPath names a file in a folder of its own.
func (r *rig) newPath(name string) string { return filepath.Join(must(os.MkdirTemp(r.dir, "")), name) }

// launch starts a process on the cores, without the user's settings, and ends it with this one at the latest.
func (r *rig) launch(cores *unix.CPUSet, cmd *exec.Cmd) {
	cmd.Env = []string{"XDG_STATE_HOME=" + r.newPath("state"), "XDG_CACHE_HOME=" + r.dir, "CPU_PROFILE=" + r.profile}
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread() // a child takes its cores from the thread that starts it
	defer runtime.UnlockOSThread()
	check(errors.Join(unix.SchedSetaffinity(0, cores), cmd.Start(), unix.SchedSetaffinity(0, &r.loadCore)))
}

// server is a process that listens on loopback.
type server struct {
	address, log string
	cmd          *exec.Cmd
	// shared servers serve many doors; the others end with theirs.
	shared bool
	// beside are the servers whose CPU counts as this one's.
	beside []*server
	// risk may do everything, and broker names each of the accounts.
	risk, broker *apiclient.Client
}

// start runs a server, whose arguments are made for a free address, and waits until it listens.
func (r *rig) start(cores *unix.CPUSet, program string, args func(address string) []string) *server {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	s := &server{address: listener.Addr().String(), log: r.newPath("log")}
	check(listener.Close())
	log := must(os.Create(s.log))
	defer log.Close()
	s.cmd = exec.Command(program, args(s.address)...)
	s.cmd.Stdout, s.cmd.Stderr = log, log
	r.launch(cores, s.cmd)
	r.servers = append(r.servers, s)
	s.await(func() bool {
		conn, err := net.Dial("tcp", s.address)
		return err == nil && conn.Close() == nil
	})
	return s
}

func (s *server) await(done func() bool) {
	for deadline := time.Now().Add(patience); !done(); time.Sleep(10 * time.Millisecond) {
		// A process that has ended has no memory.
		if time.Now().After(deadline) || s.peakMegabytes() == 0 {
			check(fmt.Errorf("%s does not answer: %s", s.cmd, must(os.ReadFile(s.log))))
		}
	}
}

func (s *server) signal(signal os.Signal) { check(s.cmd.Process.Signal(signal)) }

// signalAndAwait returns once the server has logged the text again.
func (s *server) signalAndAwait(signal os.Signal, text string) {
	logged := func() int { return bytes.Count(must(os.ReadFile(s.log)), []byte(text)) }
	before := logged()
	s.signal(signal)
	s.await(func() bool { return logged() > before })
}

// cpu reads the CPU clocks, of user and system time alike.
func (s *server) cpu() (total time.Duration) {
	const processClock = 2
	for _, each := range append(slices.Clip(s.beside), s) {
		var now unix.Timespec
		check(unix.ClockGettime(int32(^each.cmd.Process.Pid<<3|processClock), &now))
		total += time.Duration(now.Nano())
	}
	return total
}

func (s *server) peakMegabytes() (peak float64) {
	status := must(os.ReadFile(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid)))
	_, kilobytes, _ := bytes.Cut(status, []byte("VmHWM:"))
	_, _ = fmt.Sscan(string(kilobytes), &peak)
	return peak / 1024
}

// lastWords returns the logs of the door's own servers, and of those that have died.
func (r *rig) lastWords() (logs string) {
	for _, s := range r.servers {
		if !s.shared || s.peakMegabytes() == 0 {
			logs += fmt.Sprintf("\n%s: %.3000s", s.cmd, must(os.ReadFile(s.log)))
		}
	}
	return logs
}

func (r *rig) stopServers(which func(*server) bool) {
	r.servers = slices.DeleteFunc(r.servers, func(s *server) bool {
		if which(s) {
			_ = s.cmd.Process.Kill() // nothing that it holds is kept
			_ = s.cmd.Wait()
		}
		return which(s)
	})
}

func (r *rig) close() {
	r.stopServers(func(*server) bool { return true })
	_ = os.RemoveAll(r.dir)
}

// durableRedis syncs each commit before it answers.
func (r *rig) durableRedis() *server {
	return r.start(&r.serverCore, "redis-server", func(address string) []string {
		_, port, _ := net.SplitHostPort(address)
		return []string{"--bind", "127.0.0.1", "--port", port, "--dir", r.newPath("."), "--save", "",
			"--appendonly", "yes", "--appendfsync", "always", "--auto-aof-rewrite-percentage", "0"}
	})
}

// bareTurn sends a broker's checks to a server that reads nothing of them.
func (r *rig) bareTurn() turn {
	if r.bare == nil {
		r.bare = r.start(&r.serverCore, os.Args[0], func(address string) []string { return []string{"-bare", address} })
		r.bare.shared = true
		r.bare.broker = must(apiclient.New(r.bare.address, r.builds[0].brokerKey, nil))
	}
	return r.checks(r.bare, r.desk.blocks)
}

// fixedReply is as long as a real verdict.
const fixedReply = `{"id":"T-1001","verdict":"ACCEPT","refdata":"2026-12-15.3f9a1c07d2b84e65","limits_checked":true,` +
	`"reasons":[],"warnings":[],"bounds":{"min_quantity":100,"max_quantity":999999,"tick":"0.01",` +
	`"price_low":"1233.7","price_high":"1266.7","window_closes":"2026-12-15T22:00:00+01:00"}}` + "\n"

func serveBare(ctx context.Context, address string) {
	// The same savings as the gateway's own server makes, so that the floor is as low as fasthttp goes.
	server := fasthttp.Server{NoDefaultServerHeader: true, NoDefaultDate: true, LazyRequestTime: true}
	server.Handler = func(c *fasthttp.RequestCtx) {
		c.SetContentType("application/json")
		c.SetBodyString(fixedReply)
	}
	context.AfterFunc(ctx, func() { _ = server.Shutdown() })
	check(server.ListenAndServe(address))
}
