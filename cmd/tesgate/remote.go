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

// tlsConfig trusts the system's authorities unless --tls-ca names others.
func (r *gatewayFlags) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if r.ca == "" {
		return config, nil
	}
	pem, err := os.ReadFile(r.ca)
	if err != nil {
		return nil, fmt.Errorf("--tls-ca: %w", err)
	}
	if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("--tls-ca: %s holds no PEM certificate", r.ca)
	}
	return config, nil
}
