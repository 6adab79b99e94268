# Table I.D.1 has no row for exactly 200 kW, which takes 0.8. BE = 700 MWh x 0.8 = 560.
methodology: AMS-I.D
gwp: SAR
parameters: {capacity: 300 kW, diesel_capacity: 200 kW, load_factor: 25 %}
years:
  2024: {EG: 700 MWh, LE: 0 t}
expected:
  2024: {BE: 560, ER: 560}
