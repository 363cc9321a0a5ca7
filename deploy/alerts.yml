# Prometheus alert rules. They expect the scrape job to be named tesgate.
groups:
  - name: tesgate
    rules:
      - alert: TesgateDown
        expr: up{job="tesgate"} == 0 or absent(up{job="tesgate"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "A gateway does not answer Prometheus."

      - alert: TesgateNoData
        expr: tesgate_refdata_loaded == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The gateway has no reference data and judges nothing. Publish a version."

      - alert: TesgateStaleData
        expr: tesgate_refdata_stale == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The reference data has no prices for today, so trades are rejected. Load the day's settlement prices."

      - alert: TesgateDataRefused
        expr: tesgate_refdata_refused == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The latest reference data was refused and the version before is in force. The log says why."

      - alert: TesgateDemoData
        expr: tesgate_refdata_info{demo="true"} == 1
        labels: {severity: critical}
        annotations:
          summary: "The gateway judges by made-up prices."

      - alert: TesgateVersionsDiffer
        expr: count by (job) (count by (job, version) (tesgate_refdata_info)) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The gateways hold different versions of the reference data."

      # 08:00 to 16:00 UTC lies inside Eurex's core hours in summer and in winter. The metric counts from a level's
      # arrival, so a delayed feed is not silent, and is absent on a closing day. Drop the rule if you feed nothing.
      - alert: TesgateMarketFeedSilent
        expr: tesgate_market_silence_seconds > 900 and on () (hour() >= 8 < 16)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "No level has arrived for 15 minutes, so trades at new highs and lows may be rejected."

      - alert: TesgateImplausibleLevel
        expr: increase(tesgate_market_implausible_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A fed level was held back as a slip. The log names it. If the market is there, post it as a correction."

      - alert: TesgateStoreLost
        expr: tesgate_store_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The store of the limits does not answer, so trades that name an account get LIMITS_UNAVAILABLE."

      - alert: TesgateStoreTakesNoWrites
        expr: tesgate_store_writable == 0 unless ignoring (store) tesgate_store_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The store is full, demoted or short of replicas, so reservations are refused. tesgate store show says why."

      - alert: TesgateStoreWentBack
        expr: tesgate_store_incident == 1
        labels: {severity: critical}
        annotations:
          summary: "The store has gone back or was replaced. Trades that name an account are refused until risk acknowledges it."

      - alert: TesgateStoreDamaged
        expr: tesgate_store_damaged == 1
        labels: {severity: critical}
        annotations:
          summary: "A part of the store is damaged. tesgate store show names it."

      - alert: TesgateStoreNearlyFull
        expr: tesgate_store_memory_ratio > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Redis has used over 80 % of its memory. Archive the oldest days of the journal."

      - alert: TesgateClockOff
        expr: tesgate_store_clock_off == 1
        labels: {severity: critical}
        annotations:
          summary: "The gateway's clock is over a minute off that of Redis, so it refuses trades that name an account."

      - alert: TesgateLimitsMissing
        expr: tesgate_limits_missing == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The gateway requires limits and the store has none, so trades that name an account are rejected."

      - alert: TesgateRedisLost
        expr: tesgate_redis_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Redis does not answer, so the gateway learns of no new data or ranges."

      - alert: TesgateShedding
        expr: increase(tesgate_shed_total[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The gateway is past its capacity and turns requests away."

      - alert: TesgateDecisionLogFailing
        expr: tesgate_decision_log_up == 0 or increase(tesgate_decision_log_lost_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The decision log cannot be written, or has lost lines."

      - alert: TesgateCertificateExpires
        expr: tesgate_tls_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The TLS certificate expires within two weeks."

      - alert: TesgateAlertsFailing
        expr: tesgate_alerts_failing == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The receiver of --alert-url takes no alerts, so risk hears nothing. They wait in the journal."

  # What --alert-url sends within seconds, beside TesgateStoreWentBack and TesgateStaleData.
  # All gateways read these from one store, so each rule takes their greatest.
  - name: tesgate-risk
    rules:
      - alert: TesgateBreach
        expr: max by (job) (tesgate_breaches) > 0
        labels: {severity: critical}
        annotations:
          summary: "A trade of today was done beyond a limit or under a stop. tesgate limits breaches lists them."

      - alert: TesgateFirmStopped
        expr: max by (job) (tesgate_firm_stopped) == 1
        labels: {severity: critical}
        annotations:
          summary: "The firm's kill switch is on."

      - alert: TesgateAccountStopped
        expr: max by (job) (tesgate_accounts_stopped) > 0
        labels: {severity: warning}
        annotations:
          summary: "An account's kill switch is on."

      - alert: TesgateApprovalWaiting
        expr: max by (job, kind) (tesgate_approvals_waiting) > 0
        labels: {severity: warning}
        annotations:
          summary: "An override or a looser limit waits for a second person."

      - alert: TesgateReservationOverdue
        expr: max by (job) (tesgate_reservations_overdue) > 0
        labels: {severity: warning}
        annotations:
          summary: "A reservation is neither confirmed nor released in time. tesgate limits open --overdue lists them."

      - alert: TesgateIntendedSlip
        expr: sum by (job) (increase(tesgate_intended_slips_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A likely slip was passed as intended. tesgate journal exceptions shows it."

      - alert: TesgateCloseBehind
        expr: max by (job) (tesgate_close_behind) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "A day is not archived, so the store grows. The close has failed, or the day's alerts have not been taken."

      - alert: TesgateT7LinkLost
        expr: max by (job) (tesgate_t7_up) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The link to T7 is down, so nothing is entered and executions go unheard. GET /v1/t7 says why."

      - alert: TesgateT7Unsettled
        expr: max by (job) (tesgate_t7_unsettled) > 0
        labels: {severity: critical}
        annotations:
          summary: "An entry's fate is unknown, or a trade in T7 is not in the limits. GET /v1/t7 has them."
