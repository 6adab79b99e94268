# Footnote 7. Of 52,000 MWh after a gain of 4 %, 2,000 MWh are due to it. BE = 2,000 x 0.8.
methodology: AMS-II.B
gwp: SAR
parameters: {gain: 4 %, EF_grid: 0.8 t/MWh}
years:
  2024: {EG: 52 GWh, LE: 0 t}
expected:
  2024: {BE: 1600, PE: 0, ER: 1600}
