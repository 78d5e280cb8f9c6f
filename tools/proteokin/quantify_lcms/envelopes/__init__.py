"""Heavy water: the isotope envelope of each identified peptide, from the MS1 spectra of each run."""
