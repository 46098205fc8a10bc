import argparse
import sys

from fuzz.running import CAMPAIGNS, run

parser = argparse.ArgumentParser(prog="python -m fuzz")
parser.add_argument("--minutes", type=float, default=20)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--only", action="append", choices=list(CAMPAIGNS))
options = parser.parse_args()
sys.exit(run(60 * options.minutes, options.seed, options.only or list(CAMPAIGNS)) > 0)
