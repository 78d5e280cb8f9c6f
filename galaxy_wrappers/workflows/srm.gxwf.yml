class: GalaxyWorkflow
label: 'proteokin: SRM'
doc: From a Skyline or MSstats report to protein abundances and differences between groups.
license: MIT
release: 0.1.0
creator:
  - class: Organization
    name: proteokin
inputs:
  report_table:
    type: data
    doc: A report from Skyline, or in MSstats' format.
  samples:
    type: data
    doc: Each run's subject, fluid, group and time.
    optional: true
outputs:
  abundances:
    outputSource: summarize-srm/abundance
  group_differences:
    outputSource: summarize-srm/comparison
  pdf:
    outputSource: report/pdf
  html:
    outputSource: report/html
steps:
  ingest:
    doc: Read the report.
    tool_id: proteokin_ingest
    tool_version: 0.1.0+galaxy0
    state:
      heavy: standard
    in:
      files: report_table
      samples: samples
  summarize-srm:
    doc: Estimate abundances and compare groups.
    tool_id: proteokin_summarize_srm
    tool_version: 0.1.0+galaxy0
    in:
      files: ingest/transitions
  report:
    doc: Draw the results.
    tool_id: proteokin_report
    tool_version: 0.1.0+galaxy0
    in:
      files:
        source:
          - ingest/peptides
          - ingest/provenance
          - summarize-srm/abundance
          - summarize-srm/comparison
          - summarize-srm/residuals
          - summarize-srm/replicates
          - summarize-srm/provenance
