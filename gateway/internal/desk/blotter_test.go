//go:build unix

package desk_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/xuri/excelize/v2"
)

func (p *tab) drop(path string) {
	p.t.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1}
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		must(chromedp.Call(p.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: 300, Y: 300, Data: data}))(p.t)
	}
}

// paste goes through the browser's clipboard.
func (p *tab) paste(text string) {
	p.t.Helper()
	copyText := script(`addEventListener('copy', e => { e.clipboardData.setData('text/plain', %s); e.preventDefault() }, {once: true}), document.execCommand('copy')`, text)
	if !run(p, chromedp.Evaluate[bool](copyText, func(params *runtime.EvaluateParams) { params.UserGesture = new(true) })) {
		p.t.Fatal("the browser did not copy")
	}
	must(chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Commands: []string{"paste"}}))(p.t)
}

// save presses a button and returns the file that the browser then saves.
func (p *tab) save(button, name string) []byte {
	p.t.Helper()
	dir := p.t.TempDir()
	must(chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, BrowserContextID: chromedp.FromContext(p.ctx).BrowserContextID, DownloadPath: dir,
	}))(p.t)
	p.press(button)
	for deadline := time.Now().Add(2 * patience); time.Now().Before(deadline); time.Sleep(25 * time.Millisecond) {
		if content, err := os.ReadFile(filepath.Join(dir, name)); err == nil && len(content) > 0 {
			return content
		}
	}
	p.t.Fatalf("the browser saved no %s", name)
	return nil
}

func TestBlotterOfTenThousandRows(t *testing.T) {
	var text strings.Builder
	text.WriteString("id,product,expiry,side,quantity,price,Desk\n")
	for i := 1; i <= 10_000; i++ {
		quantity, price := 2000+i%9*250, 5780+i%40
		if i%10 == 0 {
			quantity = 500
		}
		if i%25 == 0 {
			price = 5950
		}
		fmt.Fprintf(&text, "T-%d,FESX,2027-03,BUY,%d,%d.5,Index %d\n", i, quantity, price, i%3)
	}
	p := open(t, serveCases(t).URL)
	p.click("nav a", "Blotter")
	p.see("#drop", "Drop a blotter")
	p.shoot("blotter-empty")
	p.drop(write(t, filepath.Join(t.TempDir(), "day.csv"), []byte(text.String())))
	p.see("#blotter-note", "10,000 rows", "1,000 rejected, 200 in doubt")
	p.see("#filters", "Accepted 8,800", "Below min size 1,000", "Price above interval 400")
	if p.holds(`document.querySelectorAll('#grid tr').length > 100`) {
		t.Error("rows out of sight are in the document")
	}
	p.click("#grid td", "T-10")
	p.see("#row-detail", "Line 11", "BELOW_MIN_SIZE")
	p.shoot("blotter")
	p.keys(kb.End)
	p.see("#grid [aria-selected=true]", "T-10000")
	p.await(`(row => row.closest('#grid').getBoundingClientRect().bottom + 1 >= row.getBoundingClientRect().bottom)(document.querySelector('#grid [aria-selected=true]'))`)

	p.press("Price above interval")
	p.await(`document.querySelector('#grid table').ariaRowCount === '401'`)
	p.click("#search", "")
	p.keys("t-9975")
	p.await(`document.querySelector('#grid table').ariaRowCount === '2'`)

	saved := must(csv.NewReader(bytes.NewReader(p.save("Save CSV", "day-checked.csv"))).ReadAll())(t)
	if len(saved) != 10_001 || !slices.Contains(saved[10], "REJECT") || !slices.Contains(saved[10], "Index 1") || !slices.Contains(saved[11], "ACCEPT") {
		t.Errorf("saved %d rows, with %q", len(saved), saved[10:12])
	}

	p.click("#grid td", "T-9975")
	p.keys(kb.Enter)
	p.verdict("Can't tell", "Buy FESX Mar27 2,750 @ 5950.5")
	p.wantField("id", "T-9975")
}

