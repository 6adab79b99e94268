# BE = 500 systems x 9 GJ / 0.9 x 0.075 t/GJ = 375.
methodology: AMS-I.C
gwp: SAR
parameters: {capacity: 1 MW, fuel_BL: oil, eta_BL: 0.9, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {n: {heaters: 500}, HG_system: {heaters: 9 GJ}, LE: 0 t}
expected:
  2024: {BE: 375, ER: 375}
