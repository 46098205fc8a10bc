"""Run topics, print their tables, and if asked put those into the manual."""

import argparse
import compileall
import importlib
import re
import sys
import traceback

from benchmarks import harness

PAGE = harness.ROOT / "docs" / "benchmarks.md"
# The topic backends times nothing and has a page of its own, so it runs only when it is named.
TOPICS = sorted(path.stem[6:] for path in harness.ROOT.glob("benchmarks/bench_*.py"))
TIMED = [topic for topic in TOPICS if topic != "backends"]


def replaced(page, name, lines):
    """The page with these lines between the markers of this name."""
    between = re.compile(rf"(<!-- begin {name} -->\n).*?(<!-- end {name} -->)", re.DOTALL)
    text = "\n".join(lines).strip()
    page, count = between.subn(lambda found: f"{found[1]}\n{text}\n\n{found[2]}", page)
    if count != 1:
        raise ValueError(f"the page needs one pair of markers for {name}, and has {count}")
    return page


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"any of: {', '.join(TOPICS)}")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--write", action="store_true", help="replace the topics' tables in docs/benchmarks.md")
    add("--small", action="store_true", help="shrink the inputs, only to see that everything runs")
    options = parser.parse_args()
    if unknown := set(options.topics) - set(TIMED if options.write else TOPICS):
        parser.error(f"no such topic{' on the page' * options.write}: {', '.join(unknown)}")
    harness.small = options.small
    for package in ("exactgeo", "exactgeo_check", "predicates"):  # As installing does.
        compileall.compile_dir(harness.ROOT / package, quiet=1)
    print(machine := harness.describe_machine())
    failed = []
    for topic in options.topics or TIMED:
        print(f"\n## {topic}")
        harness.printed.clear()
        try:
            importlib.import_module(f"benchmarks.bench_{topic}").run()
        except Exception:
            traceback.print_exc()
            failed.append(topic)
            continue
        if options.write:
            page = replaced(PAGE.read_text("utf-8"), "machine", [machine])
            PAGE.write_text(replaced(page, topic, harness.printed), "utf-8")
    if failed:
        sys.exit(f"these topics failed, and their tables are not written: {', '.join(failed)}")


if __name__ == "__main__":
    main()