func TestPastedCellsAndWorkbooks(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.paste("Product\tExpiry\tQty\tPrice\tNote\nFESX\tMar27\t2000\t5.800\t=1+1\n")
	p.see("#blotter-note", "1 rejected")
	p.see("#blotter-notes", "two ways", "Note")
	p.press("Read as 1.234,5")
	p.see("#blotter-note", "0 rejected")

	saved := p.save("Save xlsx", "Pasted cells-checked.xlsx")
	p.see("#grid", "Accept")
	if !p.holds(`document.activeElement.id === 'export-xlsx'`) {
		t.Error("saving lost the focus")
	}
	book := must(excelize.OpenReader(bytes.NewReader(saved)))(t)
	sheet := book.GetSheetName(0)
	if row := must(book.GetRows(sheet))(t)[1]; !slices.Contains(row, "ACCEPT") || row[4] != "=1+1" || must(book.GetCellFormula(sheet, "E2"))(t) != "" {
		t.Errorf("the saved row is %q", row)
	}

	p.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{write(t, filepath.Join(t.TempDir(), "again.xlsx"), saved)}))
	p.see("#drop", "again.xlsx", "1 row checked")

	p.drop(write(t, filepath.Join(t.TempDir(), "notes.csv"), []byte("colour,shape,size\nred,round,1\n")))
	p.see("#blotter-fault", "notes.csv was not checked", "price", "again.xlsx stays")
	p.see("#grid", "Accept")
}

func TestColumnsAreNamedOnThePage(t *testing.T) {
	g := serveWithACME(t)
	p := open(t, g.URL)
	p.paste("Ticker\tExpiry\tHow many\tDone at\tClient\nFESX\tMar27\t7000\t5800\tACME\n")
	p.press("Say how to read it")
	p.retype(`dialog [name="column 2"]`, "Quantity")
	p.retype(`dialog [name="column 3"]`, "Price")
	p.press("Read it so")
	p.see("#blotter-note", "0 rejected")
	p.see("#blotter-notes", "Client", "Limits were not checked")
	p.shoot("blotter-notes")

	// A correction leaves alone what it did not edit, even a column that is named only later.
	p.click("#grid td", "FESX")
	p.keys(kb.Enter)
	p.fill("price=5801")
	p.press("Back to the blotter")
	p.see("#blotter-note", "0 rejected, 1 corrected")
	p.press("Read Client as account")
	p.see("#filters", "Trade limit exceeded 1")
	p.see("#grid td", "5801 ACME")
}

func TestOpeningARowSettlesNothing(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.paste("Product\tExpiry\tQty\tPrice\nFDAX\tMar27\t500\t24.000\n")
	p.click("#grid td", "FDAX")
	p.keys(kb.Enter)
	p.verdict("Incomplete", `"24.000" could not be read`)
	p.press("Back to the blotter")
	p.see("#blotter-note", "1 row checked", "1 rejected.")
}

func TestARowOfLinesIsRetypedReservedAndAmended(t *testing.T) {
	g := serveWithACME(t)
	p := open(t, g.URL)
	p.paste("buy FESX Mar27 400 @ 5800 for ACME\nsell FESX Mar27 2000 @ 5800 for ACME\n")
	p.click("#grid td", "buy FESX")
	p.keys(kb.Enter)
	p.verdict("Reject", "BELOW_MIN_SIZE")
	p.line("buy FESX Mar27 4000 @ 5800 for ACME")
	p.verdict("Accept", "4,000")
	p.ctrl(kb.Enter)
	p.click("#actions button", "Amend")
	p.fill("quantity=4500")
	p.verdict("Accept", "4,500")
	p.ctrl(kb.Enter)
	p.verdict("Reserved", "4,500")
	p.line("sell FESX Mar27 3333 @ 5800 for ACME")
	p.verdict("Accept", "3,333")
	p.gone("#from-row p")

	// Other blotters push no correction out.
	for _, name := range []string{"a.csv", "b.csv", "c.csv"} {
		p.drop(write(t, filepath.Join(t.TempDir(), name), []byte("product,expiry,quantity,price\nFESX,Mar27,2000,5800\n")))
		p.see("#blotter-name", name)
	}
	p.press("Back to Pasted cells")
	p.see("#blotter-note", "0 rejected, 1 corrected")
	p.see("#grid td", "4500")
}

