# MD = 500 t x 0.8 of the time x 0.98 measured = 392 t, but the baseline would have emitted only 350 t.
# BE = 350 x 28 = 9,800. PE = 392 x 44/16 = 1,078.
methodology: AMS-III.D
gwp: AR5
parameters: {eta_flare: 98 %, f_fossil: 100 %, CH4_BL: 350 t, MD_reg: 0 t}
years:
  2024: {CH4_flare: 500 t, flame_time: 0.8}
expected:
  2024: {BE: 9800, PE: 1078, ER: 8722}
