"""Runs a command, and writes its wall time, peak memory and exit code to a file.

A process's peak memory starts from that of its parent. So commands are started from this small
process, and not from a benchmark script that may have held a large result.
"""

import json
import os
import sys
import time
from pathlib import Path

if __name__ == "__main__":
    report, *command = sys.argv[1:]
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    measured = time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status)
    Path(report).write_text(json.dumps(measured))
