# promtool test rules deploy/alerts.test.yml
#
# Each case asks for all that is firing, so it also shows that no other rule joins in.

rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy day, with a backlog that shrinks and a night's messages held, fires nothing
    interval: 1m
    input_series:
      - &analyse {series: 'herdpulse_loop_alive{loop="analyse"}', values: 1x180}
      - &ingest {series: 'herdpulse_loop_alive{loop="ingest"}', values: 1x180}
      - &notify {series: 'herdpulse_loop_alive{loop="notify"}', values: 1x180}
      - {series: 'up{job="herdpulse"}', values: 1x58 0 0 1x60}
      - {series: herdpulse_database_up, values: 1x59 0 1x60}
      - {series: herdpulse_kafka_lag_messages, values: 900000-5000x120}
      - {series: herdpulse_kafka_lost_messages_total, values: 0x120}
      - {series: herdpulse_fixes_total, values: 0+12000x120}
      - {series: herdpulse_rejects_total, values: 0+100x120}
      - {series: herdpulse_last_closed_hour_age_seconds, values: 90000+60x61 120+60x59}
      - {series: herdpulse_waiting_hour_age_seconds, values: 0x58 60 120 0x60}
      - {series: herdpulse_outbox_depth, values: 40x120}
    promql_expr_test:
      - expr: &ever_fired count by (alertname) (max_over_time(ALERTS{alertstate="firing"}[3h]))
        eval_time: 2h
        exp_samples: []

  - name: a database that is away is one alert, and not one for each loop
    interval: 1m
    input_series:
      - *analyse
      - *ingest
      - *notify
      - {series: 'herdpulse_database_up{instance="a"}', values: 0x30}
      - {series: 'herdpulse_database_up{instance="b"}', values: 0x30}
      - {series: 'herdpulse_loop_ready{instance="a", loop="ingest"}', values: 0x30}
    promql_expr_test:
      - expr: *ever_fired
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="HerdpulseDatabaseAway"}', value: 1}

  - name: processes that are down, missing, stuck or failing
    interval: 1m
    input_series:
      - *ingest
      - {series: 'herdpulse_loop_alive{instance="b", loop="notify"}', values: 0x30}
      - {series: 'up{job="herdpulse", instance="a"}', values: 0x30}
      - {series: herdpulse_database_up, values: 1x30}
      - {series: 'herdpulse_loop_ready{loop="ingest"}', values: 0x30}
    promql_expr_test:
      - expr: *ever_fired
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="HerdpulseDown"}', value: 1}
          - {labels: '{alertname="HerdpulseRoleMissing"}', value: 1}
          - {labels: '{alertname="HerdpulseLoopStuck"}', value: 1}
          - {labels: '{alertname="HerdpulseLoopFailing"}', value: 1}
    alert_rule_test:
      - alertname: HerdpulseRoleMissing
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, loop: analyse}
            exp_annotations: {summary: No process runs analyse.}

  - name: positions that are late, lost, refused or missing
    interval: 1m
    input_series:
      - *analyse
      - *ingest
      - *notify
      - {series: 'herdpulse_kafka_lag_messages{partition="0"}', values: 0+1000x90}
      - {series: 'herdpulse_kafka_lag_messages{partition="1"}', values: 0x90}
      - {series: herdpulse_kafka_lost_messages_total, values: 500x90}
      - {series: herdpulse_fixes_total, values: 0x90}
      - {series: 'herdpulse_rejects_total{reason="no_barn"}', values: 0+6000x90}
      - {series: 'herdpulse_feeds{state="silent"}', values: 2x90}
    promql_expr_test:
      - expr: *ever_fired
        eval_time: 1h
        exp_samples:
          - {labels: '{alertname="HerdpulseLagGrowing"}', value: 1}
          - {labels: '{alertname="HerdpulseMessagesLost"}', value: 1}
          - {labels: '{alertname="HerdpulseManyRejects"}', value: 1}
          - {labels: '{alertname="HerdpulseFeedSilent"}', value: 1}
    alert_rule_test:
      - {alertname: HerdpulseMessagesLost, eval_time: 70m, exp_alerts: []}

  - name: hours and messages that wait, reported once however many processes see them
    interval: 1m
    input_series:
      - *analyse
      - *ingest
      - *notify
      - {series: 'herdpulse_waiting_hour_age_seconds{instance="a"}', values: 0+60x180}
      - {series: 'herdpulse_waiting_hour_age_seconds{instance="b"}', values: 0+60x180}
      - {series: herdpulse_last_closed_hour_age_seconds, values: 3600+60x180}
      - {series: herdpulse_analysis_failures_total, values: 0+1x180}
      - {series: 'herdpulse_endpoints{state="overdue"}', values: 1x180}
      - {series: 'herdpulse_endpoints{state="failing"}', values: 1x180}
    promql_expr_test:
      - expr: *ever_fired
        eval_time: 150m
        exp_samples:
          - {labels: '{alertname="HerdpulseHoursNotClosing"}', value: 1}
          - {labels: '{alertname="HerdpulseScoresStale"}', value: 1}
          - {labels: '{alertname="HerdpulseAnalysisFailing"}', value: 1}
          - {labels: '{alertname="HerdpulseOutboxStuck"}', value: 1}
          - {labels: '{alertname="HerdpulseEndpointFailing"}', value: 1}
