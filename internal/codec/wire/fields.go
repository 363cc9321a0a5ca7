package wire

// field is a key of a trade's JSON, at any depth.
type field uint8

const (
	noField field = iota
	fID
	fType
	fProduct
	fExpiry
	fPutCall
	fStrike
	fVersion
	fISIN
	fFlex
	fPrice
	fQuantity
	fSide
	fAccount
	fSides
	fLegs
	fHedge
	fReference
	fOption
	fAtIndexClose
	fIndexLevel
	fAgreedAt
	fAt
	fReplaces
	fTags
	fRatio
	fDelta
	fTradeID
	fKind
	fCurrency
	fNominal
	fValue
	fMaturity
	fHedgeType
	fIndexMembers
	fIndexWeightPercent
	fMembersValuePercent
	fMasterAgreement
	fStart
	fEnd
)

var fieldNames = [...]string{
	fID: "id", fType: "type", fProduct: "product", fExpiry: "expiry",
	fPutCall: "put_call", fStrike: "strike", fVersion: "version", fISIN: "isin",
	fFlex: "flex", fPrice: "price", fQuantity: "quantity", fSide: "side",
	fAccount: "account", fSides: "sides", fLegs: "legs", fHedge: "hedge",
	fReference: "reference", fOption: "option", fAtIndexClose: "at_index_close", fIndexLevel: "index_level",
	fAgreedAt: "agreed_at", fAt: "at", fReplaces: "replaces", fTags: "tags",
	fRatio: "ratio", fDelta: "delta", fTradeID: "trade_id", fKind: "kind",
	fCurrency: "currency", fNominal: "nominal", fValue: "value", fMaturity: "maturity",
	fHedgeType: "hedge_type", fIndexMembers: "index_members", fIndexWeightPercent: "index_weight_percent", fMembersValuePercent: "members_value_percent",
	fMasterAgreement: "master_agreement", fStart: "start", fEnd: "end",
}

// fieldsByShape finds the few fields that a key can be without hashing it.
var fieldsByShape = func() (table [256][]field) {
	for f, name := range fieldNames[1:] {
		table[shape(name)] = append(table[shape(name)], field(f+1))
	}
	return table
}()

func shape(key string) byte { return key[0]*8 + key[len(key)-1]*3 + byte(len(key)) }

func fieldOf(key string) field {
	if key != "" {
		for _, f := range fieldsByShape[shape(key)] {
			if fieldNames[f] == key {
				return f
			}
		}
	}
	return noField
}

// fields is a set of fields.
type fields uint64

func (set fields) has(f field) bool { return set&(1<<f) != 0 }

func setOf(list ...field) (set fields) {
	for _, f := range list {
		set |= 1 << f
	}
	return set
}

func (set fields) names() (names []string) {
	for f, name := range fieldNames {
		if set.has(field(f)) {
			names = append(names, name)
		}
	}
	return names
}

// layout says which keys one kind of object may have, and which it must.
type layout struct {
	what            string
	allowed, needed fields
}

var (
	contractFields = setOf(fProduct, fExpiry, fPutCall, fStrike, fVersion, fISIN, fFlex)

	tradeLayout = layout{"a trade", contractFields | setOf(fID, fType, fPrice, fQuantity, fSide, fAccount, fSides, fLegs, fHedge,
		fReference, fOption, fAtIndexClose, fIndexLevel, fAgreedAt, fAt, fReplaces, fTags), setOf(fPrice, fQuantity)}
	sideLayout   = layout{"a side", setOf(fSide, fQuantity, fAccount), setOf(fSide, fQuantity)}
	legLayout    = layout{"a leg", contractFields | setOf(fSide, fRatio, fPrice), setOf(fSide)}
	hedgeLayout  = layout{"a hedge", contractFields | setOf(fSide, fQuantity, fPrice), setOf(fSide, fQuantity, fPrice)}
	optionLayout = layout{"an option", contractFields | setOf(fLegs, fSide, fQuantity, fDelta, fTradeID), setOf(fSide, fQuantity)}

	referenceLayout = layout{"a reference", setOf(fKind, fID, fSide, fCurrency, fISIN, fNominal, fValue, fMaturity, fHedgeType,
		fIndexMembers, fIndexWeightPercent, fMembersValuePercent, fMasterAgreement, fStart, fEnd), 0}
)
