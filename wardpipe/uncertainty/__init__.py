"""From past errors to a distribution: mu, Sigma, scenarios and their histograms."""
