"""From peak-area reports to transitions and relative isotope abundances."""
