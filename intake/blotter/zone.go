package blotter

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
)

var (
	// zoneHeader is such as "Time (UTC)", "time_utc" or "GMT Time". A zone that cells may not have fails them.
	zoneHeader = regexp.MustCompile(`(?:^|[ _(（\[])((?i:(?:UTC|GMT)(?: ?[-+][\d:]+)?|CES?T|MES?Z|BST|` +
		`London|New York|Frankfurt)|[ECP][SD]?T|[A-Z][A-Z]T|[A-Z][a-z]+/[A-Z][A-Za-z_]{4,})` +
		`(?:$|[ _)）\]])|[a-z](UTC|Utc|GMT)$`)
	cityZones = map[string]string{"london": "Europe/London", "new york": "America/New_York", "frankfurt": "CET"}
	// zonelessClock ends a cell that has a time of day and no zone.
	zonelessClock = regexp.MustCompile(`(^|[T ])\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?$|^\d{5,6}$`)
)

// cutZone splits a header into its name and the zone that it gives its times.
func cutZone(header string) (name, zone string) {
	m := zoneHeader.FindStringSubmatch(header)
	switch {
	case m == nil && table.Key(header) == "transacttime":
		return header, "UTC" // as FIX has it
	case m == nil:
		return header, ""
	}
	written := m[1] + m[2]
	zone = cmp.Or(cityZones[strings.ToLower(written)], seq.If(strings.Contains(written, "/"), written))
	return strings.Replace(header, written, "", 1), cmp.Or(zone, strings.ToUpper(written))
}

// keyWithoutZone takes the zone out of the table.Key of a header that may be a time's. Each cell near the top of a file
// is tried as one.
func keyWithoutZone(header, key string) string {
	for _, word := range []string{"time", "zeit", "date", "agreed"} {
		if strings.Contains(key, word) || strings.HasPrefix(key, "at") {
			name, _ := cutZone(header)
			return table.Key(name)
		}
	}
	return key
}

// inZone gives the canonical text of a cell its column's zone, unless it has its own.
func inZone(text, zone string) string {
	if zone == "" || !zonelessClock.MatchString(text) {
		return text
	}
	zoned, err := table.Canonical(text+" "+zone, table.Instant, table.Options{})
	if err != nil {
		return text + " " + zone
	}
	return zoned
}
