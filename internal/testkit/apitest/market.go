package apitest

import (
	"encoding/json"
	"strings"
)

// schema is the service's fields in autumn 2026.
var schema = map[string]string{
	"ProductInfos": `ProductID Product Name ProductISIN ProductLine ProductType ProductTypeCode TSLProductGroup LiquidityClass Currency
		PriceNotation SettlementType USapproval PreTradeLimits AllowMMP ContractSize TickSize TickValue MaxTESQty MaxOrderQty
		MaxFutureSpreadQty MaxMarketOrderQty PositionLimit Partition MaxOrderValue MaxPrice VolaInterruptStaticPercentage
		Underlying UnderlyingISIN UnderlyingName UnderlyingCategory EquityISIN`,
	"TESProfiles": `ProductID Product InstrumentType TESType MinLotSize MinLotSizeNonPrimary MinExpiryRange NonDisclosureLimit
		TESminStep PriceValidationRule AllowBroker AllowAutoApproval MaxTrader LegPriceEntry`,
	"TickRules":    `ProductID Product TradeType InstrumentType StartPrice EndPrice PriceStep`,
	"TradingHours": `ProductID Product StartTES EndTES LTDTES LTDBook StartContinuousTrading EndOpeningAuction EndContinuousTrading EndClosingAuction`,
	"Holidays":     `ProductID Product Holiday ExchangeHoliday`,
	"VendorCodes":  `ProductID Product Vendor Code`,
	"Expirations": `ProductID Product MasterContract ExpirationIndex ContractDate ExpirationDate LastTradingDate LTDOffset
		DaysToExpiration ExpDay ExpMonth ExpYear WeekNumber MonthWeek Weekday`,
	"Contracts": `ProductID InstrumentID ContractID Product ProductLine ISIN CFI Contract MasterContract PrimaryContract ContractCycle
		CallPut Strike OriginalStrike SettlementType ExerciseStyle VersionNr GenerationNr ContractSize DeliverySize CashFraction
		FirstTradingDate LastTradingDate ExpirationDate FinalSettlementDate CreationDate ContractDate ContractDateType SettlementPrice
		SettlementDate OptionsDelta UnderlyingContract OpenInterest CapitalAdjusmentDate PreviousContract PreviousProduct
		PreviousContractSize PreviousStrike`,
	"SettlementPrices": `Product ContractID ContractType PriceType SettlementPrice SettlementDate`,
}

