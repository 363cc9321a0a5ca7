package store

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

// Safety says what a Redis must do before a record counts as durable.
type Safety struct {
	// WaitReplicas must hold it within WaitTimeout. With 0 they are all that Redis has, and below 0 none.
	WaitReplicas int
	WaitTimeout  time.Duration
	// AllowLoss takes a Redis that evicts or does not sync.
	AllowLoss bool
}

// server is what the last look at the master found.
type server struct {
	id       string
	lookedAt time.Time
	// unsafe says why it takes only essential records, and risks what else could lose some.
	unsafe error
	risks  []string
	// replicas is how many to wait for. had is how many this gateway has seen online, last at hadAt.
	replicas, had int
	hadAt         time.Time

	usedBytes, maxBytes int64
}

// failoverTime outlasts a planned failover, in which the replica that is promoted leaves a master that still writes.
const failoverTime = time.Minute

// countReplicas follows the replicas up at once, and down slowly and never to none: a master that has lost them all
// may have been replaced by one of them.
func (s *server) countReplicas(before *server, online int) {
	s.had = online
	s.hadAt = time.Now()
	mayBeFailover := online == 0 || time.Since(before.hadAt) < failoverTime
	if s.id == before.id && online < before.had && mayBeFailover {
		s.had = before.had
		s.hadAt = before.hadAt
	}
}

// fewestReplicas is 1 for a master that has just had any. It tells a gateway that starts in the middle of a failover
// what the others know.
func (r *Redis) fewestReplicas(master *redis.Client, id string, online int) int {
	key := r.prefix + "replicated:" + id
	if online > 0 {
		master.Set(background, key, online, failoverTime)
	} else if errors.Is(master.Get(background, key).Err(), redis.Nil) {
		return 0
	}
	return 1
}

func (r *Redis) knownServer() (server, error) {
	r.mu.Lock()
	known := r.server
	r.mu.Unlock()
	if known.id != "" {
		return known, nil
	}
	return r.look()
}

// MayDrop reports whether a record that was just read may be one that no replica has, and so nobody was told of.
// That holds a while after a failover too: it may have been read from the old master.
func (r *Redis) MayDrop() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.server.replicas > 0 || time.Since(r.waitedAt) < failoverTime
}

// look takes what it can from INFO, since hosted servers often forbid CONFIG.
func (r *Redis) look() (server, error) {
	master, err := r.master()
	if err != nil {
		return server{}, err
	}
	began := time.Now()
	info, err := master.Info(background).Result()
	if err != nil {
		return server{}, err
	}
	settings := map[string]string{}
	if config, err := master.ConfigGet(background, "*appendfsync*").Result(); err == nil {
		settings = config
	}
	for line := range strings.Lines(info) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ":")
		settings[name] = value
	}
	number := func(name string) int64 {
		n, _ := strconv.ParseInt(settings[name], 10, 64)
		return n
	}
	found := server{
		id: cmp.Or(settings["run_id"], "unknown"), lookedAt: began,
		usedBytes: number("used_memory"), maxBytes: cmp.Or(number("maxmemory"), number("total_system_memory")),
	}
	online := strings.Count(info, ",state=online,")
	found.judge(settings, online, r.safety)
	fewest := r.fewestReplicas(master, found.id, online)

	r.mu.Lock()
	defer r.mu.Unlock()
	if r.server.lookedAt.After(began) {
		// A later look has overtaken this one.
		return r.server, nil
	}
	found.replicas = max(r.safety.WaitReplicas, 0)
	if r.safety.WaitReplicas == 0 {
		found.countReplicas(&r.server, online)
		found.replicas = max(found.had, fewest)
	}
	if r.server.replicas > 0 {
		r.waitedAt = time.Now()
	}
	r.server = found
	return found, nil
}

