//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"
	"golang.org/x/sys/unix"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
)

const (
	patience = 2 * time.Minute
	// freePort stands for one in a server's arguments.
	freePort = "{port}"
)

var (
	// The servers share one core, and the load has another.
	serverCore, loadCore, bothCores unix.CPUSet
	// servers are all that run.
	servers []*server
)

func shareOutCores() {
	var allowed unix.CPUSet
	check(unix.SchedGetaffinity(0, &allowed))
	var cores []int
	for core := 0; len(cores) < allowed.Count(); core++ {
		if allowed.IsSet(core) {
			cores = append(cores, core)
		}
	}
	insist(len(cores) >= 2, "the benchmark needs two cores")
	// The last core is the likeliest not to share its hardware with the first.
	for set, core := range map[*unix.CPUSet]int{&serverCore: cores[0], &loadCore: cores[len(cores)-1]} {
		set.Set(core)
		bothCores.Set(core)
	}
	runtime.GOMAXPROCS(1)
	for _, thread := range must(os.ReadDir("/proc/self/task")) {
		check(unix.SchedSetaffinity(must(strconv.Atoi(thread.Name())), &loadCore))
	}
}

// newPath names a file in a folder of its own.
func newPath(name string) string { return filepath.Join(must(os.MkdirTemp(scratch, "")), name) }

// launch starts a process on the cores, without the user's settings, and ends it with this one at the latest.
func launch(cores *unix.CPUSet, cmd *exec.Cmd) {
	cmd.Env = []string{"XDG_STATE_HOME=" + newPath("state"), "XDG_CACHE_HOME=" + scratch, "CPU_PROFILE=" + *profile}
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread() // a child takes its cores from the thread that starts it
	defer runtime.UnlockOSThread()
	check(errors.Join(unix.SchedSetaffinity(0, cores), cmd.Start(), unix.SchedSetaffinity(0, &loadCore)))
}

// server is a process that listens on loopback.
type server struct {
	address, log string
	*exec.Cmd
	// shared servers serve many doors; the others end with theirs.
	shared bool
	// redis, if there is one, has its CPU counted as this one's.
	redis *server
	// risk may do everything, and broker names each of the accounts.
	risk, broker *apiclient.Client
}

// start runs a server, and waits until it listens.
func start(cores *unix.CPUSet, program string, args ...string) *server {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	s := &server{address: listener.Addr().String(), log: newPath("log"), Cmd: exec.Command(program)}
	check(listener.Close())
	for _, arg := range args {
		s.Args = append(s.Args, strings.ReplaceAll(arg, freePort, strings.TrimPrefix(s.address, "127.0.0.1:")))
	}
	log := must(os.Create(s.log))
	defer log.Close()
	s.Stdout, s.Stderr = log, log
	launch(cores, s.Cmd)
	servers = append(servers, s)
	s.await(func() bool {
		conn, err := net.Dial("tcp", s.address)
		return err == nil && conn.Close() == nil
	})
	return s
}

func (s *server) share() *server {
	s.shared = true
	if s.redis != nil {
		s.redis.share()
	}
	return s
}

func stopServers(which func(*server) bool) {
	for _, s := range seq.Filter(servers, which) {
		_ = s.Process.Kill() // nothing that it holds is kept
		_ = s.Wait()
	}
	servers = slices.DeleteFunc(servers, which)
}

// lastWords returns the logs of the door's own servers, and of those that have died.
func lastWords() (logs string) {
	for _, s := range servers {
		if !s.shared || s.peakMegabytes() == 0 {
			logs += fmt.Sprintf("\n%s: %.3000s", s.Cmd, must(os.ReadFile(s.log)))
		}
	}
	return logs
}

func (s *server) await(done func() bool) {
	for deadline := time.Now().Add(patience); !done(); time.Sleep(10 * time.Millisecond) {
		// A process that has ended has no memory.
		if time.Now().After(deadline) || s.peakMegabytes() == 0 {
			check(fmt.Errorf("%s does not answer: %.3000s", s.Cmd, must(os.ReadFile(s.log))))
		}
	}
}

// signal returns once the server has logged the text again.
func (s *server) signal(signal os.Signal, text string) {
	logged := func() int { return bytes.Count(must(os.ReadFile(s.log)), []byte(text)) }
	before := logged()
	check(s.Process.Signal(signal))
	s.await(func() bool { return logged() > before })
}

// call is for setting a gateway up, and for requests that go one by one.
func (s *server) call(method, path string, body []byte) []byte {
	return must(s.risk.Do(ctx, apiclient.Request{Method: method, Path: path, Body: body}))
}

// cpu reads the CPU clock, of user and system time alike.
func (s *server) cpu() time.Duration {
	if s == nil {
		return 0
	}
	const processClock = 2
	var now unix.Timespec
	check(unix.ClockGettime(int32(^s.Process.Pid<<3|processClock), &now))
	return time.Duration(now.Nano()) + s.redis.cpu()
}

// spends returns the milliseconds of CPU that the server takes while work is done.
func (s *server) spends(work func()) float64 {
	before := s.cpu()
	work()
	return milliseconds(s.cpu() - before)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func (s *server) peakMegabytes() (peak float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.Process.Pid))
	_, kilobytes, _ := bytes.Cut(status, []byte("VmHWM:"))
	_, _ = fmt.Sscan(string(kilobytes), &peak)
	return peak / 1024
}

// fixedReply is as long as a real verdict.
const fixedReply = `{"id":"T-1001","verdict":"ACCEPT","refdata":"2026-12-15.3f9a1c07d2b84e65","limits_checked":true,` +
	`"reasons":[],"warnings":[],"bounds":{"min_quantity":100,"max_quantity":999999,"tick":"0.01",` +
	`"price_low":"1233.7","price_high":"1266.7","window_closes":"2026-12-15T22:00:00+01:00"}}` + "\n"

func serveBare(address string) {
	// The same savings as the gateway's own server makes, so that the floor is as low as fasthttp goes.
	server := fasthttp.Server{NoDefaultServerHeader: true, NoDefaultDate: true, LazyRequestTime: true}
	server.Handler = func(c *fasthttp.RequestCtx) {
		c.SetContentType("application/json")
		c.SetBodyString(fixedReply)
	}
	check(server.ListenAndServe(address))
}
