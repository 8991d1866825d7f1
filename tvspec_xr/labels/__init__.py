"""Labels and chunks: read the time axis, check arguments, make a plan, map it, label the result."""
