//go:build unix

package projecttest

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

// releases are the commits whose flags, routes and fields every later one keeps.
var releases = []string{"7419a06", "80aa92c"}

var record = flag.String("record", "", "write the interface of this checkout as that of the `release`")

func TestFlagsRoutesAndFieldsOfEachReleaseStay(t *testing.T) {
	today := slices.Concat(commandNames(t), apiNames(t))
	slices.Sort(today)
	today = slices.Compact(today)
	list := func(release string) string { return filepath.Join("testdata", release+".txt") }
	if *record != "" {
		if err := os.WriteFile(list(*record), []byte(strings.Join(today, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, release := range releases {
		promised, err := os.ReadFile(list(release))
		if err != nil {
			t.Fatal(err)
		}
		for name := range strings.Lines(string(promised)) {
			if name = strings.TrimSpace(name); !slices.Contains(today, name) {
				t.Errorf("release %s has, and this tesgate lacks: %s", release, name)
			}
		}
	}
}

var (
	commandList = regexp.MustCompile(`(?s)\nAvailable Commands:\n(.*?)\n\n`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`)
)

// commandNames lists the flags of a command and of all beneath it, as their help shows them.
func commandNames(t *testing.T, command ...string) (names []string) {
	t.Helper()
	help, err := proctest.Command(t, append(slices.Clone(command), "--help")...).Output()
	if err != nil {
		t.Fatalf("%v: %v", command, err)
	}
	_, flags, _ := strings.Cut(string(help), "\nFlags:\n")
	for _, match := range flagLine.FindAllStringSubmatch(flags, -1) {
		names = append(names, strings.Join(strings.Fields(fmt.Sprintln("flag", strings.Join(command, " "), match[1], match[2])), " "))
	}
	if listed := commandList.FindStringSubmatch(string(help)); listed != nil {
		for line := range strings.Lines(listed[1]) {
			names = append(names, commandNames(t, append(slices.Clone(command), strings.Fields(line)[0])...)...)
		}
	}
	return names
}

// apiNames lists the routes, arguments, statuses, JSON fields and codes of the OpenAPI document.
// The gateway's tests hold that document to the handlers.
func apiNames(t *testing.T) (names []string) {
	t.Helper()
	reply, err := http.Get(proctest.Serve(t).URL + "/openapi.json")
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	body, _ := io.ReadAll(reply.Body)
	document, err := openapi3.NewLoader().LoadFromData(body)
	if err != nil {
		t.Fatal(err)
	}
	for name, schema := range document.Components.Schemas {
		names = append(names, fieldNames(name, schema.Value)...)
	}
	for route, item := range document.Paths.Map() {
		for method, operation := range item.Operations() {
			names = append(names, operationNames(method+" "+route, slices.Concat(item.Parameters, operation.Parameters), operation)...)
		}
	}
	return names
}

func operationNames(route string, parameters openapi3.Parameters, operation *openapi3.Operation) []string {
	names := []string{"route " + route}
	for _, parameter := range parameters {
		names = append(names, "argument "+route+" "+parameter.Value.Name)
	}
	if operation.RequestBody != nil {
		for _, content := range operation.RequestBody.Value.Content {
			names = append(names, memberNames(route+" body", content.Schema)...)
		}
	}
	for status, response := range operation.Responses.Map() {
		if !strings.HasPrefix(status, "2") {
			continue
		}
		names = append(names, "status "+route+" "+status)
		for _, content := range response.Value.Content {
			names = append(names, memberNames(route+" "+status, content.Schema)...)
		}
	}
	return names
}

// memberNames does not follow a reference: a named schema is listed once, under its name.
func memberNames(at string, schema *openapi3.SchemaRef) []string {
	switch {
	case schema == nil:
		return nil
	case schema.Ref != "":
		return []string{"schema " + at + " " + path.Base(schema.Ref)}
	}
	return fieldNames(at, schema.Value)
}

func fieldNames(at string, schema *openapi3.Schema) (names []string) {
	for name, property := range schema.Properties {
		names = append(names, strings.TrimSpace("field "+at+"."+name+" "+strings.Join(property.Value.Type.Slice(), " ")))
		names = append(names, memberNames(at+"."+name, property)...)
	}
	for _, part := range slices.Concat(schema.AllOf, schema.OneOf) {
		names = append(names, fieldNames(at, part.Value)...)
		// A schema that extends a named one, or offers it among others, still is that one.
		if part.Ref != "" {
			names = append(names, memberNames(at, part)...)
		}
	}
	known, _ := schema.Extensions["x-extensible-enum"].([]any)
	for _, value := range slices.Concat(schema.Enum, known) {
		names = append(names, fmt.Sprint("value ", at, " ", value))
	}
	return append(names, memberNames(at+"[]", schema.Items)...)
}
