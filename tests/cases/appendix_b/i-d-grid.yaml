# BE = (5,200 - 200) MWh x 0.8 t/MWh = 4,000. ER = 4,000 - 12.
methodology: AMS-I.D
gwp: SAR
parameters: {EF_grid: 0.8 t/MWh, capacity: 2 MW}
years:
  2024: {EG: 5.2 GWh, EG_import: 200 MWh, LE: 12 t}
expected:
  2024: {BE: 4000, PE: 0, LE: 12, ER: 3988}
