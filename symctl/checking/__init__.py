"""Analysis reports, claims, certificates and cross-checks."""
