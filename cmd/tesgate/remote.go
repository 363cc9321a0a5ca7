package main

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"net/http"
	"net/url"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
)

// defaultAddress is where serve listens unless it is told otherwise.
const defaultAddress = "127.0.0.1:8080"

// gatewayCommand is newCommand for one that talks to a running gateway.
func gatewayCommand(use, short string, examples ...string) *command {
	c := newCommand(use, short, examples...)
	c.gatewayFlags("http://" + defaultAddress)
	return c
}

// changeCommand is gatewayCommand for a change that the journal keeps.
func changeCommand(use, short string, examples ...string) *command {
	c := gatewayCommand(use, short, examples...)
	c.pass("reason", "`text` for the journal")
	return c
}

// gatewayFlags adds --url, --key and --tls-ca. The default URL is empty where a gateway is optional.
func (c *command) gatewayFlags(defaultURL string) {
	c.flags.StringVar(&c.url, "url", defaultURL, "`URL` of a running gateway")
	c.flags.StringVar(&c.key, "key", "", "API `key`; better set TESGATE_KEY, which other users cannot see")
	c.flags.StringVar(&c.tlsCA, "tls-ca", "",
		"trust the gateway's certificate if it is signed by one in this PEM `file`")
	c.gateway = sync.OnceValues(func() (*apiclient.Client, error) {
		config, err := c.tlsConfig()
		if err != nil {
			return nil, err
		}
		return apiclient.New(c.url, c.key, config)
	})
}

func (c *command) tlsConfig() (*tls.Config, error) {
	authorities, err := readAuthorities("--tls-ca", c.tlsCA)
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

func call[Answer any](c *command, request apiclient.Request) (answer Answer, err error) {
	gateway, err := c.gateway()
	if err != nil {
		return answer, err
	}
	return apiclient.Call[Answer](c.Context(), gateway, request)
}

// get reads the JSON at path. query may be nil.
func get[Answer any](c *command, path string, query url.Values) (Answer, error) {
	return call[Answer](c, apiclient.Request{Method: http.MethodGet, Path: path, Query: query})
}

// send makes a change, once.
func send[Answer, Body any](c *command, method, path string, body Body) (answer Answer, err error) {
	gateway, err := c.gateway()
	if err != nil {
		return answer, err
	}
	return apiclient.Send[Answer](c.Context(), gateway, method, path, body)
}

// upload posts a file to a route that may be given it twice.
func upload[Answer any](c *command, path string, query url.Values, file []byte) (Answer, error) {
	return call[Answer](c, apiclient.Request{
		Method: http.MethodPost, Path: path, Query: query,
		ContentType: "application/octet-stream", Body: file, Repeatable: true,
	})
}

// fetch is get for an answer that is no JSON.
func (c *command) fetch(path string) ([]byte, error) {
	gateway, err := c.gateway()
	if err != nil {
		return nil, err
	}
	return gateway.Do(c.Context(), apiclient.Request{Method: http.MethodGet, Path: path})
}

// download exports the answer to a GET.
func (c *command) download(path string) error {
	content, err := c.fetch(path)
	if err != nil {
		return err
	}
	return c.export(func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// page is the members of one answer of a route that lists things.
type page map[string]json.RawMessage

// member is the zero value if the page lacks it.
func member[T any](p page, name string) (value T, err error) {
	if text, held := p[name]; held {
		err = json.Unmarshal(text, &value)
	}
	return value, err
}

// pages follows "next" to the last page, or to an error.
func (c *command) pages(path string, query url.Values) iter.Seq2[page, error] {
	return func(yield func(page, error) bool) {
		arguments := url.Values{}
		maps.Copy(arguments, query)
		for {
			p, err := get[page](c, path, arguments)
			next, unread := member[string](p, "next")
			if !yield(p, cmp.Or(err, unread)) || next == "" {
				return
			}
			arguments.Set("after", next)
		}
	}
}

// getAll returns the list of that name from every page.
func getAll[T any](c *command, path, name string, query url.Values) (all []T, err error) {
	for p, err := range c.pages(path, query) {
		items, unread := member[[]T](p, name)
		if err := errors.Join(err, unread); err != nil {
			return nil, err
		}
		all = append(all, items...)
	}
	return all, nil
}

// lists completes a command that shows such a list, with its passed flags as the query.
func lists[T any](c *command, path, name string, l listing[T]) *cobra.Command {
	c.formatFlag("table", "json")
	return c.runs(cobra.NoArgs, func() error {
		items, err := getAll[T](c, path, name, c.passed)
		if err != nil {
			return err
		}
		return l.print(c, items)
	})
}
