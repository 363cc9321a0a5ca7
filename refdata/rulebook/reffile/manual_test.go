package reffile

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func TestTheManualNamesEveryColumn(t *testing.T) {
	page, err := os.ReadFile("../../../docs/data.md")
	if err != nil {
		t.Fatal(err)
	}
	columns := new(Contract).columns()
	for _, f := range ruleFiles {
		columns = append(columns, f.sheet(new(Rules)).columns...)
	}
	for _, header := range headers(columns) {
		if !strings.Contains(string(page), "`"+header+"`") {
			t.Errorf("docs/data.md lacks the column %s", header)
		}
	}
}

func TestEachSubjectIsMadeOfTheFilesColumns(t *testing.T) {
	for _, f := range ruleFiles {
		for _, name := range strings.Fields(f.subject) {
			if !slices.Contains(headers(f.sheet(new(Rules)).columns), name) {
				t.Errorf("%s.csv has no column %s", f.name, name)
			}
		}
	}
}
