# Old: 20,000 x 60 W x 1,200 h + 1,000 x 100 W x 3,600 h = 1,800 MWh; / 0.9 x 0.8 x 0.95 operating = 1,520.
# New: 20,000 x 12 W x 1,200 h + 1,000 x 162 kWh = 450 MWh; / 0.9 x 0.8 x 0.95 = 380.
methodology: AMS-II.C
gwp: SAR
parameters: {p_BL: {lamps: 60 W, fridges: 100 W}, p_PJ: {lamps: 12 W}, l: 10 %, EF_grid: 0.8 t/MWh, LE: 0 t}
years:
  2024: {n: {lamps: 20000, fridges: 1000}, hours: {lamps: 1200 h, fridges: 3600 h},
    E_PJ: {fridges: 162 kWh}, operating: 95 %}
expected:
  2024: {BE: 1520, PE: 380, ER: 1140}
