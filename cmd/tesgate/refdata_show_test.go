package main

import (
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/foldertest"
)

func TestShowNamesRulesForUnknownProducts(t *testing.T) {
	dir := foldertest.Market{}.Folder(t)
	show := func(more ...string) commandResult {
		return runCommand(t, "", append([]string{"refdata", "show", dir, "--date", foldertest.Today}, more...)...)
	}
	if out := show().want(exitOK).stdout; strings.Contains(out, "misspelt") {
		t.Errorf("a sound folder: %s", out)
	}
	for name, content := range map[string]string{
		"products.csv": "product,class,min_block,valid_from\nFESZ,,5000,\nFESX,,5000,\n" +
			"FNEW,INDEX_FUTURE,1,2027-01-04\n",
		"profiles.csv":   "product,min_quantity,valid_to\nFSEX,10,\nFSEX,20,2027-01-01\nFDAX,10,\nFOLD,10,2020-01-01\n",
		"addons.csv":     "product,class,percent\nFGLB,,1\n,BOND_FUTURE,1\n",
		"holidays.csv":   "date,product\n2026-12-28,OSEX\n2026-12-29,\n2026-12-30,OESX\n",
		"vola_pairs.csv": "option,future\nOESX,FEXS\n",
	} {
		foldertest.Put(t, dir, name, content)
	}
	out := strings.Join(strings.Fields(show().want(exitOK).stdout), " ")
	if want := "misspelt) addons 1 FGLB holidays 1 OSEX products 1 FESZ profiles 1 FSEX vola_pairs 1 " +
		"FEXS"; !strings.HasSuffix(out, want) {
		t.Errorf("no %q at the end of %s", want, out)
	}
	show("--format", "json").want(exitOK, `"stray_rules"`, `"product": "FGLB"`)
}
