"""Placement, SPR, Youla, commutative control, precompensators, LQ, H-infinity and QFT."""
