# Prometheus alert rules for herdpulse's operator. They expect the scrape job to be `herdpulse`.
# Test them with: promtool test rules deploy/alerts.test.yml
#
# Every process reports the gauges that come from the database, hence `max` over them.

groups:
  - name: herdpulse
    rules:
      - alert: HerdpulseDown
        expr: up{job="herdpulse"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      # Remove the line for ingest if positions come by HTTP alone.
      - alert: HerdpulseRoleMissing
        expr: |
          absent(herdpulse_loop_alive{loop="analyse"})
          or absent(herdpulse_loop_alive{loop="ingest"})
          or absent(herdpulse_loop_alive{loop="notify"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No process runs {{ $labels.loop }}."

      - alert: HerdpulseLoopStuck
        expr: herdpulse_loop_alive == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.loop }} has stopped turning on {{ $labels.instance }}: restart it."

      - alert: HerdpulseDatabaseAway
        expr: max(herdpulse_database_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No process can reach the database.

      - alert: HerdpulseLoopFailing
        expr: herdpulse_loop_ready == 0 unless on () max(herdpulse_database_up) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.loop }} keeps failing on {{ $labels.instance }}: see its log."

      # A backlog that shrinks needs nobody.
      - alert: HerdpulseLagGrowing
        expr: |
          sum(herdpulse_kafka_lag_messages) > 10000
          and sum(herdpulse_kafka_lag_messages) > sum(herdpulse_kafka_lag_messages offset 10m)
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Ingest is falling behind: run more of it."

      - alert: HerdpulseMessagesLost
        # A loss is found at start, often before the first scrape, where `increase` would miss it.
        expr: |
          herdpulse_kafka_lost_messages_total > 0
          unless herdpulse_kafka_lost_messages_total == herdpulse_kafka_lost_messages_total offset 1h
        labels: {severity: critical}
        annotations:
          summary: "Kafka deleted positions before they were read: raise its retention."

      - alert: HerdpulseManyRejects
        expr: |
          sum(rate(herdpulse_rejects_total[15m])) > 0.1 * sum(rate(herdpulse_fixes_total[15m]))
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Many records are refused: run herdpulse doctor."

      - alert: HerdpulseFeedSilent
        expr: max(herdpulse_feeds{state="silent"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} barn(s) went silent: run herdpulse doctor."

      - alert: HerdpulseHoursNotClosing
        expr: max(herdpulse_waiting_hour_age_seconds) > 900
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "Hours are not being closed, so alerts are late: run herdpulse doctor."

      # A feed that returns after a silence takes up to an hour to close its first hour.
      - alert: HerdpulseScoresStale
        expr: max(herdpulse_last_closed_hour_age_seconds) > 7200
        for: 75m
        labels: {severity: warning}
        annotations:
          summary: "A live farm has no recent scores: run herdpulse doctor."

      - alert: HerdpulseAnalysisFailing
        expr: sum(increase(herdpulse_analysis_failures_total[15m])) > 2
        labels: {severity: warning}
        annotations:
          summary: "Work on a farm keeps failing: the analyser's log names it."

      - alert: HerdpulseOutboxStuck
        expr: max(herdpulse_endpoints{state="overdue"}) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "Messages are due but not sent: see the notifier's log."

      - alert: HerdpulseEndpointFailing
        expr: max(herdpulse_endpoints{state="failing"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} endpoint(s) keep failing: run herdpulse doctor."
