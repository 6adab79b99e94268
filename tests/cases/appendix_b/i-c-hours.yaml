# One system: 2 kW x 1,250 h = 9 GJ; / 0.9 x 0.075 t/GJ = 0.75 t, under 5 t. BE = 400 x 0.75 = 300.
methodology: AMS-I.C
gwp: SAR
parameters: {capacity: 800 kW, P: {heaters: 2 kW}, fuel_BL: oil, eta_BL: 0.9, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {n: {heaters: 400}, hours: {heaters: 1250 h}, LE: 0 t}
expected:
  2024: {BE: 300, ER: 300}
