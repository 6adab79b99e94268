# BE = 30,000 t of product x 0.25 = 7,500. PE = 90 TJ x 55 = 4,950.
methodology: AMS-III.B
gwp: SAR
parameters: {EF_BL: 250 kg/t, NCV: {gas: 36 MJ/m^3}, EF_CO2: {gas: 55 t/TJ}}
years:
  2024: {output: 30000 t, FC: {gas: 2500000 m^3}}
expected:
  2024: {BE: 7500, PE: 4950, ER: 2550}
