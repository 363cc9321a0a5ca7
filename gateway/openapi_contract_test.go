package gateway

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/valyala/fasthttp"
)

// contract holds requests and replies to the document that a gateway serves, and notes which parts of it they bore out.
type contract struct {
	t        *testing.T
	document *openapi3.T
	// seen holds a *openapi3.Parameter, a documentedStatus or a documentedField.
	seen map[any]bool
}

type documentedStatus struct {
	operation *openapi3.Operation
	status    string
}

type documentedField struct {
	schema *openapi3.Schema
	name   string
	way    way
}

// way tells a request's field from a reply's.
type way bool

const sent, answered way = true, false

func newContract(t *testing.T, g *testGateway) *contract {
	t.Helper()
	document, err := openapi3.NewLoader().LoadFromData([]byte(g.do("GET", "/openapi.json", "").want(200).body))
	if err == nil {
		err = document.Validate(t.Context())
	}
	if err != nil {
		t.Fatalf("the document is not valid: %.3000v", err)
	}
	return &contract{t, document, map[any]bool{}}
}

// call sends "METHOD /path?query" and wants the status. A request that is not refused for its form must match the document too.
func (c *contract) call(g *testGateway, status int, line, body string, headers ...string) testReply {
	c.t.Helper()
	method, target, _ := strings.Cut(line, " ")
	reply := g.do(method, target, body, headers...)
	if reply.status != status {
		c.t.Fatalf("%s: status %d, want %d: %.1000s", line, reply.status, status, reply.body)
	}
	input := c.checkReply(g, line, body, reply)
	if !slices.Contains([]int{400, 401, 403, 413, 429, 503}, status) {
		c.checkRequest(line, input, body)
	}
	return reply
}

func (c *contract) input(g *testGateway, line, body string) *openapi3filter.RequestValidationInput {
	c.t.Helper()
	method, target, _ := strings.Cut(line, " ")
	request, err := http.NewRequest(method, target, strings.NewReader(body))
	if err != nil {
		c.t.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/json")
	routed := &call{Gateway: g.Gateway}
	routed.http = new(fasthttp.RequestCtx)
	routed.http.Request.Header.SetMethod(method)
	routed.http.Request.SetRequestURI(request.URL.EscapedPath())
	_ = routed.findRoute()
	if routed.route == nil {
		c.t.Fatalf("%s has no route", line)
	}
	res := routed.route
	item := c.document.Paths.Value(res.path)
	if item == nil || item.GetOperation(method) == nil {
		c.t.Fatalf("%s is not documented", line)
	}
	values := map[string]string{}
	if name := pathParameter.FindString(res.path); name != "" {
		values[strings.Trim(name, "{}")] = routed.param
	}
	return &openapi3filter.RequestValidationInput{
		Request: request, PathParams: values,
		Route:   &routers.Route{Spec: c.document, Path: res.path, PathItem: item, Method: method, Operation: item.GetOperation(method)},
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true},
	}
}

func (c *contract) checkRequest(line string, input *openapi3filter.RequestValidationInput, body string) {
	c.t.Helper()
	operation := input.Route.Operation
	for name := range input.Request.URL.Query() {
		parameter := operation.Parameters.GetByInAndName("query", name)
		if c.seen[parameter] = true; parameter == nil {
			c.t.Errorf("%s: the argument %s is not documented", line, name)
		}
	}
	switch {
	case body == "":
	case operation.RequestBody == nil:
		c.t.Errorf("%s: no body is documented", line)
	case operation.RequestBody.Value.Content.Get("application/json") != nil:
		c.checkFields(line, operation.RequestBody.Value.Content, body, sent)
	default:
		input.Request.Header.Set("Content-Type", "text/plain")
	}
	if err := openapi3filter.ValidateRequest(c.t.Context(), input); err != nil {
		c.t.Errorf("%s: %.1500v", line, err)
	}
}

