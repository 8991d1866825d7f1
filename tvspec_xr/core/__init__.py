"""Array code: a series and a plan in, a plane out.

Time is in samples and frequency in cycles per sample. A plane is indexed
``[frequency, time]``. Nothing here knows xarray, dask or MNE.
"""
