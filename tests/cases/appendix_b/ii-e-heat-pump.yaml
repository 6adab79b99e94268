# On diesel's defaults, the baseline takes the low ends: BE = 100 t x 41.4 GJ/t x 72.6 t/TJ = 300.564.
# PE = 285 MWh / 0.95 x 0.4 = 120.
methodology: AMS-II.E
gwp: SAR
parameters: {FC_BL: {diesel: 100 t}, l: 5 %, EF_grid: 0.4 t/MWh}
years:
  2024: {EC: 285 MWh, FC: {}, LE: 0 t}
expected:
  2024: {BE: 300.564, PE: 120, ER: 180.564}
