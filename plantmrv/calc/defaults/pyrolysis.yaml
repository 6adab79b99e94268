# The ranges become the bounds, so the claim takes their upper ends.
source: 2006 IPCC Guidelines, vol. 5, table 2.4, as tabulated in the bonsai-ipcc package
dry_matter: {plastics: 1.0, rubber: 0.84, textiles: 0.80}
carbon_content:
  plastics: {value: 0.75, low: 0.67, high: 0.85}
  rubber: 0.67
  textiles: {value: 0.50, low: 0.25, high: 0.50}
fossil_share:
  plastics: {value: 1.0, low: 0.95, high: 1.0}
  rubber: 0.20
  textiles: {value: 0.20, low: 0, high: 0.50}
