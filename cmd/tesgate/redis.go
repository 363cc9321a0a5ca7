package main

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/refdata/supply/published"
)

// redisFlags adds --redis and its companions.
func redisFlags(flags *pflag.FlagSet) *redisconn.Settings {
	var s redisconn.Settings
	flags.StringVar(&s.URL, "redis", "", "`URL` of Redis: redis://host:6379, redis+sentinel://a,b/master or redis+cluster://a,b; rediss for TLS")
	flags.StringVar(&s.Prefix, "redis-prefix", redisconn.DefaultPrefix, "`word` that begins every key; give a rehearsal its own")
	flags.StringVar(&s.Password, "redis-password", "", "`password`; better set TESGATE_REDIS_PASSWORD, which other users cannot see")
	flags.StringVar(&s.PasswordFile, "redis-password-file", "", "`file` that holds the password")
	flags.StringVar(&s.SentinelUser, "redis-sentinel-user", "", "ACL `user` of the sentinels themselves")
	flags.StringVar(&s.SentinelPassword, "redis-sentinel-password", "", "`password` of the sentinels themselves")
	flags.StringVar(&s.CAFile, "redis-ca", "", "trust Redis's certificate if it is signed by one in this PEM `file`")
	flags.StringVar(&s.TLSNames, "redis-tls-name", "",
		"`names` in Redis's certificates, separated by commas, where they are not the hosts of the URL")
	flags.StringVar(&s.CertFile, "redis-cert", "", "PEM `file` of a client certificate for Redis")
	flags.StringVar(&s.KeyFile, "redis-key", "", "PEM `file` of that certificate's private key")
	flags.DurationVar(&s.Timeout, "redis-timeout", redisconn.DefaultTimeout, "longest wait for one answer of Redis")
	return &s
}

// withCache connects for the length of one job.
func withCache(s *redisconn.Settings, job func(*published.Cache) error) error {
	if s.URL == "" {
		return errors.New("name Redis with --redis URL, such as redis://127.0.0.1:6379")
	}
	conn, err := redisconn.Open(*s)
	if err != nil {
		return err
	}
	return errors.Join(job(published.New(conn)), conn.Close())
}
