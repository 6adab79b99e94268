"""From stored data to parameters and reports: jobs, screening, totals and QA/QC."""
