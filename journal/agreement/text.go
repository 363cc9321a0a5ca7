package agreement

import (
	"fmt"
	"io"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
)

// WriteText writes the report for people.
func (r *Report) WriteText(out io.Writer) error {
	var text strings.Builder
	if r.Percent == nil {
		text.WriteString("T7's answer is known for no trade. Confirm, record or reconcile what T7 took, " +
			"and give t7_error when you release what it refused.\n")
	} else {
		fmt.Fprintf(&text, "%s to %s: tesgate and T7 agreed on %d of %d trades (%s %%).\n",
			r.From, r.To, r.Agreed, r.Trades, r.Percent)
		fmt.Fprintf(&text, "T7 took %d that tesgate rejected, %d of them as \"Can't tell\", "+
			"and refused %d that it accepted.\n",
			r.Took, r.TookDoubtful, r.Refused)
	}
	if r.Unanswered > 0 {
		fmt.Fprintf(&text, "Reservations without an answer of T7: %d.\n", r.Unanswered)
	}
	for _, d := range r.Disagreements {
		ids := strings.Join(d.IDs, ", ")
		if d.Trades > len(d.IDs) {
			ids += ", …"
		}
		rule := strings.TrimSpace(string(d.Product) + " " + string(d.Code))
		fmt.Fprintf(&text, "\n%s: T7 %s %d (%s)\n  %s\n", rule, strings.ToLower(string(d.T7)), d.Trades, ids, d.Implies)
		if d.Row != nil {
			fmt.Fprintf(&text, "  row for %s: %s %s\n", d.Row.File, d.Row.Column, d.Row.Value)
		}
	}
	writeBounds(&text, r.Bounds)
	_, err := io.WriteString(out, table.Printable(text.String()))
	return err
}
