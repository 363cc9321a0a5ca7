package feed

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/trade"
)

const (
	// DefaultPace keeps below the 30 downloads a minute that Deutsche Börse's server is said to allow.
	DefaultPace = 2100 * time.Millisecond
	// PolledPerRound lets a poller that starts late feed the newest levels within half a minute.
	PolledPerRound = 10

	// attempts is how often one address is asked before the round gives it up.
	attempts = 5
	// pacesPerQuota turns the pace into the wait after a 429 that names none: about a minute by default.
	pacesPerQuota = 30
	longestWait   = 5 * time.Minute
	maxListBytes  = 8 << 20
)

// errServer marks a server that is down or wants a pause, so that the round asks it for no more files.
var errServer = errors.New("the server does not serve")

// listedName keeps a server's text out of paths and terminals.
var listedName = regexp.MustCompile(`^\w[\w.-]{0,200}$`)

// server is Deutsche Börse's file server.
type server struct {
	list    *url.URL
	client  *http.Client
	pace    time.Duration
	limiter *rate.Limiter
}

// Web is the files that a server lists at the address under CurrentFiles, and serves beside it under download/.
// The newest come first, and requests are at least pace apart.
func Web(address string, pace time.Duration) (Source, error) {
	list, err := url.Parse(strings.TrimRight(address, "/"))
	if err != nil || list.Host == "" || list.Scheme != "http" && list.Scheme != "https" {
		return nil, errors.New("the address to poll must begin with http:// or https://")
	}
	if pace < 0 {
		return nil, fmt.Errorf("the pace %s is negative", pace)
	}
	s := &server{list, &http.Client{Timeout: 5 * time.Minute}, pace, rate.NewLimiter(rate.Every(pace), 1)}
	return s.files, nil
}

type fileList struct{ CurrentFiles *[]string }

func (s *server) files(ctx context.Context, day trade.Date) ([]File, error) {
	body, err := s.get(ctx, s.list)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	var list fileList
	err = json.NewDecoder(io.LimitReader(body, maxListBytes)).Decode(&list)
	if err != nil || list.CurrentFiles == nil {
		return nil, fmt.Errorf("%s does not answer with a JSON list of CurrentFiles", s.list.Redacted())
	}
	var files []File
	for _, name := range slices.Backward(slices.Sorted(slices.Values(*list.CurrentFiles))) {
		if listedName.MatchString(name) && !isOtherDays(name, day) {
			files = append(files, File{Name: name, open: func(ctx context.Context) (io.ReadCloser, error) {
				return s.get(ctx, s.list.JoinPath("..", "download", name))
			}})
		}
	}
	return files, nil
}

// get outlasts the server's quota, and asks for a new link where the one that it was sent to has expired.
func (s *server) get(ctx context.Context, address *url.URL) (io.ReadCloser, error) {
	for attempt := 1; ; attempt++ {
		response, err := s.ask(ctx, address)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", errServer, err)
		}
		if response.StatusCode == http.StatusOK {
			return response.Body, nil
		}
		refusal := errors.Join(refusalOf(address, response.StatusCode), response.Body.Close())
		pause, again := s.waitAfter(response)
		if !again || attempt == attempts {
			return nil, refusal
		}
		if err := wait.For(ctx, pause); err != nil {
			return nil, errors.Join(refusal, err)
		}
	}
}

func (s *server) ask(ctx context.Context, address *url.URL) (*http.Response, error) {
	if err := s.limiter.Wait(ctx); err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, err
	}
	return s.client.Do(request)
}

func refusalOf(address *url.URL, status int) error {
	err := fmt.Errorf("%s answers %d %s", address.Redacted(), status, http.StatusText(status))
	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		return fmt.Errorf("%w: %w", errServer, err)
	}
	return err
}

// waitAfter says whether a refusal is worth another attempt, and when.
func (s *server) waitAfter(response *http.Response) (wait time.Duration, again bool) {
	switch response.StatusCode {
	case http.StatusTooManyRequests:
		wait = apiclient.RetryAfter(response)
		if wait == 0 {
			wait = pacesPerQuota * s.pace
		}
		return wait, wait <= longestWait
	case http.StatusBadRequest, http.StatusForbidden, http.StatusGone:
		// This is how storage services refuse a signed link that has expired.
		redirected := response.Request.Response != nil
		return 0, redirected
	}
	return 0, false
}
