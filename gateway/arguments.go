package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// arguments reads a query. After the first faulty argument it has answered 400.
type arguments struct {
	c      *call
	failed bool
}

// repeatable are the arguments that may be given more than once.
var repeatable = []string{"answer", "column", "market", "reject_on"}

const maxRepeats = 100

// argumentsOf refuses an argument that is repeated, or that the route does not know: a misspelt one must not pass
// unnoticed.
func argumentsOf(c *call, known ...string) *arguments {
	a, query := &arguments{c: c}, c.http.QueryArgs()
	for name := range query.All() {
		given := len(query.PeekMultiBytes(name))
		switch {
		case !slices.Contains(known, string(name)):
			a.fail("%.40q is not an argument of this route, which takes %s", name, strings.Join(known, ", "))
		case given > maxRepeats:
			a.fail("%s is given more than %d times", name, maxRepeats)
		case given > 1 && !slices.Contains(repeatable, string(name)):
			a.fail("%s is given twice", name)
		}
		if a.failed {
			break
		}
	}
	return a
}

func (a *arguments) fail(format string, args ...any) {
	a.failed = true
	a.c.fail(http.StatusBadRequest, codeBadRequest, format, args...)
}

// argument is the zero value if the argument is absent.
func argument[T any](a *arguments, name string, parse func(string) (T, error)) (value T) {
	if text := a.c.query(name); text != "" && !a.failed {
		var err error
		if value, err = parse(text); err != nil {
			a.fail("%s %.40q %v", name, text, err)
		}
	}
	return value
}

// eachArgument reads an argument that may be repeated.
func eachArgument[T any](a *arguments, name string, parse func(string) (T, error)) []T {
	var values []T
	for _, text := range a.c.http.QueryArgs().PeekMulti(name) {
		value, err := parse(string(text))
		if err != nil && !a.failed {
			a.fail("%s %.60q %v", name, text, err)
		}
		values = append(values, value)
	}
	return values
}

// oneOf takes one of the words in any letter case.
func oneOf[T ~string](words ...T) func(string) (T, error) {
	return func(text string) (T, error) {
		for _, word := range words {
			if strings.EqualFold(text, string(word)) {
				return word, nil
			}
		}
		return "", fmt.Errorf("is not one of %s", strings.Trim(fmt.Sprint(words), "[]"))
	}
}

func parseSwitch(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, errors.New("is not true or false")
	}
	return on, nil
}

// moment is the argument at, or now.
func (a *arguments) moment(now time.Time) time.Time {
	at := argument(a, "at", func(text string) (time.Time, error) {
		// The + of an offset arrives as a space unless the caller escapes it.
		if i := strings.LastIndexByte(text, ' '); i > len(time.DateOnly) {
			text = text[:i] + "+" + text[i+1:]
		}
		return trade.ParseTime(text)
	})
	return cmp.Or(at, now)
}
