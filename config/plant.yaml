# The plant that docker-compose.yml runs. Replace the instruments and channels with your own; `plantmrv init`
# writes a project section for each methodology.
name: My plant
timezone: UTC
store: {influxdb: "http://influxdb:8086", database: plant}
mqtt: {broker: "mqtt://mosquitto:1883", version: 5}

instruments:
  weighbridge: {topic: plant/weighbridge, time: ts}
  # main_meter: {modbus: "tcp://192.0.2.10:502", unit_id: 1, profile: eastron-sdm630, poll: 10 s}

channels:
  waste_in: {instrument: weighbridge, kind: load, unit: t}
  # grid_import: {instrument: main_meter, point: import_energy, kind: counter, unit: kWh, interval: 10 s, max_rate: 500 kW}
