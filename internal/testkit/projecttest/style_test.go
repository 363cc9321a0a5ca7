package projecttest

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"strings"
	"testing"
	"unicode/utf8"
)

// productSources leaves out the tests' helpers.
func productSources(t *testing.T) map[string]string {
	files := sources(t)
	maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasPrefix(name, "internal/testkit/") })
	return files
}

func TestTheSourceKeepsTo120Columns(t *testing.T) {
	for name, text := range productSources(t) {
		for i, line := range strings.Split(text, "\n") {
			if columns := utf8.RuneCountInString(strings.ReplaceAll(line, "\t", "    ")); columns > 120 {
				t.Errorf("%s:%d has %d columns", name, i+1, columns)
			}
		}
	}
}

// The head of an if or a switch may declare what it tests. It may not call or assign on the side.
func TestTheSourceHasOneStatementToALine(t *testing.T) {
	for name, text := range productSources(t) {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, name, text, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			var head ast.Stmt
			switch statement := node.(type) {
			case *ast.IfStmt:
				head = statement.Init
			case *ast.SwitchStmt:
				head = statement.Init
			}
			assignment, assigns := head.(*ast.AssignStmt)
			if head != nil && (!assigns || assignment.Tok != token.DEFINE) {
				t.Errorf("%s hides a statement", positions.Position(head.Pos()))
			}
		}
	}
}
