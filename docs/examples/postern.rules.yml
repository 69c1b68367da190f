# Alert rules for Prometheus. They expect a scrape job named "postern".
groups:
  - name: postern
    rules:
      - alert: PosternDown
        expr: up{job="postern"} == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} does not answer." }
      - alert: PosternDatabaseDown
        expr: postern_database_up == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot reach the database, so senders get 451." }
      - alert: PosternScansFailing
        expr: increase(postern_scan_failures_total[10m]) > 5
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} defers mail that it cannot scan. Is clamd running?" }
      - alert: PosternDiskFull
        expr: postern_disk_free_bytes < 1e9
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} has {{ $value | humanize }}B left." }
      # Every node reports the same queue and directories, hence max().
      - alert: PosternQueueGrowing
        expr: max(postern_queue_waiting_deliveries) > 500 or max(postern_queue_oldest_age_seconds) > 3600
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Mail is waiting. `postern queue list` says why." }
      - alert: PosternDeliveriesFailed
        expr: delta(postern_queue_failed_deliveries[1h]) > 0
        labels: { severity: warning }
        annotations: { summary: "Deliveries have failed. They are stored, and can be retried." }
      - alert: PosternDirectoryFailing
        expr: max(postern_failing_directories) > 0
        for: 30m
        labels: { severity: warning }
        annotations: { summary: "A directory sync is failing." }
      - alert: PosternAnalyzerFailing
        expr: rate(postern_analyzer_failures_total[15m]) / rate(postern_analyzer_runs_total[15m]) > 0.05
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "The analyzer {{ $labels.analyzer }} throws or passes its deadline." }
      - alert: PosternDnsFailing
        expr: >
          sum by (instance) (rate(postern_dns_lookups_total{result="failed"}[10m]))
          / sum by (instance) (rate(postern_dns_lookups_total[10m])) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Many of the DNS look-ups of {{ $labels.instance }} fail." }
      - alert: PosternCertificateExpiring
        expr: postern_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: { severity: warning }
        annotations:
          { summary: "The {{ $labels.use }} certificate of {{ $labels.instance }} expires within 14 days." }
