class: GalaxyWorkflow
label: 'proteokin: LC-MS'
doc: From mzML files with heavy standards to concentrations.
license: MIT
release: 0.1.0
creator:
  - class: Organization
    name: proteokin
inputs:
  runs:
    type: collection
    collection_type: list
    doc: One mzML file for each run. The element names are the run names.
  targets:
    type: data
    doc: The peptides to look for.
  samples:
    type: data
    doc: Each run's group, and the calibrators' concentrations.
    optional: true
outputs:
  concentrations:
    outputSource: quantify-lcms/proteins
  ratios:
    outputSource: quantify-lcms/peptides
  abundances:
    outputSource: summarize-srm/abundance
  pdf:
    outputSource: report/pdf
  html:
    outputSource: report/html
steps:
  quantify-lcms:
    doc: Quantify each peptide against its standard.
    tool_id: proteokin_quantify_lcms
    tool_version: 0.1.0+galaxy0
    in:
      files: runs
      targets: targets
      samples: samples
  summarize-srm:
    doc: Estimate abundances and compare groups.
    tool_id: proteokin_summarize_srm
    tool_version: 0.1.0+galaxy0
    in:
      files: quantify-lcms/transitions
  report:
    doc: Draw the results.
    tool_id: proteokin_report
    tool_version: 0.1.0+galaxy0
    in:
      files:
        source:
          - quantify-lcms/peptides
          - quantify-lcms/proteins
          - quantify-lcms/traces
          - quantify-lcms/calibration
          - quantify-lcms/quality_controls
          - quantify-lcms/provenance
          - summarize-srm/abundance
          - summarize-srm/comparison
          - summarize-srm/residuals
          - summarize-srm/replicates
          - summarize-srm/provenance
