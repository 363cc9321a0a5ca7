package feed

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// File is one post-trade file.
type File struct {
	Name string
	// stamp changes when the file does.
	stamp string
	open  func(context.Context) (io.ReadCloser, error)
}

// Source lists the files that may hold trades of a day.
type Source func(ctx context.Context, day trade.Date) ([]File, error)

var (
	minuteName = regexp.MustCompile(`posttrade-(\d{4}-\d\d-\d\dT\d\d_\d\d)`)
	dailyName  = regexp.MustCompile(`posttrade-daily-(\d{4}-\d\d-\d\d)`)
	dataName   = regexp.MustCompile(`(?i)^[^.].*\.(json|ndjson|jsonl|gz)$`)
)

// isOtherDays reports whether the name dates a file outside the day. Minutes are in UTC.
func isOtherDays(name string, day trade.Date) bool {
	if match := minuteName.FindStringSubmatch(name); match != nil {
		minute, err := time.Parse("2006-01-02T15_04", match[1])
		return err == nil && trade.DayOf(minute) != day
	}
	match := dailyName.FindStringSubmatch(name)
	return match != nil && match[1] != day.String()
}

// Disk is the files named, and the day's files in the folders named.
func Disk(paths []string) Source {
	return func(_ context.Context, day trade.Date) ([]File, error) {
		var files []File
		for _, path := range paths {
			names := []string{path}
			if entries, err := os.ReadDir(path); err == nil {
				names = nil
				for _, entry := range entries {
					if name := entry.Name(); !entry.IsDir() && dataName.MatchString(name) && !isOtherDays(name, day) {
						names = append(names, filepath.Join(path, name))
					}
				}
			}
			for _, name := range names {
				info, err := os.Stat(name)
				if err != nil {
					return nil, err
				}
				files = append(files, File{name, fmt.Sprint(info.Size(), info.ModTime()),
					func(context.Context) (io.ReadCloser, error) { return os.Open(name) }})
			}
		}
		return files, nil
	}
}

// Web is the files that a server lists at the address under CurrentFiles, and serves beside it under download/.
func Web(address string) (Source, error) {
	list, err := url.Parse(strings.TrimRight(address, "/"))
	if err != nil || list.Host == "" || list.Scheme != "http" && list.Scheme != "https" {
		return nil, errors.New("the address to poll must begin with http:// or https://")
	}
	client := &http.Client{Timeout: 5 * time.Minute}
	return func(ctx context.Context, day trade.Date) ([]File, error) {
		body, err := get(ctx, client, list)
		if err != nil {
			return nil, err
		}
		defer body.Close()
		var listing struct{ CurrentFiles *[]string }
		if err := json.NewDecoder(io.LimitReader(body, 8<<20)).Decode(&listing); err != nil || listing.CurrentFiles == nil {
			return nil, fmt.Errorf("%s does not answer with a JSON list of CurrentFiles", list.Redacted())
		}
		var files []File
		for _, name := range slices.Sorted(slices.Values(*listing.CurrentFiles)) {
			if listedName.MatchString(name) && !isOtherDays(name, day) {
				files = append(files, File{Name: name, open: func(ctx context.Context) (io.ReadCloser, error) {
					return get(ctx, client, list.JoinPath("..", "download", name))
				}})
			}
		}
		return files, nil
	}, nil
}

// listedName keeps a server's text out of paths and terminals.
var listedName = regexp.MustCompile(`^\w[\w.-]{0,200}$`)

// errServer marks a server that is down or wants a pause, so that the round asks it for no more files.
var errServer = errors.New("the server does not serve")

func get(ctx context.Context, client *http.Client, address *url.URL) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errServer, err)
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	err = fmt.Errorf("%s answers %d %s", address.Redacted(), response.StatusCode, http.StatusText(response.StatusCode))
	if response.StatusCode == http.StatusTooManyRequests || response.StatusCode == http.StatusServiceUnavailable {
		err = fmt.Errorf("%w: %w", errServer, err)
	}
	return nil, errors.Join(err, response.Body.Close())
}