func TestCorrectedRowsGoBack(t *testing.T) {
	text := "id,product,expiry,quantity,price,Desk\n"
	for i := 1; i <= 200; i++ {
		text += fmt.Sprintf("T-%d,FESX,2027-03,2000,5800,Index\n", i)
	}
	text += "T-201,FESX,2027-03,500,5800,Delta\nT-202,FESX,2027-03,2ooo,5801,Delta\n"
	g := serveCases(t)
	p := open(t, g.URL)
	p.line("FESX Mar27 3333 @ 5800")
	p.verdict("Accept")
	p.drop(write(t, filepath.Join(t.TempDir(), "day.csv"), []byte(text)))
	p.see("#blotter-note", "2 rejected")
	p.click("#grid td", "T-1")
	p.keys(kb.End + kb.Enter)
	p.verdict("Incomplete", `Quantity "2ooo"`)
	p.ctrl("z")
	p.verdict("Accept", "3,333")
	p.ctrl("y")
	g.Kill()
	p.fill("quantity=2k")
	p.see("#from-row", "Line 203 of day.csv is corrected")
	g = g.Restart()
	p.press("Back to the blotter")
	p.see("#blotter-note", "1 rejected, 1 corrected")
	p.see("#grid [aria-selected=true]", "T-202", "Accept")

	// The table has kept its place, its selection and the keyboard.
	p.keys(kb.ArrowUp + kb.Enter)
	p.press("Use 2,000")
	p.verdict("Accept", "2,000 @ 5800")
	p.click("nav a", "Blotter")
	p.see("#blotter-note", "0 rejected, 2 corrected")

	p.paste("see you at lunch\nthanks\n")
	p.see("#blotter-fault", "day.csv stays")
	g.Kill()
	p.press("Check again")
	p.see("#blotter-fault", "does not answer", "The verdicts below are those of 11:0")
	p.see("#grid [aria-selected=true]", "T-201")
	g.Restart()

	saved := must(csv.NewReader(bytes.NewReader(p.save("Save CSV", "day-checked.csv"))).ReadAll())(t)
	for _, row := range saved[201:] {
		if row[3] != "2000" || row[5] != "Delta" || !slices.Contains(row, "ACCEPT") {
			t.Errorf("a corrected row was saved as %q", row)
		}
	}
}

func TestACorrectionStaysWithItsOwnSheet(t *testing.T) {
	book := excelize.NewFile()
	must(book.NewSheet("Late"))(t)
	for sheet, quantity := range map[string]int{"Sheet1": 500, "Late": 700} {
		err := errors.Join(book.SetSheetRow(sheet, "A1", &[]string{"product", "expiry", "quantity", "price"}),
			book.SetSheetRow(sheet, "A2", &[]string{"FESX", "Mar27", fmt.Sprint(quantity), "5800"}))
		if err != nil {
			t.Fatal(err)
		}
	}
	p := open(t, serveCases(t).URL)
	p.drop(write(t, filepath.Join(t.TempDir(), "day.xlsx"), must(book.WriteToBuffer())(t).Bytes()))
	p.press("Say how to read it")
	p.retype("dialog [name=sheet]", "Sheet1")
	p.press("Read it so")
	p.click("#grid td", "500")
	p.keys(kb.Enter)
	p.press("Use 2,000")
	p.press("Back to the blotter")
	p.see("#blotter-note", "0 rejected, 1 corrected")

	p.press("Columns and formats")
	p.retype("dialog [name=sheet]", "Late")
	p.press("Read it so")
	p.see("#grid td", "700 5800")
	p.see("#blotter-note", "1 rejected.")

	p.press("Back to day.xlsx")
	p.click("#grid td", "2000")
	p.press("Take the correction back")
	p.see("#grid td", "500 5800")
	p.see("#blotter-note", "1 rejected.")
}
