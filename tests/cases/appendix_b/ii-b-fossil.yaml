# Output 25,000 MWh = 90 TJ. Baseline: 90 / 0.3 - 90 = 210 TJ lost, x 75 = 15,750.
# Project: 6,500 t x 40 GJ/t - 90 TJ = 170 TJ lost, x 75 = 12,750.
methodology: AMS-II.B
gwp: SAR
parameters: {eta_BL: 30 %, NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {EG: 25 GWh, FC: {oil: 6500 t}, LE: 0 t}
expected:
  2024: {BE: 15750, PE: 12750, ER: 3000}
