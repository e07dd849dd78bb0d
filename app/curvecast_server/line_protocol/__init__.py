"""InfluxDB's write routes, so that Telegraf, Node-RED and gateways can feed a fleet."""
