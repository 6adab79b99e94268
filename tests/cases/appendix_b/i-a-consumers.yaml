# Option 1 on the defaults. (2,000 x 150 + 10 x 2,000) kWh / (1 - 0.2) = 400 MWh.
# BE = 400 x 0.9 t/MWh x 0.95 operating = 342.
methodology: AMS-I.A
gwp: SAR
parameters: {capacity: 300 kW, c: {homes: 150 kWh, clinics: 2 MWh}}
years:
  2024: {n: {homes: 2000, clinics: 10}, operating: 95 %, LE: 0 t}
expected:
  2024: {BE: 342, PE: 0, ER: 342}
