package feed

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// File is one post-trade file.
type File struct {
	Name string
	// stamp changes when the file does.
	stamp string
	read  func(ctx context.Context, use func(io.Reader) error) error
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
					name := entry.Name()
					if !entry.IsDir() && dataName.MatchString(name) && !isOtherDays(name, day) {
						names = append(names, filepath.Join(path, name))
					}
				}
			}
			for _, name := range names {
				info, err := os.Stat(name)
				if err != nil {
					return nil, err
				}
				files = append(files, File{name, fmt.Sprint(info.Size(), info.ModTime()), diskFile(name).read})
			}
		}
		return files, nil
	}
}

type diskFile string

func (name diskFile) read(ctx context.Context, use func(io.Reader) error) error {
	file, err := os.Open(string(name))
	if err != nil {
		return err
	}
	defer file.Close()
	// An interrupt ends a long read by closing what is being read.
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	return use(file)
}
