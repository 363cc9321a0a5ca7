package importer

import (
	"fmt"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

const secondsPerDay = 24 * 60 * 60

// readHours reads the API's trading hours as a table, in Frankfurt time or moved to the zone that a column names.
func readHours(b *batch, in input) error {
	if b.day == 0 || b.rough {
		return fmt.Errorf("%s: trading hours differ between summer and winter, "+
			"and neither the file nor its name gives their day: add --as-of", in.name)
	}
	b.kind, b.mark, b.until = "Eurex's trading hours", trade.Published, seasonEnd(b.day)
	var row reffile.Product
	var zone string
	clock := cells.Of(table.Clock, parseShiftedClock)
	columns := []cells.Column{
		in.productColumn(&row.Product),
		clock(&row.Opens, "StartTES"),
		clock(&row.Closes, "EndTES"),
		clock(&row.LastDayCloses, "LTDTES"),
		cells.Text(&zone, "Timezone zone tz"),
	}
	return b.readList(in, columns, func(l list) error {
		p := row
		ahead, err := aheadOfFrankfurt(zone, b.day)
		for i, c := range []*reffile.Clock{&p.Opens, &p.Closes, &p.LastDayCloses} {
			if c.Zone != nil {
				c.Seconds -= ahead
			}
			if err == nil && (c.Seconds < 0 || c.Seconds > secondsPerDay) {
				err = cells.Fault(columns[1+i].Name, "lies outside the day in Frankfurt: "+
					"the times were moved to another zone, which a column Timezone must name")
			}
		}
		switch {
		case err != nil || !b.isWindow(&p):
			return err
		case ahead != 0:
			hours := float64(-ahead) / 3600
			return l.add(p, fmt.Sprintf("windows moved by %g hours from %s to Frankfurt time", hours, zone))
		}
		return l.add(p, "")
	})
}

func (b *batch) isWindow(p *reffile.Product) bool {
	ok := p.Opens.Zone != nil && p.Closes.Zone != nil && p.Opens.Seconds < p.Closes.Seconds
	if !ok {
		b.note("windows skipped: an end is missing, or they do not close after they open", p.Product)
	}
	return ok
}

func noon(day trade.Date) time.Time { return day.Start().Add(12 * time.Hour) }

// seasonEnd is the day before Frankfurt's clocks next change. Some windows are tied to other zones,
// and hours in Frankfurt time do not say which.
func seasonEnd(day trade.Date) trade.Date {
	_, offset := noon(day).Zone()
	for last := day + 366; day < last; day++ {
		if _, next := noon(day + 1).Zone(); next != offset {
			break
		}
	}
	return day
}

func aheadOfFrankfurt(name string, day trade.Date) (seconds int, err error) {
	if strings.EqualFold(name, "SGT") {
		name = "Asia/Singapore"
	}
	clock, err := reffile.ParseClock("12:00 " + name)
	if err != nil {
		return 0, cells.Fault("Timezone", "%.60q is not a zone such as CET, UTC, SGT or Asia/Singapore", name)
	}
	_, theirs := noon(day).In(clock.Zone).Zone()
	_, ours := noon(day).Zone()
	return theirs - ours, nil
}

// parseShiftedClock reads "22:00:00", or "1 days 05:00:00" as pandas writes a time that a shift moved past midnight.
func parseShiftedClock(s string) (reffile.Clock, error) {
	for prefix, days := range map[string]int{"0 days ": 0, "1 days ": 1, "-1 days +": -1} {
		if rest, ok := strings.CutPrefix(s, prefix); ok {
			clock, err := reffile.ParseClock(rest)
			clock.Seconds += days * secondsPerDay
			return clock, err
		}
	}
	return reffile.ParseClock(s)
}