// Rows reads lines of cells between bars; the first line names the fields, and an empty cell is null.
func Rows(text string) []Row {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	fields := strings.Split(lines[0], "|")
	var rows []Row
	for _, line := range lines[1:] {
		row := Row{}
		for i, cell := range strings.Split(strings.TrimSpace(line), "|") {
			if cell != "" && !json.Valid([]byte(cell)) {
				cell = `"` + cell + `"`
			}
			if cell != "" {
				row[fields[i]] = json.RawMessage(cell)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// Market returns a small market of made-up figures, stamped day, with the prices of the day settled.
// Its contracts expire in 2027.
func Market(day, settled string) map[string]*Table {
	tables := map[string]*Table{}
	for name, text := range market {
		tables[name] = &Table{Date: day, Rows: Rows(strings.ReplaceAll(text, "SETTLED", settled))}
	}
	return tables
}

var market = map[string]string{
	"ProductInfos": `Product|Name|ProductLine|ProductType|ProductTypeCode|Currency|ContractSize|TickSize|TickValue|MaxTESQty|ProductID|Partition
		FESX|FUT ON EURO STOXX 50|FUTURE|INDEX FUTURES|FINX|EUR|1|0.01|0.1|999999|675|1
		OESX|OPT ON EURO STOXX 50|OPTION|INDEX OPTIONS|OINX|EUR|1|0.1|1|999999
		FEU3|THREE-MONTH-EURIBOR FUT.|FUTURE|MONEY MARKET FUTURES|FINT|EUR|1|0.0025|6.25|999999
		TESX|TRF ON EUROSTOXX50|FUTURE|TOTAL RETURN FUTURES|FINX|EUR|1|0.01|0.1|999999
		BMW|OPT ON BMW|OPTION|SINGLE STOCK OPTIONS|OSTK|EUR|100|0.01|0.01|999999`,
	"TESProfiles": `Product|InstrumentType|TESType|MinLotSize|MinLotSizeNonPrimary|MinExpiryRange|NonDisclosureLimit|TESminStep|MaxTrader
		FESX|SIMPLE_INSTRUMENT|BLOCK|1800|1800|1|10000|0.5|99
		FESX|FUTURES_SPREAD|BLOCK|1800|1800|1|10000|0.25|99
		OESX|SIMPLE_INSTRUMENT|BLOCK|1500|300|1|15000|0.1|99
		OESX|SIMPLE_INSTRUMENT|BLOCK|100|100|3|1000|0.1|99
		FEU3|SIMPLE_INSTRUMENT|BLOCK|100||1||0.005|
		TESX|SIMPLE_INSTRUMENT|BLOCK|1||1||0.01|
		BMW|SIMPLE_INSTRUMENT|BLOCK|250||1|||2`,
	"TickRules": `Product|TradeType|InstrumentType|StartPrice|EndPrice|PriceStep
		FESX|ORDER_BOOK|SIMPLE_INSTRUMENT|0|99999|1
		BMW|ORDER_BOOK|SIMPLE_INSTRUMENT|0|10|0.01
		BMW|ORDER_BOOK|SIMPLE_INSTRUMENT|10|99999|0.05
		BMW|BLOCK|SIMPLE_INSTRUMENT|0|99999|`,
	"TradingHours": `Product|StartTES|EndTES|LTDTES
		FESX|01:15:00|22:00:00|12:00:00
		OESX|08:00:00|19:00:00|12:00:00
		FEU3|08:00:00|19:00:00|11:00:00
		TESX|08:00:00|22:00:00|
		BMW|09:00:00|19:00:00|`,
	"Holidays": `Product|Holiday|ExchangeHoliday
		FESX|2027-01-01|1
		BMW|2027-01-01|1
		BMW|2027-01-06|0`,
	"VendorCodes": `Product|Vendor|Code
		FESX|BLOOMBERG|VGA Index
		FESX|REUTERS|STXE
		FESX|BLOOMBERG_UL|SX5E Index
		BMW|BLOOMBERG_UL|BMW GR Equity`,
	"Expirations": `Product|MasterContract|ExpirationIndex
		FESX|FESX SI 20270319 CS|1
		FESX|FESX SI 20270618 CS|2
		OESX|OESX 20270312|1
		OESX|OESX 20270319|2
		OESX|OESX 20271217|11`,
	"Contracts": `Product|ContractID|MasterContract|ContractCycle|PrimaryContract|ContractDate|LastTradingDate|CallPut|Strike|VersionNr|ExerciseStyle|ContractSize|SettlementPrice|SettlementDate|OptionsDelta
		FESX|1|FESX SI 20270319 CS|QUARTERLY|Y|2027-03-19|2027-03-19|||0||1|5800|SETTLED|
		FESX|2|FESX SI 20270618 CS|QUARTERLY|Y|2027-06-18|2027-06-18|||0||1|5750|SETTLED|
		OESX|3|OESX 20270312|WEEKLY|N|2027-03-12|2027-03-12|C|5800|0|EUROPEAN|1|160.1|SETTLED|0.5123456789
		OESX|4|OESX 20270319|QUARTERLY|Y|2027-03-19|2027-03-19|C|5800|0|EUROPEAN|1|170.3|SETTLED|0.51
		OESX|5|OESX 20271217|YEARLY|Y|2027-12-17|2027-12-17|P|5800|0|EUROPEAN|1|410|SETTLED|-0.48
		FEU3|6|FEU3 SI 20270315 CS|QUARTERLY|Y|2027-03-15|2027-03-15|||0||1|97.905|SETTLED|
		TESX|7|TESX SI 20270319 CS|QUARTERLY|Y|2027-03-19|2027-03-18|||0||1|6412.37|SETTLED|
		BMW|4363621000|BMW 20270618|QUARTERLY|Y|2027-06-18|2027-06-18|C|36|0|AMERICAN|100|28.15|SETTLED|0.9
		BMW|9|BMW 20270618|QUARTERLY|Y|2027-06-18|2027-06-18|C|35.12|1|AMERICAN|102.5|||`,
	"SettlementPrices": `Product|ContractID|ContractType|SettlementPrice|SettlementDate
		FESX|1|STANDARD|5800|SETTLED
		FESX|1|STANDARD|5111|2026-01-02
		BMW|9|STANDARD|29|SETTLED`,
}
