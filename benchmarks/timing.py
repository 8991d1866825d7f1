"""Timing for the benchmarks. Compare only figures from one run."""

import statistics
import time


def median_seconds(jobs, repeats=5, clock=time.process_time):
    """Run the jobs in turn after one warm-up round, so that drift in the machine hits all alike."""
    seconds = {name: [] for name in jobs}
    for _ in range(repeats + 1):
        for name, job in jobs.items():
            began = clock()
            job()
            seconds[name].append(clock() - began)
    return {name: statistics.median(runs[1:]) for name, runs in seconds.items()}
