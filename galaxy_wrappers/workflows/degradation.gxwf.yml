class: GalaxyWorkflow
label: 'proteokin: degradation'
doc: From a time series of a digestion to the substrate's cuts and their rates.
license: MIT
release: 0.1.0
creator:
  - class: Organization
    name: proteokin
inputs:
  series:
    type: collection
    collection_type: list
    doc: One spectrum for each time, or one table of peaks or peptides for each replicate.
  samples:
    type: data
    doc: Each spectrum's time. Tables need none.
    optional: true
  substrate:
    type: string
    doc: The substrate's sequence.
outputs:
  reactions:
    outputSource: build-degradation-graph/reactions
  graph:
    outputSource: build-degradation-graph/graph
  pdf:
    outputSource: report/pdf
  html:
    outputSource: report/html
steps:
  build-degradation-graph:
    doc: Find the cuts and their rates.
    tool_id: proteokin_build_degradation_graph
    tool_version: 0.1.0+galaxy0
    in:
      files: series
      samples: samples
      substrate: substrate
  report:
    doc: Draw the results.
    tool_id: proteokin_report
    tool_version: 0.1.0+galaxy0
    in:
      files:
        source:
          - build-degradation-graph/reactions
          - build-degradation-graph/peptides
          - build-degradation-graph/curves
          - build-degradation-graph/points
          - build-degradation-graph/comparison
          - build-degradation-graph/cleavage
          - build-degradation-graph/provenance
