"""Heavy water: from isotope envelopes to the new fraction, which stands in ria.tsv as an RIA does."""
