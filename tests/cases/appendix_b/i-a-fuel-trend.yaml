# Option 3. A tonne of oil: 40 GJ x 0.075 t/GJ = 3 t. 2024: 50 t x 3 x (1 + 0.04) = 156. 2025: 50 x 3 x (1 + 2 x 0.04) = 162.
methodology: AMS-I.A
gwp: SAR
parameters: {capacity: 90 kW, FC_BL: {oil: 50 t}, trend: 4 %, LE: 0 t, NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {operating: 1}
  2025: {operating: 1}
expected:
  2024: {BE: 156, ER: 156}
  2025: {BE: 162, ER: 162}
