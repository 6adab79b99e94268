# Heat: 80,000 GJ / 0.8 x 72.6 t/TJ (the low end of diesel's default) = 7,260. Power: 2,000 MWh x 0.7 = 1,400.
# Co-fired: 1,000 t of oil is 40,000 GJ and 3,000 t CO2; 12,000 t of biomass is 120,000 GJ.
# The fossil share of BE, 0.25 x 8,660 = 2,165, is less than that CO2, so PE = 3,000.
methodology: AMS-I.C
gwp: SAR
parameters: {capacity_thermal: 20 MW, fuel_BL: diesel, eta_BL: 80 %, EF_grid: 0.7 t/MWh, co_fired: true,
  NCV_biomass: 10 GJ/t, NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {HG: 80 TJ, EG: 2000 MWh, FC: {oil: 1000 t}, Q_biomass: 12000 t, LE: 0 t}
expected:
  2024: {BE_heat: 7260, BE_power: 1400, BE: 8660, PE: 3000, ER: 5660}
