apiVersion: 1

datasources:
  - name: curvecast
    uid: curvecast
    type: yesoreyeram-infinity-datasource
    access: proxy
    url: $GRAFANA_CURVECAST_URL
    jsonData:
      auth_method: bearerToken
      allowedHosts:
        - $GRAFANA_CURVECAST_URL
    secureJsonData:
      bearerToken: $GRAFANA_CURVECAST_KEY
