"""Find the item of a given rank in linear time, without sorting."""

from collections.abc import Callable


def select_rank(items: list[int], rank: int, compare: Callable[[int, int], int]) -> int:
    """An item with ``rank`` items before it in the order of ``compare``, ties aside.

    This is quickselect. After a pivot that left more than three quarters of the items, the next
    is a median of medians (Blum and others, 1973), which keeps the worst case linear.
    """
    unlucky = False
    while True:
        pivot = items[len(items) // 2]
        if unlucky and len(items) > 25:
            groups = (items[k : k + 5] for k in range(0, len(items) - 4, 5))
            medians = [select_rank(group, 2, compare) for group in groups]
            pivot = select_rank(medians, len(medians) // 2, compare)
        sides: dict[int, list[int]] = {-1: [], 0: [], 1: []}
        for item in items:
            sides[0 if item == pivot else compare(item, pivot)].append(item)
        through_pivot = len(items) - len(sides[1])
        if len(sides[-1]) <= rank < through_pivot:
            return pivot
        side = -1 if rank < through_pivot else 1
        unlucky = not unlucky and 4 * len(sides[side]) > 3 * len(items)
        items, rank = sides[side], rank if side < 0 else rank - through_pivot
