"""Each backend's rate of wrong answers, from ``exactgeo fuzz``."""

import json
import subprocess
import sys
import tempfile
from collections import Counter

from benchmarks.harness import heading, row

EXAMPLES = {"shapely": 720, "opencv": 720, "scipy": 720, "cdd": 720, "float": 144, "filtered": 144}


def fuzz(backend, examples):
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--seed", "1", "--examples", str(examples), "--json", "--output", folder]
        command = [sys.executable, "-m", "exactgeo", "fuzz", backend, *flags]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)


def run():
    heading("Backend", "Job", "tol", "Cases", "Declined", "Wrong", "On inputs of the kinds")
    for backend, examples in EXAMPLES.items():
        summary = fuzz(backend, examples)
        jobs = sorted({count["job"] for count in summary["counts"]})
        for group in [jobs] if backend in ("float", "filtered") else [[job] for job in jobs]:
            outcomes, wrong = Counter(), Counter()
            for count in summary["counts"]:
                if count["job"] in group:
                    outcomes[count["outcome"]] += count["cases"]
                    if count["outcome"] not in ("correct", "rounding", "declined"):
                        wrong[count["input"]] += count["cases"]
            cases, job = outcomes.total(), "all" if len(group) > 1 else group[0]
            rates = (f"{count / cases:.1%}" for count in (outcomes["declined"], wrong.total()))
            kinds = ", ".join(f"{kind} {count}" for kind, count in wrong.most_common())
            row(f"{backend} {summary['version']}", job, summary["tol"], f"{cases:,}", *rates, kinds)
