- doc: A small simulated study gives back its truth.
  job:
    series:
      class: Collection
      collection_type: list
      elements:
        - class: File
          identifier: degradation_peaks.tsv
          path: ../test-data/degradation_peaks.tsv
          filetype: tsv
    substrate: DRVYIHPFHL
  outputs:
    reactions:
      asserts:
        - that: has_text_matching
          expression: 'DRVYIHPFHL\tDRV\+YIHPFHL\tendo\t(2\.[6-9]|3\.)'
