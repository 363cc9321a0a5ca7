package table

// NumberReadings returns a number as it reads with a decimal point and with a decimal comma; they differ for 1,500.
// proven is the decimal mark that the text itself proves, or 0.
func NumberReadings(text string) (withPoint, withComma string, proven byte, ok bool) {
	n, ok := scanNumber(text)
	return n.canonical('.'), n.canonical(','), n.mark, ok
}

// ExpiryReadings returns a contract month or a date as it reads with the day first and with the month first.
// A reading that gives no date is empty, and they differ only for a date such as 03/04/2027.
func ExpiryReadings(text string) (dayFirst, monthFirst string) {
	if !IsExpiry(text) {
		return "", ""
	}
	d, _ := scanDate(text)
	if d.valid() {
		dayFirst = d.String()
	}
	switch {
	case !d.unordered:
		monthFirst = dayFirst
	case d.swapped().valid():
		monthFirst = d.swapped().String()
	}
	return dayFirst, monthFirst
}

// MonthNamed returns the month, from 1, of an English or German name in lower case, or 0.
func MonthNamed(name string) int { return months[name] }
