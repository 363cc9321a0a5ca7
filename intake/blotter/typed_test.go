package blotter

import (
	"slices"
	"strings"
	"testing"
)

func TestFieldsAreReadAsTheyAreTyped(t *testing.T) {
	for _, c := range []struct{ path, text, want string }{
		{"price", "5801,5", "5801.5"},
		{"price", "5.801,25", "5801.25"},
		{"price", "5'801.25", "5801.25"},
		{"price", "111.535", "111.535"},
		{"price", "-,165", "-0.165"},
		{"price", "111,535", "#UNREAD 111,535"},
		{"price", "58,01.5", "#UNREAD 58,01.5"},
		{"price", "5k", "#UNREAD 5k"},
		{"quantity", "2,000", "2000"},
		{"quantity", "2.000", "2000"},
		{"quantity", "1.5k", "1500"},
		{"quantity", "2.501k", "2501"},
		{"quantity", "2500x", "2500"},
		{"quantity", "1e999999999k", "#UNREAD 1e999999999k"},
		{"reference.nominal", "69.9m", "69900000"},
		{"reference.value", "50.000.000", "50000000"},
		{"reference.value", "5q", "#UNREAD 5q"},
		{"option.delta", "28d", "0.28"},
		{"reference.start", "1.3.2027", "2027-03-01"},
		{"expiry", "H27", "2027-03"},
		{"agreed_at", "930", "2026-12-15T09:30"},
		{"agreed_at", "10.30", "2026-12-15T10:30"},
	} {
		row := ReadTyped(map[string]string{"product": "FESX", c.path: c.text}, testOptions())
		got := row.Fields[c.path]
		if got != c.want && (c.path != "agreed_at" || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%s %q is read as %q, want %q", c.path, c.text, got, c.want)
		}
	}
}

func TestEditsLieOverTheRowAsItIsWritten(t *testing.T) {
	const sheet = "product;expiry;quantity;price;Client\n"
	for name, c := range map[string]struct {
		file    string
		columns []string
		edits   map[string]string
		cells   []string
		trade   string
		fault   string
	}{
		"a column that is named later": {
			sheet + "FESX;Mar27;500;5801,5;ACME\n", []string{"account=Client"}, map[string]string{"quantity": "7k"},
			[]string{"FESX", "Mar27", "7000", "5801,5", "ACME"}, `"account":"ACME"`, "",
		},
		"a cell with two meanings stays unread": {
			sheet + "FDAX;Mar27;500;24.000;ACME\n", nil, map[string]string{"quantity": "600"},
			[]string{"FDAX", "Mar27", "600", "24.000", "ACME"}, "", `price "24.000" could not be read`,
		},
		"until it is typed anew": {
			sheet + "FDAX;Mar27;500;24.000;ACME\n", nil, map[string]string{"price": "24000"},
			[]string{"FDAX", "Mar27", "500", "24000", "ACME"}, `"price":"24000"`, "",
		},
		"a symbol stays beside another edit": {
			sheet + "VGH7;;-500;5800;ACME\n", nil, map[string]string{"price": "5801"},
			[]string{"VGH7", "", "-500", "5801", "ACME"}, `"side":"SELL"`, "",
		},
		"and gives way to an edit of its month": {
			sheet + "VGH7;;500;5800;ACME\n", nil, map[string]string{"expiry": "Jun27"},
			[]string{"FESX", "2027-06", "500", "5800", "ACME"}, `"expiry":"2027-06"`, "",
		},
		"an edit that cannot be read": {
			sheet + "FESX;Mar27;500;5800;ACME\n", nil, map[string]string{"quantity": "2ooo"},
			[]string{"FESX", "Mar27", "2ooo", "5800", "ACME"}, "", `quantity "2ooo" is not a number`,
		},
		"a line with named fields in place of a sheet's row": {
			sheet + "FESX;Mar27;500;5800;\n", nil, map[string]string{"input": "FDAX Mar27 600 @ 24000 tags.desk=A"},
			nil, `"tags":{"desk":"A"}`, "",
		},
		"a line written anew": {
			"FESX Mar27 500 @ 5800 for ACME\n", nil, map[string]string{"input": "FDAX Mar27 600 @ 24000"},
			nil, `"product":"FDAX"`, "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			b := mustRead(t, c.file, c.columns...)
			if err := b.Correct(Correction{Row: new(0), Fields: c.edits}); err != nil {
				t.Fatal(err)
			}
			r := b.Rows[0]
			if c.cells != nil && !slices.Equal(r.Cells, c.cells) || c.cells == nil && slices.Contains(r.Cells, "ACME") {
				t.Errorf("the cells are %q", r.Cells)
			}
			switch {
			case (r.Fault == nil) != (c.fault == ""), r.Fault != nil && !strings.Contains(r.Fault.Message, c.fault):
				t.Errorf("the fault is %+v, want %q", r.Fault, c.fault)
			case r.Fault == nil && !strings.Contains(canonical(t, r.Trade), c.trade):
				t.Errorf("the trade is %s, want %s in it", canonical(t, r.Trade), c.trade)
			}
		})
	}
}

func TestACorrectionCannotReviveACancelledRow(t *testing.T) {
	o := testOptions()
	o.Extract = true
	b, err := Read("f", strings.NewReader("product,expiry,quantity,price,status\nFESX,Mar27,500,5800,Cancelled\n"), o)
	if err != nil {
		t.Fatal(err)
	}
	err = b.Correct(Correction{Row: new(0), Fields: map[string]string{"quantity": "600"}})
	if err == nil || b.Rows[0].Reported.Status != Cancels {
		t.Errorf("got %v and %+v", err, b.Rows[0].Reported)
	}
}
