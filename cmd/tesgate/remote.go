package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/tesgate/tesgate/internal/apiclient"
)

// Where serve listens unless it is told otherwise.
const (
	defaultAddress = "127.0.0.1:8080"
	defaultURL     = "http://" + defaultAddress
)

// gatewayFlags holds the flags of a command that talks to a running gateway.
type gatewayFlags struct{ url, key, ca string }

// remoteFlags adds --url, --key and --tls-ca. url is the default: defaultURL, or "" where a gateway is optional.
func remoteFlags(flags *pflag.FlagSet, url string) *gatewayFlags {
	r := new(gatewayFlags)
	flags.StringVar(&r.url, "url", url, "`URL` of a running gateway")
	flags.StringVar(&r.key, "key", "", "API `key`; better set TESGATE_KEY, which other users cannot see")
	flags.StringVar(&r.ca, "tls-ca", "", "trust the gateway's certificate if it is signed by one in this PEM `file`")
	return r
}

func (r *gatewayFlags) client() (*apiclient.Client, error) {
	config, err := r.tlsConfig()
	if err != nil {
		return nil, err
	}
	return apiclient.New(r.url, r.key, config)
}

func (r *gatewayFlags) tlsConfig() (*tls.Config, error) {
	authorities, err := readAuthorities("--tls-ca", r.ca)
	return &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: authorities}, err
}

// readAuthorities returns nil, which stands for the system's, if the flag names no file.
func readAuthorities(flag, path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	pem, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s: %s holds no PEM certificate", flag, path)
	}
	return pool, nil
}
