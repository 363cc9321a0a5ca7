package eti

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Two other decoders, python-eti and the Open Markets Initiative's dissector, read these bytes as the trade below.
const vector = `
2801000068290000000000000000000005000000e9030000d42a380000000000
80b7cd62510000000000876cc1624a1600000000000000800000000000000080
00000000000000800000000000000080a3020000ffffffffffffffffffffffff
0000008001000100010200000000ffffff000000000000000000000000000000
0000000000542d31202020202020202020202020202020202000000000000000
0000000000000000000000000000000000000000000000000000000000000000
0000000000000000000000000000000000000000000000000000000000000000
0000000000000000002d310100000000ffffffffffffffff0141424346525452
4430303100000000002d310100000000ffffffffffffffff0258595a4c4f5452
4430303200000000`

func unhex(t *testing.T, text string) []byte {
	t.Helper()
	frame, err := hex.DecodeString(strings.ReplaceAll(text, "\n", ""))
	if err != nil {
		t.Fatal(err)
	}
	return frame
}

func TestAnEntryMatchesTheVector(t *testing.T) {
	entry := &Message{
		Template: Enter, MsgSeqNum: 5, SenderSubID: 1001,
		Terms: Terms{
			Instrument:   Instrument{MarketSegmentID: 675, SecurityID: 3680980, ProductComplex: Simple, TrdType: 1},
			LastPx:       trade.MustPrice("3495.5"),
			TransBkdTime: TimestampOf(time.Date(2020, 11, 24, 8, 0, 0, 0, time.UTC)), TradePublishIndicator: 1,
		},
		TradeReportID: "T-1",
		SideAllocGrp:  []Allocation{{Buy, Lots(2000), "ABCFR", "TRD001"}, {Sell, Lots(2000), "XYZLO", "TRD002"}},
	}
	frame, err := Encode(entry)
	if err != nil || !bytes.Equal(frame, unhex(t, vector)) {
		t.Errorf("%v\n%x", err, frame)
	}
	back, err := Read(bytes.NewReader(unhex(t, vector)))
	if err != nil || !reflect.DeepEqual(back, entry) {
		t.Errorf("%v: %+v", err, back)
	}
}

func TestFramesOfARealSession(t *testing.T) {
	frame, err := Encode(&Message{Template: Heartbeat})
	if err != nil || !bytes.Equal(frame, unhex(t, "100000001b2700000000000000000000")) {
		t.Errorf("%v: %x", err, frame)
	}
	m, err := Read(bytes.NewReader(unhex(t, "2000000023270000356514579d3e61150a01cf589d3e61150200000000000000")))
	if err != nil || !reflect.DeepEqual(m, &Message{Template: UserLogin.Answer(), MsgSeqNum: 2}) {
		t.Errorf("%v: %+v", err, m)
	}
}

func TestZeroIsAValueOnlyWhereItIsMeant(t *testing.T) {
	for _, m := range []*Message{
		{Template: Enter, Terms: Terms{HedgeType: new(uint8(0)), LastPx: -1}},
		{Template: Enter},
		{
			Template: InquireBoundaries.Answer(), MinBoundaryPrice: new(trade.Price(0)),
			Terms: Terms{Instrument: Instrument{MarketSegmentID: -7}},
		},
		{Template: Reject, SessionRejectReason: Invalid, VarText: "Price is out of range"},
		{Template: AddComplex.Answer(), Terms: Terms{Instrument: Instrument{SecurityID: 72060548975427636}}},
	} {
		frame, _ := Encode(m)
		back, err := Read(bytes.NewReader(frame))
		if err != nil || !reflect.DeepEqual(back, m) || len(frame)%8 != 0 {
			t.Errorf("%+v came back as %+v in %d bytes: %v", m, back, len(frame), err)
		}
	}
}

func TestWhatDoesNotFitIsNamedButNotShown(t *testing.T) {
	for want, m := range map[string]*Message{
		"Password takes up to 32":      {Template: Logon, Password: strings.Repeat("secret", 6)},
		"TradeReportID takes up to 20": {Template: Enter, TradeReportID: "secret\n"},
		"SideAllocGrp is longer":       {Template: Enter, SideAllocGrp: make([]Allocation, 100)},
	} {
		_, err := Encode(m)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}

func TestAnUnknownTemplateKeepsItsPlaceInTheStream(t *testing.T) {
	place := &Message{Template: DeleteBroadcast, ApplID: TESMaintenance, PartitionID: 2, ApplSeqNum: 9}
	frame, _ := Encode(place)
	place.Template = Other
	binary.LittleEndian.PutUint16(frame[4:], 10999)
	stream := bytes.NewReader(append(frame, 8, 0, 0, 0, 0xf7, 0x2a, 0, 0))
	for _, want := range []*Message{place, {Template: Other}} {
		if m, err := Read(stream); err != nil || !reflect.DeepEqual(m, want) {
			t.Errorf("%v: %+v", err, m)
		}
	}
}

func TestDamagedFramesAreReadOrRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	refused := 0
	templates := slices.SortedFunc(slices.Values(release()), func(a, b template) int { return int(a.id) - int(b.id) })
	for range 5000 {
		frame, _ := Encode(&Message{Template: templates[random.IntN(len(templates))].name})
		for range 1 + random.IntN(20) {
			frame[random.IntN(len(frame))] = byte(random.Uint32())
		}
		m, err := Read(bytes.NewReader(frame))
		if (m == nil) == (err == nil) {
			t.Fatalf("%x gives %v and %v", frame, m, err)
		}
		if err != nil {
			refused++
		}
	}
	if refused == 0 {
		t.Error("no frame was refused")
	}
}
