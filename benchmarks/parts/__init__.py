"""One module per part of the benchmark.

Each has `records(bench)`, which measures and yields one record per job, and `render(out, records)`, which tabulates.
"""
