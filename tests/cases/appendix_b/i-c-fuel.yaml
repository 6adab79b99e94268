# A tonne of oil: 40 GJ x 0.075 t/GJ = 3 t. BE = 120 x 3 = 360.
methodology: AMS-I.C
gwp: SAR
parameters: {capacity: 1 MW, NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {FC_BL: {oil: 120 t}, LE: 0 t}
expected:
  2024: {BE: 360, ER: 360}
