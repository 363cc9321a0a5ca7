package gateway

import (
	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
)

const (
	traders  = keys.Broker | keys.Risk
	viewers  = keys.Broker | keys.Risk | keys.ReadOnly
	auditors = keys.Risk | keys.ReadOnly

	maxNoteBytes  = 16 << 10
	maxBatchBytes = 16 << 20
)

// routes is the whole API.
func routes() []*route {
	oneTrade := options{maxBody(wire.MaxTradeBytes), judges}
	// A small workbook may unpack to many rows, so a blotter is heavy whatever its size.
	oneBlotter := options{maxBody(blotter.MaxRouteBytes), heavy, decimalArg, dateOrderArg, sheetArg, columnArg}
	oneContract := options{productArg, expiryArg, putCallArg, strikeArg, versionArg, isinArg, instrumentArg, flexArg}
	limitRows := options{maxBody(1 << 20), allowUnknownArg, ifVersionArg}
	// A kill switch has room for a whole e-mail pasted as the reason.
	killSwitch := options{maxBody(256 << 10), vital, urgent, ifVersionArg}
	var filters options
	for _, filter := range daybook.Filters {
		filters = append(filters, arg(filter.Name, asIs[string]))
	}
	return []*route{
		on("POST /v1/check", viewers, check, oneTrade, explainArg),
		on("POST /v1/trades", traders, reserve, oneTrade, reasonArg, ifStateArg, ifVersionArg),
		change("POST /v1/trades/{id}/confirm", traders, confirm, tesIDArg),
		change("DELETE /v1/trades/{id}", traders, release, t7ErrorArg, ifStateArg, ifVersionArg),
		change("PUT /v1/trades/{id}/tes_id", keys.Risk, correctTESID, ifVersionArg),
		on("POST /v1/executions", traders, recordExecution, oneTrade, reasonArg),
		on("GET /v1/trades", viewers, listOpen, heavy, accountArg, overdueArg, limitArg, afterArg),
		on("GET /v1/trades/{id}", viewers, showTrade),
		on("GET /v1/breaches", auditors, listBreaches, heavy, dayArg),

		on("POST /v1/check/batch", viewers, checkBatch, maxBody(maxBatchBytes), explainArg),
		on("POST /v1/check/blotter", viewers, checkBlotter,
			oneBlotter, atArg, formatArg, explainArg, marketArg, rejectOnArg),
		// This has room for a ticket of twenty legs and as many sides, several times over.
		on("POST /v1/read", viewers, readTyped, maxBody(64<<10), atArg),
		on("POST /v1/variance", viewers, convertVariance, maxBody(256<<10)),

		on("GET /v1/products", keys.AnyRole, listProducts, heavy, searchArg, productArg, atArg),
		on("GET /v1/contracts", keys.AnyRole, listContracts, productArg, expiryArg, atArg, contractLimitArg, offsetArg),
		on("GET /v1/bounds", keys.AnyRole, showBounds, oneContract, typeArg, atArg),
		on("GET /v1/reasons", keys.AnyRole, listReasons),
		on("GET /v1/types", keys.AnyRole, listTypes),

		on("POST /v1/market", keys.Feed, feedMarket, maxBody(4<<20)),
		on("GET /v1/market", keys.AnyRole, showMarket, heavy, productArg),
		on("GET /v1/refdata", keys.AnyRole, showRefdata),
		on("POST /v1/refdata/reload", keys.Risk, reloadRefdata, forceArg),

		// The handlers of an account serve the firm where the path names none.
		on("GET /v1/accounts", viewers, listAccounts, heavy, dayArg, searchArg),
		on("GET /v1/accounts/{account}", viewers, showAccount, dayArg),
		change("PUT /v1/accounts/{account}", keys.Risk, setAccount, limitRows),
		change("DELETE /v1/accounts/{account}", keys.Risk, removeAccount, ifVersionArg),
		change("PUT /v1/accounts/{account}/stop", keys.Risk, setStop, killSwitch),
		change("DELETE /v1/accounts/{account}/stop", keys.Risk, setStop, killSwitch),
		on("GET /v1/firm", auditors, showAccount, dayArg),
		change("PUT /v1/firm", keys.Risk, setAccount, limitRows),
		on("GET /v1/stop", viewers, showStop),
		change("PUT /v1/stop", keys.Risk, setStop, killSwitch),
		change("DELETE /v1/stop", keys.Risk, setStop, killSwitch),
		change("PUT /v1/limits", keys.Risk, setMany, maxBody(8<<20), allowUnknownArg),

		change("POST /v1/overrides", traders, askOverride, maxBody(wire.MaxTradeBytes+maxNoteBytes)),
		on("GET /v1/overrides", viewers, listOverrides, overrideStateArg),
		on("GET /v1/overrides/{id}", viewers, showOverride),
		change("POST /v1/overrides/{id}/approve", keys.Risk, approveOverride),
		change("DELETE /v1/overrides/{id}", traders, declineOverride, ifOverrideArg),
		on("GET /v1/proposals", auditors, listProposals, proposalStateArg),
		change("POST /v1/proposals/{id}/approve", keys.Risk, decideProposal(limits.Approved)),
		change("POST /v1/proposals/{id}/decline", keys.Risk, decideProposal(limits.Declined)),

		on("GET /v1/t7", viewers, showLink),
		on("GET /v1/t7/entries", viewers, listWaiting, needsLink),
		change("POST /v1/trades/{id}/enter", traders, enter, needsLink),
		change("POST /v1/trades/{id}/approve", traders, approveEntry, needsLink),

		on("GET /v1/events", viewers, openEvents, vital, strict),
		on("GET /v1/journal", auditors, searchJournal, heavy, orderArg, limitArg, afterArg, filters),
		on("GET /v1/journal/trades", auditors, long(listDayTrades),
			heavy, dayArg, rejectedArg, exceptionsArg, formatArg),
		on("GET /v1/journal/agreement", auditors, long(showAgreement),
			heavy, dayArg, arg("from", asIs[string]), arg("to", asIs[string])),
		on("GET /v1/journal/verify", auditors, long(verifyJournal), heavy, strict),
		on("GET /v1/journal/days", auditors, listDays),
		change("POST /v1/journal/days/{day}/archive", keys.Risk, archiveDay),
		on("GET /v1/journal/refdata/{version}", keys.Risk, sendRefdata, heavy),
		on("POST /v1/reconcile", auditors, long(reconcileDay), oneBlotter, dayArg, applyArg, reasonArg, answerArg),

		on("GET /v1/store", viewers, showStore, vital),
		change("POST /v1/store/acknowledge", keys.Risk, acknowledge, vital),
		on("GET /v1/store/backup", keys.Risk, sendBackup, heavy, strict),
		on("GET /healthz", keys.Public, healthz, vital),
		on("GET /readyz", keys.Public, readyz, vital),
		on("GET /metrics", keys.AnyRole, serveMetrics, vital),

		on("GET /v1/whoami", keys.Public, whoami),
		on("GET /openapi.json", keys.Public, serveOpenAPI()),
		// The page holds no data, so it is public: it is what asks for the key.
		on("GET /", keys.Public, sendDeskFile),
		on("GET /desk/{file}", keys.Public, sendDeskFile),
	}
}
