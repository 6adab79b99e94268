# Table I.D.1: each row starts at the capacity in its name, in kW; each column is a load factor in per cent.
diesel_grid:
  unit: kg/kWh
  source: Appendix B v07, table I.D.1
  from_0: {at_25: 2.4, at_50: 1.4, at_100: 1.2}
  from_15: {at_25: 1.9, at_50: 1.3, at_100: 1.1}
  from_35: {at_25: 1.3, at_50: 1.0, at_100: 1.0}
  from_135: {at_25: 0.9, at_50: 0.8, at_100: 0.8}
  from_200: {at_25: 0.8, at_50: 0.8, at_100: 0.8}
off_grid_power: {value: 0.9, unit: kg/kWh, source: "AMS-I.A v07, paragraph 7"}
rural_losses: {value: 0.2, source: "AMS-I.A v07, footnote 3"}
diesel_fuel: {value: 3.2, source: "AMS-I.B v07, paragraph 5(b)"}
flare:
  source: TOOL06 v04, default flare efficiencies
  open: 0.5
  enclosed: 0.9
  enclosed_low_height: 0.8
decay:
  source: AMS-III.E v07, paragraph 3
  MCF: 0.4
  DOC: 0.3
  DOC_F: 0.77
  F: 0.5
  carbon: {paper_textiles: 0.4, garden: 0.17, food: 0.15, wood_straw: 0.3, inert: 0}
combustion:
  unit: kg/TJ
  source: AMS-III.E v07, paragraph 5
  CH4: 300
  N2O: 4
