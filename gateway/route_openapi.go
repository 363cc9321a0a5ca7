package gateway

import (
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/trade"
)

//go:embed openapi/*.yaml
var openAPISource embed.FS

// anchorsFile is put before each other file, so that all can use its anchors.
const anchorsFile = "openapi/anchors.yaml"

// node is an object of the OpenAPI document.
type node = map[string]any

func serveOpenAPI() func(*call) error {
	var once sync.Once
	var document []byte
	var err error
	return func(c *call) error {
		once.Do(func() { document, err = c.openAPIDocument() })
		return c.sendEncoded(slices.Clip(document), err)
	}
}

// openAPIDocument joins the YAML files, and adds what the code already knows: codes, classes, trade types,
// roles and body limits.
func (g *Gateway) openAPIDocument() ([]byte, error) {
	document, err := readOpenAPISource()
	if err != nil {
		return nil, err
	}
	child(document, "info")["x-program"] = g.config.Version
	schemas := child(child(document, "components"), "schemas")
	var codes []trade.Code
	var meanings strings.Builder
	for _, entry := range trade.Catalogue() {
		codes = append(codes, entry.Code)
		fmt.Fprintf(&meanings, "\n- `%s`: %s", entry.Code, entry.Meaning)
	}
	appendDescription(child(schemas, "Code"), meanings.String())
	child(schemas, "Code")[knownValues] = codes
	child(schemas, "Class")[knownValues] = trade.Classes()
	child(schemas, "TradeType")[knownValues] = trade.Types()
	for _, rt := range g.routes {
		if operation, ok := child(child(document, "paths"), rt.path)[strings.ToLower(rt.method)].(node); ok {
			rt.describe(operation)
		}
	}
	return json.Marshal(document)
}

// knownValues lists the values of a string that may gain more. An enum would make generated clients refuse those.
const knownValues = "x-extensible-enum"

func readOpenAPISource() (node, error) {
	// What is embedded can be read.
	anchors, _ := openAPISource.ReadFile(anchorsFile)
	names, _ := fs.Glob(openAPISource, "openapi/*.yaml")
	document := node{}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return name == anchorsFile }) {
		text, _ := openAPISource.ReadFile(name)
		var part node
		if err := yaml.Unmarshal(slices.Concat(anchors, text), &part); err != nil {
			return nil, fmt.Errorf("%s after %s: %w", name, anchorsFile, err)
		}
		merge(document, part)
	}
	delete(document, "anchors")
	return document, nil
}

// describe adds to an operation who may call it, and the refusals that come before its handler.
func (rt *route) describe(operation node) {
	responses := child(operation, "responses")
	answers := func(status, name string) {
		if responses[status] == nil {
			responses[status] = node{"$ref": "#/components/responses/" + name}
		}
	}
	answers("default", "Other")
	if rt.roles == keys.Public {
		operation["security"] = []node{}
		appendDescription(operation, "Needs no key.")
		return
	}
	operation["x-roles"] = rt.roles.Names()
	appendDescription(operation, "Roles: "+rt.roles.String()+".")
	answers("401", "Unauthorized")
	if !rt.is(urgent) {
		answers("429", "RateLimited")
	}
	if rt.roles != keys.AnyRole {
		answers("403", "Forbidden")
	}
	if !rt.is(vital) {
		answers("503", "Unavailable")
	}
	if rt.maxBody > 0 {
		operation["x-max-body-bytes"] = rt.maxBody
		appendDescription(operation, fmt.Sprintf("The body is at most %d KiB.", rt.maxBody>>10))
		if !rt.is(judges) {
			answers("413", "TooLarge")
		}
	}
}

func appendDescription(n node, paragraph string) {
	text, _ := n["description"].(string)
	n["description"] = strings.TrimSpace(strings.TrimSpace(text) + "\n\n" + strings.TrimSpace(paragraph))
}

// child returns the object under a key, or an empty one that belongs nowhere.
func child(parent node, key string) node {
	if n, ok := parent[key].(node); ok {
		return n
	}
	return node{}
}

func merge(into, from node) {
	for key, value := range from {
		held, both := into[key].(node)
		if more, ok := value.(node); both && ok {
			merge(held, more)
		} else {
			into[key] = value
		}
	}
}
