- doc: A small simulated study gives back its truth.
  job:
    report_table:
      class: File
      path: ../test-data/srm_report.csv
      filetype: csv
    samples:
      class: File
      path: ../test-data/srm_samples.tsv
      filetype: tsv
  outputs:
    group_differences:
      asserts:
        - that: has_text_matching
          expression: 'PROT01\t\ttreated\tcontrol\t0\.948'
