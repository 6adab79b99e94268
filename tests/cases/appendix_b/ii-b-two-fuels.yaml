# Fuel: 200 TJ of oil at 75 and 50 TJ of gas at 55 t/TJ, 71 on the mean. Output 90 TJ.
# BE = (90 / 0.3 - 90) x 71 = 14,910. PE = (250 - 90) x 71 = 11,360.
methodology: AMS-II.B
gwp: SAR
parameters: {eta_BL: 30 %, NCV: {oil: 40 GJ/t, gas: 40 MJ/m^3}, EF_CO2: {oil: 75 t/TJ, gas: 55 t/TJ}}
years:
  2024: {EG: 25 GWh, FC: {oil: 5000 t, gas: 1250000 m^3}, LE: 0 t}
expected:
  2024: {BE: 14910, PE: 11360, ER: 3550}
