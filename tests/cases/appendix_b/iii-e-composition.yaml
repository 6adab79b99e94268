# DOC = 0.4 x 0.1 + 0.17 x 0.2 + 0.15 x 0.2 + 0.30 x 0.4 = 0.224. A tonne gives 0.6 x 0.224 x 0.77 x 0.5 x 16/12 = 0.068992 t.
# BE = (10,000 x 0.068992 - 20) x 21 = 14,068.32. PE = 120 TJ x (300 x 21 + 4 x 310) kg/TJ = 904.8.
methodology: AMS-III.E
gwp: SAR
parameters: {E_biomass: 12 GJ/t, MCF: 0.6,
  composition: {paper_textiles: 10 %, garden: 20 %, food: 20 %, wood_straw: 40 %, inert: 10 %}}
years:
  2024: {Q_biomass: 10000 t, MD_reg: 20 t}
expected:
  2024: {BE: 14068.32, PE: 904.8, ER: 13163.52}
