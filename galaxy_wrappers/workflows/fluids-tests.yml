- doc: A small simulated study gives back its truth.
  job:
    report_table:
      class: File
      path: ../test-data/fluids_ria.tsv
      filetype: tsv
    design: infusion
    labelling_hours: '9'
  outputs:
    fits:
      asserts:
        - that: has_text_matching
          expression: 'PROT01\tS01\tsimplified\t0\.3[0-5]'
