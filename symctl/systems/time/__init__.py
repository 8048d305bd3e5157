"""Solutions in time: transition matrices, responses, Gramians and sampling."""
