# BE = 50,000 MWh x 0.08 x 0.7 = 2,800. PE = (50,000 - 47,500) x 0.7 = 1,750.
methodology: AMS-II.A
gwp: SAR
parameters: {loss_BL: 8 %, EF_grid: 0.7 t/MWh}
years:
  2024: {E_in: 50 GWh, E_out: 47.5 GWh, LE: 0 t}
expected:
  2024: {BE: 2800, PE: 1750, ER: 1050}
