"""The kernels behind `tol=`: null spaces and staircases by singular values."""
