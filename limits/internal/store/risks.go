package store

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/redis/go-redis/v9"
)

// Risks implements Store.
func (r *Redis) Risks(ctx context.Context) (risks []string) {
	ctx, cancel := context.WithTimeout(ctx, tripTimeout)
	defer cancel()
	settings, err := r.settings(ctx)
	if err != nil {
		return []string{"cannot tell whether Redis keeps what it acknowledges: " + err.Error()}
	}
	for _, risk := range []string{syncRisk(settings), evictionRisk(settings), r.replicaRisk(settings)} {
		if risk != "" {
			risks = append(risks, risk)
		}
	}
	return risks
}

func syncRisk(settings map[string]string) string {
	fsync := settings["appendfsync"]
	switch {
	case settings["aof_enabled"] != "1":
		return "Redis has no append-only file, so its restart loses limits, stops and the journal: " +
			"set appendonly yes and appendfsync always"
	case fsync == "":
		return "Redis does not show its appendfsync setting: " +
			"unless it is always, a power cut loses the latest reservations"
	case fsync != "always":
		return "Redis has appendfsync " + fsync +
			", so a power cut loses the latest reservations: set appendfsync always"
	case settings["no-appendfsync-on-rewrite"] == "yes":
		return "Redis does not sync while it rewrites its files, so a power cut can lose reservations: " +
			"set no-appendfsync-on-rewrite no"
	}
	return ""
}

func evictionRisk(settings map[string]string) string {
	policy := settings["maxmemory_policy"]
	atRisk := "limits, stops and the journal"
	switch {
	case policy == "" || policy == "noeviction":
		return ""
	case strings.HasPrefix(policy, "volatile"):
		atRisk = "the day's ranges, and the marks by which a commit whose reply was lost is recognised"
	}
	return "Redis has maxmemory-policy " + policy + ", so it may evict " + atRisk + ": set noeviction"
}

func (r *Redis) replicaRisk(settings map[string]string) string {
	replicas, _ := strconv.Atoi(settings["connected_slaves"])
	switch {
	case replicas < r.wait.Replicas:
		const message = "Redis has %d replicas and --redis-wait-replicas asks for %d, " +
			"so reservations are refused until more connect"
		return fmt.Sprintf(message, replicas, r.wait.Replicas)
	case replicas > 0 && r.wait.Replicas == 0:
		return "Redis has replicas that the gateway does not wait for, so a failover loses the latest reservations: " +
			"set --redis-wait-replicas"
	}
	return ""
}

// settings takes what it can from INFO, since hosted servers often forbid CONFIG.
func (r *Redis) settings(ctx context.Context) (map[string]string, error) {
	master, err := r.master(ctx)
	if err != nil {
		return nil, err
	}
	info, err := master.Info(ctx).Result()
	if err != nil {
		return nil, err
	}
	settings := configOf(ctx, master, "*appendfsync*")
	for line := range strings.Lines(info) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ":")
		settings[name] = value
	}
	return settings, nil
}

func configOf(ctx context.Context, server redis.UniversalClient, pattern string) map[string]string {
	config, err := server.ConfigGet(ctx, pattern).Result()
	if err != nil || config == nil {
		return map[string]string{}
	}
	return config
}
