# BE = 30 vans x 20,000 km x 4 MJ/km = 2.4 TJ, x 75 = 180. PE = 150 MWh x 0.6 = 90.
methodology: AMS-III.C
gwp: SAR
parameters: {SEC_BL: {vans: 4 MJ/km}, fuel_BL: {vans: oil}, EF_CO2: {oil: 75 t/TJ}, EF_grid: 0.6 t/MWh}
years:
  2024: {n: {vans: 30}, service: {vans: 20000 km}, EC: 150 MWh}
expected:
  2024: {BE: 180, PE: 90, ER: 90}
