"""``cached_property`` without a lock, as it is from Python 3.12 on.

In 3.11 all instances share one. Threads would queue for it, and a child forked while another thread
held it would wait for ever.
"""

import functools
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __init__(self, function):
            super().__init__(function)
            self.lock = nullcontext()


__all__ = ["cached_property"]
