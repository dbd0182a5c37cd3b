"""One filter, smoother, simulator and scan, for any model that fills a sparse `System`."""
