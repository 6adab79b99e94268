# A tonne of oil: 40 GJ x 0.075 t/GJ = 3 t. BE = 500 x 3 x 0.9 operating = 1,350. PE = 300 t metered x 3 = 900.
methodology: AMS-II.C
gwp: SAR
parameters: {FC_BL: {oil: 500 t}, NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {FC: {oil: 300 t}, operating: 90 %, LE: 0 t}
expected:
  2024: {BE: 1350, PE: 900, ER: 450}
