name: proteokin
owner: proteokin
description: Protein kinetics from mass-spectrometry time courses
long_description: |
  Turnover in one subject and in a cohort, exchange between plasma and CSF, SRM summarisation,
  LC-MS quantification and degradation graphs, each with intervals.
categories:
  - Proteomics
type: unrestricted
exclude:
  - workflows
