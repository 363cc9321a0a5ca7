package feed

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"github.com/tesgate/tesgate/internal/httpcall"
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
	list, ok := httpcall.ParseURL(address)
	if !ok {
		return nil, errors.New("the address to poll must begin with http:// or https://")
	}
	if pace < 0 {
		return nil, fmt.Errorf("the pace %s is negative", pace)
	}
	s := &server{list, &http.Client{Timeout: 5 * time.Minute}, pace, rate.NewLimiter(rate.Every(pace), 1)}
	return s.files, nil
}

func (s *server) files(ctx context.Context, day trade.Date) (files []File, err error) {
	var list struct{ CurrentFiles []string }
	err = s.get(ctx, s.list, func(body io.Reader) error {
		if json.NewDecoder(io.LimitReader(body, maxListBytes)).Decode(&list) != nil || list.CurrentFiles == nil {
			return fmt.Errorf("%s does not answer with a JSON list of CurrentFiles", s.list.Redacted())
		}
		return nil
	})
	for _, name := range slices.Backward(slices.Sorted(slices.Values(list.CurrentFiles))) {
		if listedName.MatchString(name) && !isOtherDays(name, day) {
			files = append(files, File{Name: name, read: func(ctx context.Context, use func(io.Reader) error) error {
				return s.get(ctx, s.list.JoinPath("..", "download", name), use)
			}})
		}
	}
	return files, err
}

// get outlasts the server's quota, and asks for a new link where the one that it was sent to has expired.
func (s *server) get(ctx context.Context, address *url.URL, use func(io.Reader) error) error {
	if err := s.limiter.Wait(ctx); err != nil {
		return fmt.Errorf("%w: %w", errServer, err)
	}
	request := httpcall.Request{Method: http.MethodGet, URL: address.String(), FollowRedirects: true}
	return httpcall.Send(ctx, s.client, request, func(attempt int, response *http.Response, err error) error {
		if err != nil {
			return fmt.Errorf("%w: %s: %w", errServer, address.Redacted(), err)
		}
		status := response.StatusCode
		if status == http.StatusOK {
			return use(response.Body)
		}
		err = fmt.Errorf("%s answers %d %s", address.Redacted(), status, http.StatusText(status))
		if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
			err = fmt.Errorf("%w: %w", errServer, err)
		}
		pause, again := s.waitAfter(response)
		if !again || attempt == attempts {
			return err
		}
		return httpcall.Again{Err: err, Pause: s.limiter.ReserveN(time.Now().Add(pause), 1).Delay()}
	})
}

// waitAfter says whether a refusal is worth another attempt, and when.
func (s *server) waitAfter(response *http.Response) (wait time.Duration, again bool) {
	switch response.StatusCode {
	case http.StatusTooManyRequests:
		wait = cmp.Or(httpcall.RetryAfter(response), pacesPerQuota*s.pace)
		return wait, wait <= longestWait
	case http.StatusBadRequest, http.StatusForbidden, http.StatusGone:
		// This is how storage services refuse a signed link that has expired.
		redirected := response.Request.Response != nil
		return 0, redirected
	}
	return 0, false
}
