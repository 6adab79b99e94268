B_o: {value: 0.21, source: "AMS-III.F v4, baseline for co-composted wastewater"}
