# BE = 450 MWh x 0.6 = 270.
methodology: AMS-I.C
gwp: SAR
parameters: {capacity: 1 MW, EF_grid: 0.6 kg/kWh}
years:
  2024: {EG: 450 MWh, LE: 0 t}
expected:
  2024: {BE: 270, ER: 270}
