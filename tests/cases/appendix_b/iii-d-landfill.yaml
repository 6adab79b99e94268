# Flared: 400 t x 0.95 of the time x 0.9 (enclosed) = 342 t. With 100 t as fuel, MD = 442 t.
# BE = (442 - 12) x 21 = 9,030. PE = 50 MWh x 0.8 = 40.
methodology: AMS-III.D
gwp: SAR
parameters: {flare: enclosed, f_fossil: 0, EF_grid: 0.8 t/MWh}
years:
  2024: {CH4_flare: 400 t, flame_time: 95 %, CH4_fuel: 100 t, MD_reg: 12 t, EC: 50 MWh}
expected:
  2024: {BE: 9030, PE: 40, LE: 0, ER: 8990}
