"""A server's memory through the import pages: python -m benchmarks.import_memory

One process previews and imports a file of 1,000,000 rows twice, and undoes both imports, so the first undo
hands every result over to the second import. Linux only: the peak is read from /proc.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.installation import Installation, Visitor
from benchmarks.large_export import write_export

TARGET_MB = 1000


def _peak_megabytes(process: int) -> float:
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[1]) * 1024 / 1e6


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        installation = Installation(Path(scratch, "data"))
        write_export(export := Path(scratch, "export.csv"))
        with installation.serving() as address:
            visitor = Visitor(address, timeout=300)
            steps = {
                "preview": lambda: visitor.upload("/import/", "files", export),
                "import": lambda: visitor.confirm_import(1),
                "preview again": lambda: visitor.upload("/import/", "files", export),
                "import again": lambda: visitor.confirm_import(2),
                "undo the first": lambda: visitor.send("/imports/1/undo/", reason="Synthetic"),
                "undo the second": lambda: visitor.send("/imports/2/undo/", reason="Synthetic"),
            }
            for name, step in steps.items():
                start = time.perf_counter()
                step()
                peak = _peak_megabytes(installation.server.pid)
                print(
                    f"{name:16} {time.perf_counter() - start:5.1f} s, peak so far {peak:5.0f} MB", flush=True
                )
    return int(peak > TARGET_MB)


if __name__ == "__main__":
    sys.exit(main())
