# Option (a). Pumps: 40 x 5 kW x 1,500 h = 300 MWh. Mills run 900 t / 0.5 t/h = 1,800 h: 5 x 10 kW x 1,800 h = 90 MWh.
# Table I.D.1, 10 kW at 50 %: 1.4. BE = 390 x 1.4 = 546.
methodology: AMS-I.B
gwp: SAR
parameters: {capacity: 250 kW, P: {pumps: 5 kW, mills: 10 kW}, output_rate: {mills: 500 kg/h},
  diesel_capacity: 10 kW, load_factor: 50 %}
years:
  2024: {n: {pumps: 40, mills: 5}, hours: {pumps: 1500 h}, output: {mills: 900 t}, LE: 0 t}
expected:
  2024: {BE: 546, PE: 0, ER: 546}
