package importer

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func date(s string) trade.Date { return must(trade.ParseDate(s)) }

// desk is a folder that a test imports into, on 2026-12-15 unless it says otherwise.
type desk struct {
	*testing.T
	dir string
	Options
}

func newDesk(t *testing.T) *desk {
	return &desk{t, filepath.Join(t.TempDir(), "refdata"), Options{Today: date("2026-12-15")}}
}

// file returns the path of a new file.
func (d *desk) file(name, text string) string {
	path := filepath.Join(d.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		d.Fatal(err)
	}
	return path
}

func (d *desk) imports(paths ...string) string {
	d.Helper()
	report, err := Import(d.Context(), paths, d.dir, d.Options)
	if err != nil {
		d.Fatal(err)
	}
	return report.String()
}

// refuses wants an error with the text, and the folder as it was.
func (d *desk) refuses(text string, paths ...string) {
	d.Helper()
	before := digest(d.dir)
	if _, err := Import(d.Context(), paths, d.dir, d.Options); err == nil || !strings.Contains(err.Error(), text) {
		d.Errorf("got %v, want an error with %q", err, text)
	}
	if !slices.Equal(before, digest(d.dir)) {
		d.Errorf("the folder changed although %q", text)
	}
}

func (d *desk) says(report string, texts ...string) {
	d.Helper()
	for _, text := range texts {
		if !strings.Contains(report, text) {
			d.Errorf("no %q in\n%s", text, report)
		}
	}
}

func (d *desk) data() reffile.Data { return must(reffile.Read(d.dir, table.Options{})) }

func (d *desk) product(code trade.ProductCode, day string) *refdata.Product {
	d.Helper()
	p, ok := must(refdata.Load(d.dir)).Product(code, date(day))
	if !ok {
		d.Fatalf("no %s on %s", code, day)
	}
	return p
}

// check judges "FESX 2027-03 5800 2000", or "OESX 2027-03 C 5800 170.3 1500", at 11:00 or the time given.
func (d *desk) check(at, line string) trade.Verdict {
	d.Helper()
	f, series := strings.Fields(line), ""
	if len(f) == 6 {
		series = `,"put_call":"` + f[2] + `","strike":` + f[3]
	}
	t, fault := wire.ParseTrade([]byte(`{"product":"` + f[0] + `","expiry":"` + f[1] + `","price":` + f[len(f)-2] +
		`,"quantity":` + f[len(f)-1] + series + `}`))
	if fault != nil {
		d.Fatal(fault)
	}
	return validate.New(must(refdata.Load(d.dir))).Check(&t, nil, must(trade.ParseTime((at + "T11:00")[:16])))
}

// gets wants exactly these reasons; none is an accepted trade.
func (d *desk) gets(at, line string, reasons ...trade.Code) trade.Verdict {
	d.Helper()
	v := d.check(at, line)
	if !slices.EqualFunc(v.Reasons, reasons, func(r trade.Reason, code trade.Code) bool { return r.Code == code }) {
		d.Errorf("%s at %s gets %+v, want %v", line, at, v.Reasons, reasons)
	}
	return v
}

// prices is a settlement price file of made-up figures, in which FESX 2027-03 settles at fesx.
func prices(yyyymmdd, fesx string) string {
	return strings.ReplaceAll(`P;FESX;0.01000;0.1000;EUR;F
E;27;3;27;3;19;`+fesx+`
S;;0.000000;0;A;1.0000;C;;;N;`+fesx+`;0;
E;27;6;27;6;18;5750.000000
S;;0.000000;0;A;1.0000;C;;;N;5750.000000;0;
E;;;27;6;3;5750.000000
S;;0.000000;0;A;1.0000;C;;FE7X;Y;5751.000000;0;
P;FEU3;0.00250;6.2500;EUR;F
E;27;3;27;3;15;97.905000
S;;0.000000;0;A;1.0000;C;;;N;97.905000;0;
P;XYZ;0.01000;0.0100;EUR;T
E;27;3;27;3;19;50.000000
S;C;48.780000;1;A;102.5000;S;A;;N;3.100000;0;0
S;C;50.000000;0;A;100.0000;S;A;;N;2.500000;0;0
P;XYZF;0.00010;0.0001;EUR;F
E;27;3;27;3;19;50.000000
S;;0.000000;0;A;100.0000;C;;;N;50.200000;0;
P;TXYZ;0.00010;0.0001;EUR;F
E;27;3;27;3;19;50.000000
S;;0.000000;0;A;100.0000;C;;;N;51.123400;0;
P;EVAR;0.00010;0.0001;EUR;F
E;27;3;27;3;19;3000.000000
S;;0.000000;0;A;1.0000;C;;;N;2950.123400;0;
*EOF*;P;9;`+yyyymmdd+`;EUREX;EUREX;;SETTLEMENT PRICE CONFIG
`, "\n", "\r\n")
}

func (d *desk) prices(yyyymmdd, fesx string) string {
	return d.file("prices.txt", prices(yyyymmdd, fesx))
}

// digest sums up a folder's files; one that is not there has none.
func digest(dir string) []byte {
	sum, _ := reffile.Fingerprint(dir)
	return sum
}
