# Prometheus rules, for a scrape job named `tarifa`.
groups:
  - name: tarifa
    rules:
      - alert: TarifaIsDown
        expr: up{job="tarifa"} == 0
        for: 2m
      - alert: TarifaFailsRequests
        expr: sum(rate(tarifa_http_requests_total{status=~"5.."}[5m])) > 0
        for: 10m
      - alert: TarifaHasNoRecentBackup
        expr: time() - tarifa_last_backup_timestamp_seconds > 26 * 3600
      - alert: TarifaJobsAreStuck
        expr: tarifa_failed_jobs + tarifa_retrying_jobs + tarifa_late_periodic_jobs > 0
        for: 1h
      - alert: TarifaNeedsAttention
        expr: tarifa_alerts > 0
        for: 6h
      - alert: TarifaHoldsUsageOrInvoices
        expr: tarifa_held_events + tarifa_waiting_invoices > 0
        for: 6h
