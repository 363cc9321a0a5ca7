# promtool test rules deploy/alerts_test.yml
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="tesgate"}', values: 1x30}
      - {series: tesgate_refdata_stale, values: 0x9 1x10 0x10}
      - {series: tesgate_store_up, values: 1x9 0x10 1x10}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 5m, exp_samples: []}
      - expr: ALERTS{alertstate="firing"}
        eval_time: 16m
        exp_samples:
          - {labels: 'ALERTS{alertname="TesgateStaleData", alertstate="firing", severity="critical"}', value: 1}
          - {labels: 'ALERTS{alertname="TesgateStoreLost", alertstate="firing", severity="critical"}', value: 1}
      - {expr: ALERTS, eval_time: 25m, exp_samples: []}

  # The close may take half an hour, and two gateways raise the alert once.
  - interval: 1m
    input_series:
      - {series: 'up{job="tesgate"}', values: 1x60}
      - {series: 'tesgate_close_behind{job="tesgate", instance="a"}', values: 0x4 1x39 0x15}
      - {series: 'tesgate_close_behind{job="tesgate", instance="b"}', values: 0x4 1x39 0x15}
    promql_expr_test:
      - {expr: 'ALERTS{alertstate="firing"}', eval_time: 34m, exp_samples: []}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 36m
        exp_samples:
          - {labels: '{alertname="TesgateCloseBehind"}', value: 1}
      - {expr: ALERTS, eval_time: 50m, exp_samples: []}

  - interval: 1m
    input_series:
      - {series: 'up{job="tesgate"}', values: 1x600}
      - {series: tesgate_market_silence_seconds, values: 0+60x600}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 7h, exp_samples: []}
      - expr: ALERTS
        eval_time: 9h
        exp_samples:
          - {labels: 'ALERTS{alertname="TesgateMarketFeedSilent", alertstate="firing", severity="warning"}', value: 1}

  # A healthy feed of delayed files, with one slip at 09:00.
  - interval: 1m
    input_series:
      - {series: 'up{job="tesgate"}', values: 1x600}
      - {series: tesgate_market_age_seconds, values: 1000x600}
      - {series: tesgate_market_silence_seconds, values: 40x600}
      - {series: tesgate_market_implausible_total, values: 0x539 1x60}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 8h59m, exp_samples: []}
      - expr: ALERTS
        eval_time: 9h2m
        exp_samples:
          - {labels: 'ALERTS{alertname="TesgateImplausibleLevel", alertstate="firing", severity="warning"}', value: 1}
      - {expr: ALERTS, eval_time: 9h20m, exp_samples: []}

  - interval: 1m
    input_series:
      - {series: 'up{job="tesgate"}', values: 1x30}
      - {series: 'tesgate_store_up{store="redis"}', values: 1x19 0x10}
      - {series: tesgate_store_writable, values: 1x4 0x25}
      - {series: tesgate_store_incident, values: 0x9 1x4 0x15}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 3m, exp_samples: []}
      - expr: ALERTS{alertstate="firing"}
        eval_time: 12m
        exp_samples:
          - {labels: 'ALERTS{alertname="TesgateStoreTakesNoWrites", alertstate="firing", severity="critical"}', value: 1}
          - {labels: 'ALERTS{alertname="TesgateStoreWentBack", alertstate="firing", severity="critical"}', value: 1}
      - expr: ALERTS{alertstate="firing"}
        eval_time: 25m
        exp_samples:
          - {labels: 'ALERTS{alertname="TesgateStoreLost", alertstate="firing", severity="critical", store="redis"}', value: 1}

  # Two gateways on one store raise each of risk's alerts once.
  - interval: 1m
    input_series:
      - {series: 'up{job="tesgate"}', values: 1x30}
      - {series: 'tesgate_breaches{job="tesgate", instance="a"}', values: 0x4 1x4 0x20}
      - {series: 'tesgate_breaches{job="tesgate", instance="b"}', values: 0x4 1x4 0x20}
      - {series: 'tesgate_firm_stopped{job="tesgate"}', values: 0x4 1x4 0x20}
      - {series: 'tesgate_accounts_stopped{job="tesgate"}', values: 0x4 2x4 0x20}
      - {series: 'tesgate_approvals_waiting{job="tesgate", kind="override"}', values: 0x4 1x4 0x20}
      - {series: 'tesgate_reservations_overdue{job="tesgate"}', values: 0x4 3x4 0x20}
      - {series: 'tesgate_intended_slips_total{job="tesgate"}', values: 0x4 1x25}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 3m, exp_samples: []}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 8m
        exp_samples:
          - {labels: '{alertname="TesgateBreach"}', value: 1}
          - {labels: '{alertname="TesgateFirmStopped"}', value: 1}
          - {labels: '{alertname="TesgateAccountStopped"}', value: 1}
          - {labels: '{alertname="TesgateApprovalWaiting"}', value: 1}
          - {labels: '{alertname="TesgateReservationOverdue"}', value: 1}
          - {labels: '{alertname="TesgateIntendedSlip"}', value: 1}
      - {expr: ALERTS, eval_time: 25m, exp_samples: []}
