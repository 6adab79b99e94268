# Option (b). 40 x 1.25 kg/h x 2,000 h = 100 t of diesel. BE = 100 x 3.2 = 320.
methodology: AMS-I.B
gwp: SAR
parameters: {capacity: 200 kW, FC_rate: {pumps: 1.25 kg/h}}
years:
  2024: {n: {pumps: 40}, hours: {pumps: 2000 h}, LE: 0 t}
expected:
  2024: {BE: 320, ER: 320}
