# Prometheus alert rules for plcvm; list this file under rule_files. They expect the job name
# "plcvm". The limits suit a 1 ms to 10 ms task: adapt them to your machine.
groups:
  - name: plcvm
    rules:
      - alert: PlcUnreachable
        expr: up{job="plcvm"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer"

      - alert: PlcFaulted
        expr: plcvm_fault_info
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }}: {{ $labels.message }} at {{ $labels.file }}:{{ $labels.line }}"

      - alert: PlcStalled
        expr: plcvm_resource_stalled == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }}: a scan of {{ $labels.resource }} does not end"

      - alert: PlcStopped
        expr: plcvm_state{state=~"stopped|paused"} == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is {{ $labels.state }}"

      - alert: PlcResourceStopped
        expr: plcvm_resource_state{state="stopped"} == 1 and on (job, instance) plcvm_state{state="running"} == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} runs, but resource {{ $labels.resource }} is stopped"

      - alert: PlcSkipsScans
        expr: increase(plcvm_task_skipped_slots_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }}: task {{ $labels.task }} keeps missing its interval"

      - alert: PlcScansLate
        expr: >
          histogram_quantile(0.99, rate(plcvm_task_lateness_seconds_bucket[5m]))
          > (plcvm_task_interval_seconds > 0) / 2
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }}: 1 % of the scans of {{ $labels.task }} start half an interval late"

      - alert: PlcIoImpaired
        expr: max without (health) (plcvm_io_health{health=~"degraded|failed"}) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }}: {{ $labels.io }} has lost a device"

      - alert: PlcOutputsNotSafe
        expr: plcvm_io_safe_outputs_unconfirmed == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has halted, and {{ $labels.io }} may lack its safe outputs"

      - alert: PlcRetainFailing
        expr: plcvm_retain_degraded == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is not saving its retained values"

      - alert: PlcSequenceStuck
        expr: plcvm_sequences{state=~"deadlocked|failed"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has a {{ $labels.state }} sequence"

      - alert: PlcForceLeftOn
        expr: plcvm_forces > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has had a force on for an hour"
