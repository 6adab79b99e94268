# BE = 10,000 MWh x 1.2 = 12,000. 500 t of oil is 20,000 GJ and 1,500 t CO2; 8,000 t of biomass is 80,000 GJ.
# The fossil share of BE, 0.2 x 12,000 = 2,400, is more than that CO2, so PE = 2,400.
methodology: AMS-I.D
gwp: SAR
parameters: {capacity: 3 MW, EF_grid: 1.2 t/MWh, co_fired: true, NCV_biomass: 10 GJ/t,
  NCV: {oil: 40 GJ/t}, EF_CO2: {oil: 75 t/TJ}}
years:
  2024: {EG: 10 GWh, FC: {oil: 500 t}, Q_biomass: 8000 t, LE: 0 t}
expected:
  2024: {BE: 12000, PE_fuel: 1500, PE: 2400, ER: 9600}
