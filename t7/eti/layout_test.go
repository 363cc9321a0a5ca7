package eti

import (
	"compress/gzip"
	"encoding/xml"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
)

type xmlNode struct {
	XMLName     xml.Name
	Name        string    `xml:"name,attr"`
	Type        string    `xml:"type,attr"`
	RootType    string    `xml:"rootType,attr"`
	Usage       string    `xml:"usage,attr"`
	Counter     string    `xml:"counter,attr"`
	MinValue    string    `xml:"minValue,attr"`
	ID          int       `xml:"numericID,attr"`
	Offset      int       `xml:"offset,attr"`
	Size        int       `xml:"size,attr"`
	Precision   int       `xml:"precision,attr"`
	Cardinality int       `xml:"cardinality,attr"`
	Hidden      bool      `xml:"hidden,attr"`
	Terminable  bool      `xml:"isTerminable,attr"`
	Children    []xmlNode `xml:",any"`
}

type xmlModel struct {
	Types    []xmlNode `xml:"DataTypes>DataType"`
	Messages []xmlNode `xml:"ApplicationMessages>ApplicationMessage"`
}

func named(nodes []xmlNode, name string) xmlNode {
	return nodes[slices.IndexFunc(nodes, func(n xmlNode) bool { return n.Name == name })]
}

// newIn15 has the sizes and offsets that the XML of 15.0 gives to what the file of 14.1 lacks.
var newIn15 = map[string]map[string]int{
	"LogonRequest": {"": 96, "HeartBtInt": 24, "PartyIDSessionID": 28, "DefaultCstmApplVerID": 32, "Password": 62},
	"TESInquireBoundaryPricesRequest": {
		"": 40, "SecurityID": 24, "MarketSegmentID": 32, "TrdType": 36, "ProductComplex": 38,
	},
	"TESInquireBoundaryPricesResponse": {"": 56, "MinBoundaryPrice": 32, "MaxBoundaryPrice": 40, "MarketSegmentID": 48},
}

