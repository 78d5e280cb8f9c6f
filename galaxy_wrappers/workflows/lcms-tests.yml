- doc: A small simulated study gives back its truth.
  job:
    runs:
      class: Collection
      collection_type: list
      elements:
        - class: File
          identifier: cal01
          path: ../test-data/cal01.mzML.gz
          filetype: mzml
          decompress: true
        - class: File
          identifier: cal02
          path: ../test-data/cal02.mzML.gz
          filetype: mzml
          decompress: true
        - class: File
          identifier: cal03
          path: ../test-data/cal03.mzML.gz
          filetype: mzml
          decompress: true
        - class: File
          identifier: sample01
          path: ../test-data/sample01.mzML.gz
          filetype: mzml
          decompress: true
    targets:
      class: File
      path: ../test-data/lcms_targets.tsv
      filetype: tsv
    samples:
      class: File
      path: ../test-data/lcms_samples.tsv
      filetype: tsv
  outputs:
    ratios:
      asserts:
        - that: has_text_matching
          expression: 'sample01\tPROT01\tFDFASLPTTYDIR\t2\t0\.(19|20|21)'
