import argparse
import sys

from exactgeo.cli.workers import executor_for
from exactgeo.problems.flags import WORKERS, add_flags
from fuzz.running import CAMPAIGNS, run_on

parser = argparse.ArgumentParser(prog="python -m fuzz")
parser.add_argument("--minutes", type=float, default=20)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--only", action="append", choices=list(CAMPAIGNS))
add_flags(parser, [WORKERS])

if __name__ == "__main__":
    options = parser.parse_args()
    with executor_for(options) as executor:
        sys.exit(
            run_on(executor, 60 * options.minutes, options.seed, options.only or list(CAMPAIGNS))
        )
