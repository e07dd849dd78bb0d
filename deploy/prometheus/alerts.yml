# Example rules for the gauges of GET /v1/fleets/{name}/metrics. See docs/fleets.md.
groups:
  - name: curvecast
    rules:
      - alert: SensorOutsideItsBand
        expr: abs(curvecast_sensor_outside) >= 3 and curvecast_sensor_overdue == 0
        annotations:
          summary: "{{ $labels.sensor }} has been on one side of its band for three readings."

      - alert: SensorSilent
        expr: curvecast_sensor_overdue == 1
        annotations:
          summary: "Readings of {{ $labels.sensor }} are overdue."

      # The chance is 1 only once the threshold has been passed.
      - alert: SensorLikelyToPassCapacity
        expr: >
          (curvecast_sensor_exceedance_probability >= 0.8 < 1)
          and ignoring (threshold) curvecast_sensor_overdue == 0
        annotations:
          summary: "{{ $labels.sensor }} is likely to pass {{ $labels.threshold }} in this period."
