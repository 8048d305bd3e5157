"""Nyquist counts, loci, margins, norms and normality."""
