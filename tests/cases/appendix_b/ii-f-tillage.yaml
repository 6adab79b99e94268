# A tonne of oil: 40 GJ x 0.075 t/GJ = 3 t. 2024: area 380 / 400 = 0.95 and crop 1,440 / 1,600 = 0.9, so BE = 100 x 3 x 0.9 = 270.
# 2025: both are higher, which adds nothing: BE = 300. PE = 60 x 3 = 180 in each.
methodology: AMS-II.F
gwp: SAR
parameters: {FC_BL: {oil: 100 t}, area_BL: 400 ha, crop_BL: 1600 t, LE: 0 t,
  NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {FC: {oil: 60 t}, area: 380 ha, crop: 1440 t}
  2025: {FC: {oil: 60 t}, area: 420 ha, crop: 1700 t}
expected:
  2024: {BE: 270, PE: 180, ER: 90}
  2025: {BE: 300, PE: 180, ER: 120}
