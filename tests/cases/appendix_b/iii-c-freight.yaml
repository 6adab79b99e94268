# 10 trucks x 500,000 t km = 5,000,000 t km. A tonne of oil: 40 GJ x 0.075 t/GJ = 3 t.
# BE = 5,000,000 x 30 g = 150 t of oil, x 3 = 450. PE = 5,000,000 x 0.08 kWh = 400 MWh, x 0.6 = 240.
methodology: AMS-III.C
gwp: SAR
parameters: {SEC_BL: {trucks: 30 g/(t*km)}, fuel_BL: {trucks: oil}, SEC_PJ: {trucks: 0.08 kWh/(t*km)},
  fuel_PJ: {trucks: electricity}, EF_grid: 0.6 t/MWh, NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {n: {trucks: 10}, service: {trucks: 500000 t*km}}
expected:
  2024: {BE: 450, PE: 240, ER: 210}
