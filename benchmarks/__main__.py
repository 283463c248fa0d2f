"""`python -m benchmarks [PART…]`, all of them by default."""

import argparse
import os
import platform
import time

# As in a job. Idle threads spin, and their CPU time would be charged to whatever came next.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

from benchmarks import event_driven, memory, methods, replicate, start_up, workflow
from cwotce.terminal import print_table

PARTS = {
    part.__name__.rpartition(".")[2]: part.tables
    for part in (replicate, event_driven, methods, start_up, workflow, memory)
}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
chosen = parser.parse_args().parts or list(PARTS)
if unknown := set(chosen) - PARTS.keys():
    parser.error(f"no part '{min(unknown)}'; choose from {', '.join(PARTS)}")

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
began = time.monotonic()
for part in chosen:
    for table in PARTS[part]():
        print_table(table)
print(f"That took {(time.monotonic() - began) / 60:.1f} minutes.")
