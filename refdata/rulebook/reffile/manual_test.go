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
	for _, header := range slices.Concat(
		contractsFile.headers(), productsFile.headers(), profilesFile.headers(), addOnsFile.headers(),
		holidaysFile.headers(), parametersFile.headers(), volaPairsFile.headers(), aliasesFile.headers(),
		strategiesFile.headers(),
	) {
		if !strings.Contains(string(page), "`"+header+"`") {
			t.Errorf("docs/data.md lacks the column %s", header)
		}
	}
}
