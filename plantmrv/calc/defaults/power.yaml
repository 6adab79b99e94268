TDL: {value: 0.2, source: "CDM TOOL05 v03, for project consumption"}
