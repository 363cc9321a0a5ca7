package importer

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

const (
	hoursProduct = iota
	hoursStart
	hoursEnd
	hoursLastDay
	hoursZone
)

var hoursColumns = []table.Column{
	hoursProduct: productColumn,
	hoursStart:   {Name: "StartTES", Kind: table.Clock},
	hoursEnd:     {Name: "EndTES", Kind: table.Clock},
	hoursLastDay: {Name: "LTDTES", Kind: table.Clock},
	hoursZone:    {Name: "Timezone", Synonyms: []string{"zone", "tz"}},
}

const secondsPerDay = 24 * 60 * 60

// readHours reads the API's trading hours saved as a table, in Frankfurt time or moved to the zone that a column names.
func readHours(b *batch, in input, o table.Options) error {
	reader, err := openTable(in, hoursColumns, o)
	if err != nil {
		return err
	}
	if b.day == 0 || b.rough {
		return fmt.Errorf("%s: trading hours differ between summer and winter, and neither the file nor its name gives their day: add --as-of", in.name)
	}
	b.kind, b.mark, b.until = "Eurex's trading hours", trade.Published, seasonEnd(b.day)
	seen := firstRows{}
	err = cells.Each(reader, func(row *cells.Row) {
		ahead := cells.Get(row, hoursZone, func(zone string) (int, error) { return aheadOfFrankfurt(zone, b.day) })
		clock := func(s string) (reffile.Clock, error) { return shiftedClock(s, ahead) }
		p := reffile.Product{
			Product: cells.Get(row, hoursProduct, trade.ParseProductCode),
			Opens:   cells.Get(row, hoursStart, clock), Closes: cells.Get(row, hoursEnd, clock), LastDayCloses: cells.Get(row, hoursLastDay, clock),
		}
		if b.isWindow(&p) && b.addListed(row, seen, p) && ahead != 0 {
			b.note(fmt.Sprintf("windows moved by %g hours from %s to Frankfurt time", float64(-ahead)/3600, row.Text(hoursZone)), p.Product)
		}
	})
	return b.listRead(err)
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
		return 0, errors.New("is not a zone such as CET, UTC, SGT or Asia/Singapore")
	}
	_, theirs := noon(day).In(clock.Zone).Zone()
	_, ours := noon(day).Zone()
	return theirs - ours, nil
}

// shiftedClock reads "22:00:00", or "1 days 05:00:00" as pandas writes a time that a shift moved past midnight.
func shiftedClock(s string, ahead int) (reffile.Clock, error) {
	days := 0
	for prefix, n := range map[string]int{"0 days ": 0, "1 days ": 1, "-1 days +": -1} {
		if rest, ok := strings.CutPrefix(s, prefix); ok {
			s, days = rest, n
		}
	}
	clock, err := reffile.ParseClock(s)
	if err != nil {
		return clock, err
	}
	if clock.Seconds += days*secondsPerDay - ahead; clock.Seconds < 0 || clock.Seconds > secondsPerDay {
		return clock, errors.New("lies outside the day in Frankfurt: the times were moved to another zone, which a column Timezone must name")
	}
	return clock, nil
}
