# A tonne of oil: 40 GJ x 0.075 t/GJ = 3 t. Output is 4,500 of 5,000 t, so the baseline is scaled by 0.9.
# BE = (9,000 MWh / 0.9 x 0.8 + 1,000 x 3) x 0.9 = 9,900. PE = 6,300 / 0.9 x 0.8 + 600 x 3 = 7,400.
methodology: AMS-II.D
gwp: SAR
parameters: {EC_BL: 9 GWh, FC_BL: {oil: 1000 t}, output_BL: 5000 t, l: 10 %, EF_grid: 0.8 t/MWh,
  NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {EC: 6300 MWh, FC: {oil: 600 t}, output: 4500 t, LE: 50 t}
expected:
  2024: {BE: 9900, PE: 7400, LE: 50, ER: 2450}