func (c *contract) checkReply(g *testGateway, line, body string, reply testReply) *openapi3filter.RequestValidationInput {
	c.t.Helper()
	input := c.input(g, line, body)
	operation := input.Route.Operation
	response := operation.Responses.Status(reply.status)
	if response == nil {
		c.t.Fatalf("%s: the status %d is not documented: %.500s", line, reply.status, reply.body)
	}
	c.seen[documentedStatus{operation, strconv.Itoa(reply.status)}] = true
	contentType := reply.header.Get("Content-Type")
	isJSON := contentType == "application/json"
	if reply.body != "" && response.Value.Content.Get(contentType) == nil {
		c.t.Errorf("%s: the content type %s is not documented", line, contentType)
	} else if isJSON {
		c.checkFields(line, response.Value.Content, reply.body, answered)
	}
	if err := openapi3filter.ValidateResponse(c.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: reply.status, Header: reply.header, Body: io.NopCloser(strings.NewReader(reply.body)),
		Options: &openapi3filter.Options{ExcludeResponseBody: !isJSON},
	}); err != nil {
		c.t.Errorf("%s: %.1500v", line, err)
	}
	return input
}

// checkFields is stricter than the document, which leaves room for fields and values to come.
func (c *contract) checkFields(line string, content openapi3.Content, body string, w way) {
	c.t.Helper()
	var value any
	if err := json.Unmarshal([]byte(body), &value); err != nil {
		c.t.Fatalf("%s: %v", line, err)
	}
	for _, fault := range c.undocumented("body", content.Get("application/json").Schema.Value, value, w) {
		c.t.Errorf("%s: %s is not documented", line, fault)
	}
}

func (c *contract) undocumented(path string, schema *openapi3.Schema, value any, w way) (faults []string) {
	for _, choice := range schema.OneOf {
		if choice.Value.VisitJSON(value) == nil {
			schema = choice.Value
		}
	}
	switch value := value.(type) {
	case string:
		if known, listed := schema.Extensions[knownValues].([]any); listed && !slices.Contains(known, any(value)) {
			return []string{fmt.Sprintf("%s = %q", path, value)}
		}
	case []any:
		for i := 0; schema.Items != nil && i < len(value); i++ {
			faults = append(faults, c.undocumented(path+"[]", schema.Items.Value, value[i], w)...)
		}
	case map[string]any:
		owners := fieldOwners(schema)
		for name, inner := range value {
			if owner := owners[name]; owner != nil {
				c.seen[documentedField{owner, name, w}] = true
				faults = append(faults, c.undocumented(path+"."+name, owner.Properties[name].Value, inner, w)...)
			} else if len(owners) > 0 {
				faults = append(faults, path+"."+name)
			}
		}
	}
	return faults
}

// fieldOwners gives, for each field of an object, the part of its schema that declares it.
func fieldOwners(schema *openapi3.Schema) map[string]*openapi3.Schema {
	owners := map[string]*openapi3.Schema{}
	for name := range schema.Properties {
		owners[name] = schema
	}
	for _, part := range schema.AllOf {
		maps.Copy(owners, fieldOwners(part.Value))
	}
	return owners
}

// unseen lists the statuses, query arguments and fields that are documented and that no call bore out.
func (c *contract) unseen() (parts []string) {
	listed := map[documentedField]bool{}
	var walk func(path string, schema *openapi3.SchemaRef, w way)
	walk = func(path string, schema *openapi3.SchemaRef, w way) {
		if schema == nil {
			return
		}
		for _, part := range append(slices.Clone(schema.Value.OneOf), schema.Value.Items) {
			walk(path, part, w)
		}
		for name, owner := range fieldOwners(schema.Value) {
			if field := (documentedField{owner, name, w}); !listed[field] {
				// A schema that goes both ways has fields that only a reply fills.
				if listed[field] = true; !c.seen[field] && !c.seen[documentedField{owner, name, answered}] {
					parts = append(parts, path+"."+name)
				}
				walk(path+"."+name, owner.Properties[name], w)
			}
		}
	}
	for path, item := range c.document.Paths.Map() {
		for method, operation := range item.Operations() {
			line := method + " " + path
			for _, p := range operation.Parameters {
				if p.Value.In == "query" && !c.seen[p.Value] {
					parts = append(parts, line+"?"+p.Value.Name)
				}
			}
			if body := operation.RequestBody; body != nil && body.Value.Content.Get("application/json") != nil {
				walk(line+" request", body.Value.Content.Get("application/json").Schema, sent)
			}
			for status, response := range operation.Responses.Map() {
				if status != "default" && !c.seen[documentedStatus{operation, status}] {
					parts = append(parts, line+" "+status)
				}
				for _, media := range response.Value.Content {
					walk(line+" "+status+" reply", media.Schema, answered)
				}
			}
		}
	}
	slices.Sort(parts)
	return parts
}
