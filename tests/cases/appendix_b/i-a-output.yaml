# Option 2, a hybrid. (70 + 20) MWh / (1 - 0.1) = 100 MWh. Table I.D.1, 20 kW at 25 %: 1.9. BE = 190.
# A tonne of oil: 40 GJ x 0.075 t/GJ = 3 t. PE = 2 x 3 = 6. ER = 190 - 6 - 1.
methodology: AMS-I.A
gwp: SAR
parameters: {capacity: 60 kW, l: 10 %, diesel_capacity: 20 kW, load_factor: 25 %, co_fired: false,
  NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {O: {solar: 70 MWh, wind: 20000 kWh}, operating: 1, FC: {oil: 2 t}, LE: 1 t}
expected:
  2024: {BE: 190, PE: 6, LE: 1, ER: 183}
