"""Each operation once, with its guards. The library and the commands both call these."""
