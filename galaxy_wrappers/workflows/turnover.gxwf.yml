class: GalaxyWorkflow
label: 'proteokin: turnover in a cohort'
doc: From a Skyline report of a labelling study to each subject's and each group's turnover rates.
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
  labelling_hours:
    type: string
    doc: How long the tracer was given, or inf.
    default: '9'
outputs:
  rates:
    outputSource: fit-individual/individual
  typical_rates:
    outputSource: fit-population/population
  group_differences:
    outputSource: fit-population/comparison
  pdf:
    outputSource: report/pdf
  html:
    outputSource: report/html
steps:
  ingest:
    doc: Read the report.
    tool_id: proteokin_ingest
    tool_version: 0.1.0+galaxy0
    in:
      files: report_table
      samples: samples
  filter:
    doc: Keep the peptides that show turnover.
    tool_id: proteokin_filter
    tool_version: 0.1.0+galaxy0
    in:
      files: ingest/ria
      labelling_hours: labelling_hours
  fit-individual:
    doc: Fit each subject.
    tool_id: proteokin_fit_individual
    tool_version: 0.1.0+galaxy0
    in:
      files: filter/ria
      verdicts: filter/observations
      labelling_hours: labelling_hours
  fit-population:
    doc: Fit the cohort and compare groups.
    tool_id: proteokin_fit_population
    tool_version: 0.1.0+galaxy0
    in:
      files: filter/ria
      verdicts: filter/observations
      labelling_hours: labelling_hours
  report:
    doc: Draw the results.
    tool_id: proteokin_report
    tool_version: 0.1.0+galaxy0
    in:
      files:
        source:
          - ingest/peptides
          - ingest/provenance
          - filter/observations
          - filter/funnel
          - filter/provenance
          - fit-individual/individual
          - fit-individual/points
          - fit-individual/curves
          - fit-individual/provenance
          - fit-population/population
          - fit-population/comparison
          - fit-population/subjects
          - fit-population/curves
          - fit-population/regions
          - fit-population/predictions
          - fit-population/provenance
