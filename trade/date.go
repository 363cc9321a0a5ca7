package trade

import (
	"errors"
	"time"
)

// Date is a calendar day from 1971 to 9999, counted in days, so that d+1 is the next one. Zero is no date.
type Date int32

const (
	secondsPerDay = 24 * 60 * 60
	firstYear     = 1971
)

var (
	errNotDate   = errors.New("is not a date such as 2027-03-19")
	errNotExpiry = errors.New("is not a month such as 2027-03 or a date such as 2027-03-19")
)

// NewDate normalises its arguments as time.Date does.
func NewDate(year int, month time.Month, day int) Date {
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// ParseDate reads YYYY-MM-DD.
func ParseDate(s string) (Date, error) {
	e, err := ParseExpiry(s)
	if err != nil || len(s) != len(time.DateOnly) {
		return 0, errNotDate
	}
	return e.Date(), nil
}

// UTC returns the midnight in UTC that begins d.
func (d Date) UTC() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Parts returns the year, month and day.
func (d Date) Parts() (year int, month time.Month, day int) { return d.UTC().Date() }

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday { return d.UTC().Weekday() }

// Expiry returns d as the expiry of a weekly, daily or flexible contract.
func (d Date) Expiry() Expiry {
	year, month, day := d.Parts()
	return NewExpiry(year, month) + Expiry(day)
}

// String is YYYY-MM-DD, or empty for no date.
func (d Date) String() string {
	if d == 0 {
		return ""
	}
	return d.Expiry().String()
}

// MarshalText is String.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText is ParseDate.
func (d *Date) UnmarshalText(text []byte) error { return unmarshal(d, text, ParseDate) }

// Expiry names a contract by its month, or by a date. It is YYYYMMDD with day 00 for a month.
// Zero is the expiry of a future that never expires.
type Expiry int32

// NewExpiry returns a contract month; months beyond December run into the next years.
func NewExpiry(year int, month time.Month) Expiry {
	months := year*12 + int(month) - 1
	return Expiry(months/12*10000 + (months%12+1)*100)
}

// ParseExpiry reads YYYY-MM or YYYY-MM-DD, also without the hyphens, as FIX and T7 write them.
func ParseExpiry(s string) (Expiry, error) {
	switch {
	case len(s) == 7 && s[4] == '-':
		return expiryOf(s[:4], s[5:], "")
	case len(s) == 10 && s[4] == '-' && s[7] == '-':
		return expiryOf(s[:4], s[5:7], s[8:])
	case len(s) == 6 || len(s) == 8:
		return expiryOf(s[:4], s[4:6], s[6:])
	}
	return 0, errNotExpiry
}

func expiryOf(yyyy, mm, dd string) (Expiry, error) {
	year := digits(yyyy)
	month := time.Month(digits(mm))
	day := digits(dd)
	if year < firstYear || month < 1 || month > 12 {
		return 0, errNotExpiry
	}
	pastMonthEnd := day > 28 && NewDate(year, month, day) >= NewDate(year, month+1, 1)
	if dd != "" && day < 1 || pastMonthEnd {
		return 0, errNotExpiry
	}
	return NewExpiry(year, month) + Expiry(day), nil
}

// digits is negative if s holds anything else.
func digits(s string) int {
	n := 0
	for _, c := range []byte(s) {
		if c < '0' || c > '9' {
			return -1
		}
		n = n*10 + int(c-'0')
	}
	return n
}

// Month returns the year and month of e.
func (e Expiry) Month() (year int, month time.Month) {
	return int(e / 10000), time.Month(e / 100 % 100)
}

// IsDate reports whether e names a day rather than a month.
func (e Expiry) IsDate() bool { return e%100 != 0 }

// Date returns the day that e names, or the last day of its month.
func (e Expiry) Date() Date {
	year, month := e.Month()
	if !e.IsDate() {
		month++
	}
	return NewDate(year, month, int(e%100))
}

// Append appends e to b as String writes it.
func (e Expiry) Append(b []byte) []byte {
	if e == 0 {
		return b
	}
	digit := func(place Expiry) byte { return byte('0' + e/place%10) }
	b = append(b, digit(1e7), digit(1e6), digit(1e5), digit(1e4), '-', digit(1e3), digit(1e2))
	if e.IsDate() {
		b = append(b, '-', digit(10), digit(1))
	}
	return b
}

// String is YYYY-MM or YYYY-MM-DD, or empty for no expiry.
func (e Expiry) String() string { return string(e.Append(make([]byte, 0, 10))) }

// MarshalText is String.
func (e Expiry) MarshalText() ([]byte, error) { return e.Append(nil), nil }

// UnmarshalText is ParseExpiry.
func (e *Expiry) UnmarshalText(text []byte) error { return unmarshal(e, text, ParseExpiry) }
