apiVersion: 1

providers:
  - name: curvecast
    type: file
    options:
      path: /etc/grafana/dashboards
