class: GalaxyWorkflow
label: 'proteokin: plasma and CSF'
doc: From a Skyline report, or a table of RIAs, of plasma and CSF to the exchange between them.
license: MIT
release: 0.1.0
creator:
  - class: Organization
    name: proteokin
inputs:
  report_table:
    type: data
    doc: A search engine's export, a report from Skyline or in MSstats' format, or a table of RIAs.
  samples:
    type: data
    doc: Each run's subject, fluid, group and time.
    optional: true
  design:
    type: string
    doc: The kind of experiment, which sets the kinetics and the label. If empty, that of the table, else infusion.
    optional: true
    restrictOnConnections: true
  labelling_hours:
    type: string
    doc: How long the tracer was given, or inf. If empty, 9 for an infusion, else inf.
    optional: true
outputs:
  runs:
    outputSource: fit-study/runs
  rates:
    outputSource: fit-individual/individual
  fits:
    outputSource: fit-multifluid/multifluid
  parameters:
    outputSource: fit-multifluid/parameters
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
      design: design
  filter:
    doc: Keep the peptides that show turnover.
    tool_id: proteokin_filter
    tool_version: 0.1.0+galaxy0
    in:
      files: ingest/ria
      labelling_hours: labelling_hours
  fit-study:
    doc: Learn what all proteins share, and judge each run.
    tool_id: proteokin_fit_study
    tool_version: 0.1.0+galaxy0
    in:
      files: filter/ria
      labelling_hours: labelling_hours
  fit-individual:
    doc: Fit each subject.
    tool_id: proteokin_fit_individual
    tool_version: 0.1.0+galaxy0
    in:
      files: filter/ria
      study: fit-study/model
      verdicts: filter/observations
      labelling_hours: labelling_hours
  fit-multifluid:
    doc: Fit both fluids together.
    tool_id: proteokin_fit_multifluid
    tool_version: 0.1.0+galaxy0
    in:
      files: filter/ria
      study: fit-study/model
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
          - fit-study/runs
          - fit-study/subjects
          - fit-study/shifts
          - fit-study/variances
          - fit-study/provenance
          - fit-individual/individual
          - fit-individual/points
          - fit-individual/curves
          - fit-individual/regions
          - fit-individual/provenance
          - fit-multifluid/multifluid
          - fit-multifluid/parameters
          - fit-multifluid/curves
          - fit-multifluid/points
          - fit-multifluid/provenance
