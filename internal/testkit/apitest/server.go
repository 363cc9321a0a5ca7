// Package apitest is a local stand-in for Eurex's Reference Data API. It refuses what the real one is known to refuse.
package apitest

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// Key is the one key that a Server takes.
const Key = "test-key-4711"

// Row maps a field to its JSON text. A field that is left out is null.
type Row map[string]json.RawMessage

// Table is the rows of a root query with their stamp.
type Table struct {
	Date string
	Rows []Row
}

// Server serves Tables on loopback. Change its fields only between downloads.
type Server struct {
	URL    string
	Tables map[string]*Table
	// Schema lists each table's fields.
	Schema map[string][]string
	// Intercept may answer the request with this number, counted from 1, in the server's place.
	Intercept func(w http.ResponseWriter, request int) (answered bool)

	mu       sync.Mutex
	requests int
}

// Start serves Market(day) until the test ends.
func Start(t testing.TB, day, settled string) *Server {
	s := &Server{Tables: Market(day, settled), Schema: map[string][]string{}}
	for name, fields := range schema {
		s.Schema[name] = strings.Fields(fields)
	}
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.URL = server.URL + "/eurex-prod-graphql/"
	return s
}

// Drop removes fields from a table's schema.
func (s *Server) Drop(table string, fields ...string) {
	s.Schema[table] = slices.DeleteFunc(s.Schema[table], func(f string) bool { return slices.Contains(fields, f) })
}

type request struct {
	Query     string
	Variables struct {
		Page *struct {
			First int
			After string
		}
		Filter map[string]map[string]json.RawMessage
	}
}

var queryForm = regexp.MustCompile(`^query\((.*?)\) \{ (\w+)\((.*?)\) \{ date (pageInfo \{ hasNextPage endCursor \} )?data \{ ([\w ]+) \} \} \}$`)

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var in request
	switch s.requests++; {
	case s.Intercept != nil && s.Intercept(w, s.requests):
	case r.URL.Path != "/eurex-prod-graphql/":
		w.WriteHeader(http.StatusNotFound)
	case r.Header.Get("X-DBP-APIKEY") != Key:
		w.WriteHeader(http.StatusUnauthorized)
	case r.Method != http.MethodPost || json.NewDecoder(r.Body).Decode(&in) != nil:
		w.WriteHeader(http.StatusBadRequest)
	case in.Variables.Page != nil && in.Variables.Page.First > 1000:
		w.WriteHeader(http.StatusInternalServerError)
	default:
		s.answer(w, &in)
	}
}

func (s *Server) answer(w http.ResponseWriter, in *request) {
	type message struct {
		Message string `json:"message"`
	}
	var out struct {
		Data   map[string]page `json:"data"`
		Errors []message       `json:"errors,omitempty"`
	}
	parts := queryForm.FindStringSubmatch(in.Query)
	for _, fault := range s.faults(in, parts) {
		out.Errors = append(out.Errors, message{fault})
	}
	if out.Errors == nil {
		out.Data = map[string]page{parts[2]: s.Tables[parts[2]].page(in, strings.Fields(parts[5]))}
	}
	_ = json.NewEncoder(w).Encode(out) // the client may have gone
}

func (s *Server) faults(in *request, parts []string) (faults []string) {
	if parts == nil || s.Schema[parts[2]] == nil {
		return []string{"Syntax Error"}
	}
	declared, name, arguments, paged := parts[1], parts[2], parts[3], in.Variables.Page != nil
	for _, field := range append(strings.Fields(parts[5]), slices.Sorted(maps.Keys(in.Variables.Filter))...) {
		if !slices.Contains(s.Schema[name], field) {
			faults = append(faults, fmt.Sprintf("Cannot query field %q on type %q.", field, name))
		}
	}
	for _, condition := range in.Variables.Filter {
		for operator := range condition {
			if operator != "eq" {
				faults = append(faults, "the operator "+operator+" is unknown, or cannot be combined with page")
			}
		}
	}
	switch {
	case declared != "$page: PaginationInput, $filter: "+name+"Filter":
		faults = append(faults, "a variable has the wrong type")
	case paged && strings.Contains(arguments, "sort"):
		faults = append(faults, "sort cannot be combined with page")
	case !paged && in.Variables.Filter["Product"] == nil && (name == "Contracts" || name == "SettlementPrices"):
		faults = append(faults, name+" needs a filter on Product, or page")
	}
	return faults
}

type page struct {
	Date     string    `json:"date"`
	Data     []Row     `json:"data"`
	PageInfo *pageInfo `json:"pageInfo,omitempty"`
}

type pageInfo struct {
	HasNextPage bool    `json:"hasNextPage"`
	EndCursor   *string `json:"endCursor"`
}

func (t *Table) page(in *request, fields []string) page {
	out, size, from := page{Date: t.Date, Data: []Row{}}, len(t.Rows), 0
	info := &pageInfo{}
	if p := in.Variables.Page; p != nil {
		if size, out.PageInfo = p.First, info; size == 0 {
			size = 100
		}
		from, _ = strconv.Atoi(p.After) // no cursor is the start
	}
	for i := from; i < len(t.Rows) && !info.HasNextPage; i++ {
		if !t.Rows[i].matches(in.Variables.Filter) {
			continue
		}
		if info.HasNextPage = len(out.Data) == size; !info.HasNextPage {
			row := Row{}
			for _, field := range fields {
				row[field] = t.Rows[i][field]
			}
			out.Data, info.EndCursor = append(out.Data, row), new(strconv.Itoa(i+1))
		}
	}
	return out
}

func (r Row) matches(filter map[string]map[string]json.RawMessage) bool {
	for field, condition := range filter {
		if string(r[field]) != string(condition["eq"]) {
			return false
		}
	}
	return true
}
