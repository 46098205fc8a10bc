"""Work for other processes."""

import os
import time
from pathlib import Path

import exactgeo as eg


class Unreadable(Exception):
    def __init__(self, _first, _second):
        super().__init__("it does not unpickle")


def moody(problem):
    if problem == "end":
        os._exit(1)
    if problem == "raise":
        raise Unreadable(1, 2)
    return (lambda: 0) if problem == "closure" else eg.solve_lp([1], [-1], [-problem])


def ending_once(number, folder):
    """The first worker that meets problem 7 ends on the spot."""
    marker = Path(folder, "ended")
    if number == 7 and not marker.exists():
        marker.write_text(str(os.getpid()))
        os._exit(1)
    time.sleep(0.01)
    return eg.min_area_rectangle([(0, 0), (number, 0), (0, 1)])
