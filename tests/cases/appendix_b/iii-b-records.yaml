# Before: 6,000 t x 40 GJ/t x 0.075 / 60,000 MWh = 0.3 t/MWh. BE = 25,000 x 0.3 = 7,500.
# PE = 2,500,000 m3 x 36 MJ/m3 = 90 TJ, x 55 = 4,950.
methodology: AMS-III.B
gwp: SAR
parameters: {FC_past: {oil: 6000 t}, output_past: 60 GWh,
  NCV: {oil: 40 GJ/t, gas: 36 MJ/m^3}, EF_CO2: {oil: 75 t/TJ, gas: 55 t/TJ}}
years:
  2024: {output: 25 GWh, FC: {gas: 2500000 m^3}}
expected:
  2024: {BE: 7500, PE: 4950, LE: 0, ER: 2550}