func (s *server) judge(settings map[string]string, replicas int, safety Safety) {
	loss := lossBy(settings)
	switch {
	case loss != "" && safety.AllowLoss:
		s.risks = append(s.risks, loss)
	case loss != "":
		s.unsafe = errors.New(loss + "; it takes no limits or reservations until then, or with --redis-allow-loss")
	case settings["appendfsync"] == "":
		s.risks = append(s.risks, "Redis does not show its appendfsync setting: "+
			"unless it is always, a power cut loses the latest reservations")
	}
	switch {
	case replicas < safety.WaitReplicas:
		const message = "Redis has %d replicas and --redis-wait-replicas asks for %d, " +
			"so reservations are refused until more connect"
		s.risks = append(s.risks, fmt.Sprintf(message, replicas, safety.WaitReplicas))
	case replicas > 0 && safety.WaitReplicas < 0:
		s.risks = append(s.risks, "Redis has replicas that the gateway does not wait for, "+
			"so a failover loses the latest reservations: leave out --redis-wait-replicas")
	}
}

// lossBy says how Redis is set up to lose what it has acknowledged, if it is.
func lossBy(settings map[string]string) string {
	fsync := cmp.Or(settings["appendfsync"], "always")
	policy := cmp.Or(settings["maxmemory_policy"], "noeviction")
	switch {
	case policy != "noeviction":
		return "Redis has maxmemory-policy " + policy + ", so it may evict what the limits rely on: set noeviction"
	case settings["aof_enabled"] != "1":
		return "Redis has no append-only file, so its restart loses limits, stops and the journal: " +
			"set appendonly yes and appendfsync always"
	case fsync != "always":
		return "Redis has appendfsync " + fsync +
			", so a power cut loses the latest reservations: set appendfsync always"
	case settings["no-appendfsync-on-rewrite"] == "yes":
		return "Redis does not sync while it rewrites its files, so a power cut can lose reservations: " +
			"set no-appendfsync-on-rewrite no"
	}
	return ""
}

// Risks says how Redis could lose what it has acknowledged, in ways that do not keep it from taking records.
func (r *Redis) Risks() []string {
	server, err := r.look()
	if err != nil {
		return []string{"cannot tell whether Redis keeps what it acknowledges: " + err.Error()}
	}
	return server.risks
}

// probeWait is the longest that a probe waits for replicas: whoever asks for the gateway's health waits too.
const probeWait = 500 * time.Millisecond

// Probe implements Log. It looks at the master anew, which may be another since a failover.
func (r *Redis) Probe() (Condition, error) {
	server, err := r.look()
	if err != nil {
		return Condition{}, err
	}
	var clock *redis.TimeCmd
	var head *redis.StringCmd
	var snapshot *redis.SliceCmd
	err = r.replicated(server.replicas, min(r.safety.WaitTimeout, probeWait), func(pipe redis.Pipeliner) {
		clock = pipe.Time(background)
		// Unlike GET and HGET, these have no error for a missing key, which would hide that of a later command.
		head = pipe.GetRange(background, r.headKey, 0, -1)
		snapshot = pipe.HMGet(background, r.contentKey(SnapshotName), "seq")
		pipe.Set(background, r.prefix+"probe", r.self, time.Minute)
	})
	if clock == nil || clock.Val().IsZero() || len(snapshot.Val()) == 0 {
		return Condition{}, errors.Join(errors.New("cannot read the clock of Redis"), err)
	}
	condition := Condition{
		Time: clock.Val(), Unwritable: cmp.Or(err, server.unsafe), Replica: redis.HasErrorPrefix(err, "READONLY"),
		UsedBytes: server.usedBytes, MaxBytes: server.maxBytes,
	}
	seq, _ := snapshot.Val()[0].(string)
	condition.Snapshot, _ = strconv.ParseInt(seq, 10, 64)
	if err == nil {
		condition.Durable, _ = headOf(head.Result())
	}
	return condition, nil
}

// Unsafe says why Redis takes only essential records, or is nil.
func (r *Redis) Unsafe() error {
	server, err := r.knownServer()
	return cmp.Or(err, server.unsafe)
}
