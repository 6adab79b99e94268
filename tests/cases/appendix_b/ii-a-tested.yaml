# BE = 4,000 MWh x 0.7 = 2,800. PE = 50,000 x 0.06 x 0.7 = 2,100.
methodology: AMS-II.A
gwp: SAR
parameters: {L_BL: 4000 MWh, loss_PJ: 6 %, EF_grid: 0.7 t/MWh}
years:
  2024: {E_in: 50 GWh, LE: 0 t}
expected:
  2024: {BE: 2800, PE: 2100, ER: 700}