func TestLayoutsAreThoseOfTheXML(t *testing.T) {
	file, err := os.Open(eurextest.File(t, "eti-14.1.xml.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	var model xmlModel
	if err := xml.NewDecoder(unpacked).Decode(&model); err != nil {
		t.Fatal(err)
	}
	for _, l := range release() {
		name := string(l.name)
		for field, want := range newIn15[name] {
			if _, offset := l.find(field); offset != want {
				t.Errorf("%s: %q is not at %d", name, field, want)
			}
		}
		if newIn15[name] != nil || l.name == Other {
			continue
		}
		message := named(model.Messages, name)
		if size := model.compare(t, l.layout, message, 0); size != l.fixedSize() || message.ID != int(l.id) {
			t.Errorf("%s is %d with %d bytes, not %d with %d", name, message.ID, size, l.id, l.fixedSize())
		}
	}
}

func (f *field) trails() bool { return f.encoding == group || f.encoding == variableText }

// find returns a field and its offset. Without a name, the offset is where the fixed fields end.
func (l layout) find(name string) (_ *field, offset int) {
	for _, f := range l {
		if f.name == name && name != "" {
			return f, offset
		}
		if !f.trails() {
			offset += f.size
		}
	}
	return nil, offset
}

func (l layout) fixedSize() int {
	_, size := l.find("")
	return size
}

// compare returns where the node's fixed fields end.
func (m *xmlModel) compare(t *testing.T, l layout, node xmlNode, base int) (end int) {
	var trailing []string
	for _, child := range node.Children {
		f, offset := l.find(child.Name)
		switch {
		case child.Hidden:
		case child.XMLName.Local == "Group" && child.Counter == "":
			end = m.compare(t, l, child, base)
		case child.XMLName.Local == "Group":
			trailing = append(trailing, child.Name+"*"+child.Counter)
			size := m.compare(t, f.element, child, child.Children[0].Offset)
			if size != f.element.fixedSize() || f.size != child.Cardinality {
				t.Errorf("%s.%s has %d of %d bytes", node.Name, child.Name, child.Cardinality, size)
			}
		case named(m.Types, child.Type).Counter != "":
			trailing = append(trailing, child.Name+"*"+named(m.Types, child.Type).Counter)
		default:
			kind := named(m.Types, child.Type)
			end = child.Offset - base + kind.Size
			if strings.HasPrefix(child.Name, "Pad") {
				continue
			}
			if offset != child.Offset-base || f.size != kind.Size || f.encoding != encodingOf(kind) {
				t.Errorf("%s.%s is %s at %d, not %+v", node.Name, child.Name, encodingOf(kind), child.Offset, f)
			}
			if f.required && child.Usage != "mandatory" || !scaledAs(f, kind.Precision) {
				t.Errorf("%s.%s is %s, with %d decimals", node.Name, child.Name, child.Usage, kind.Precision)
			}
		}
	}
	for i, want := range trailing {
		f := l[len(l)-len(trailing)+i]
		counter := l[slices.IndexFunc(l, func(counter *field) bool { return counter.counts == f })]
		if got := f.name + "*" + counter.name; got != want {
			t.Errorf("%s has %s in the place of %s", node.Name, got, want)
		}
	}
	return end
}

func encodingOf(kind xmlNode) encoding {
	switch {
	case kind.Precision > 0:
		return decimal
	case kind.RootType == "int" && strings.HasPrefix(kind.MinValue, "-"):
		return signed
	case kind.RootType == "int":
		return unsigned
	case kind.Terminable:
		return zeroPadded
	}
	return spacePadded
}

// scaledAs reports whether the struct's field has a type with that many decimals.
func scaledAs(f *field, decimals int) bool {
	if f.index == nil {
		return true
	}
	return map[string]int{"Price": 8, "Level": 6, "Quantity": 4}[plain(f.goType).Name()] == decimals
}

func plain(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func TestEveryFieldOfAStructHasAPlaceThatFitsIt(t *testing.T) {
	placed := map[string]bool{"Template": true}
	var visit func(l layout, within reflect.Type)
	visit = func(l layout, within reflect.Type) {
		for _, member := range reflect.VisibleFields(within) {
			f, _ := l.find(member.Name)
			placed[member.Name] = placed[member.Name] || member.Anonymous || f != nil
			if f == nil || member.Anonymous {
				continue
			}
			goType := plain(member.Type)
			switch {
			case f.index == nil:
				t.Errorf("%s.%s is ambiguous", within.Name(), f.name)
			case f.encoding == group:
				visit(f.element, goType.Elem())
			case (goType.Kind() == reflect.String) != (unboundTypes[f.encoding] == textType),
				goType.Kind() != reflect.String && int(goType.Size()) != f.size:
				t.Errorf("%s.%s is a %s", within.Name(), f.name, goType)
			}
		}
	}
	for _, l := range release() {
		visit(l.layout, reflect.TypeFor[Message]())
	}
	for name, found := range placed {
		if !found {
			t.Errorf("no layout has %s", name)
		}
	}
}

func TestEveryNamedTemplateAndItsAnswerAreInTheTable(t *testing.T) {
	requests := []Template{
		Logon, Logout, UserLogin, Subscribe, Retransmit, AddComplex, AddFlexible, InquireBoundaries, Enter, Approve, Delete,
	}
	all := []Template{
		Heartbeat, Reject, HeartbeatOfT7, ThrottleUpdate, ForcedLogout, ForcedUserLogout, BroadcastError, TESBroadcast,
		ApproveBroadcast, ExecutionBroadcast, DeleteBroadcast, ReversalBroadcast, TradeBroadcast, Other,
	}
	for _, request := range requests {
		all = append(all, request, request.Answer())
	}
	var listed []Template
	for _, l := range release() {
		listed = append(listed, l.name)
	}
	slices.Sort(all)
	slices.Sort(listed)
	if !slices.Equal(slices.Compact(all), listed) {
		t.Errorf("the table has %s", listed)
	}
}
