# BE = 30 TJ x 56 t/TJ = 1,680. PE = 18 x 56 = 1,008.
methodology: AMS-II.A
gwp: SAR
parameters: {L_BL: 30 TJ, fuel: gas, EF_CO2: {gas: 56 t/TJ}}
years:
  2024: {L_PJ: 18 TJ, LE: 0 t}
expected:
  2024: {BE: 1680, PE: 1008, ER: 672}
