title: Eastron SDM630
source: The register maps of volkszaehler/mbmd and nmakel/sdm_modbus, which agree
points:
  import_energy: {function: 4, address: 72, type: float32, unit: kWh}
  export_energy: {function: 4, address: 74, type: float32, unit: kWh}
  active_power: {function: 4, address: 52, type: float32, unit: W}
vectors:
  - {point: import_energy, words: "4640 E600", value: 12345.5}
