- doc: A small simulated study gives back its truth.
  job:
    report_table:
      class: File
      path: ../test-data/turnover_report.csv
      filetype: csv
    samples:
      class: File
      path: ../test-data/turnover_samples.tsv
      filetype: tsv
  outputs:
    rates:
      asserts:
        - that: has_text_matching
          expression: 'PROT01\tS01\tplasma\tbayes\tcontrol\t0\.2[2-5]'
    typical_rates:
      asserts:
        - that: has_text_matching
          expression: 'PROT01\tplasma\tcontrol\t0\.2[1-5]'
