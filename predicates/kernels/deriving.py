"""Write the first two stages of a predicate from its formula, as straight-line Python.

The *estimate* gives the value in doubles, and a bound beyond which its sign is right (Burnikel,
Funke and Seel, 2001). Beside each register's value v it computes a magnitude m ≥ |v|, and here a
count k is found such that v is within k·u·m of the exact value, to first order:

- An input has m = |v| and k = 0. A sum or difference of two inputs has m = |v| and k = 1.
- Any other sum has m = m₁ + m₂. It inherits both errors and adds u·m, so k = 1 + max(k₁, k₂).
- A product has m = m₁·m₂ + TINY / u, so that u·m covers its underflow, and k = 1 + k₁ + k₂.

If the inputs are themselves off, each by u·|v| + floor, a register moves by e more. A sum has
e = e₁ + e₂, and a product e = (m₁ + e₁)·e₂ + m₂·e₁ + TINY. SAFETY covers the higher orders and the
rounding of m and e. An overflow of v is one of m too, and makes the bound infinite or NaN.

The *wide* stage evaluates the formula on wide balls, for inputs that are exact.
"""

from collections.abc import Callable
from typing import Any

from predicates.formulas import ADD, MULTIPLY, Formula, Tape, trace
from predicates.kernels import ROUNDOFF, SAFETY, TINY

Stage = Callable[..., Any]


def derive(
    name: str, formula: Formula, width: int, count: int, scope: dict[str, Any]
) -> tuple[Stage, Stage]:
    """Define both stages in a module, for so many points. Each keeps its text as ``source``."""
    tape, inputs = trace(formula, (width,) * count), width * count
    points = ", ".join(f"p{k}: {'Pair' if width == 2 else 'Triple'}" for k in range(count))
    loads = [f"v{k} = p{k // width}[{k % width}]" for k in range(inputs)]

    def define(stage: str, signature: str, body: list[str]) -> Any:
        source = "\n    ".join([f"def {name}_{stage}{signature}:", *loads, *body])
        exec(source, scope)
        scope[f"{name}_{stage}"].source = source
        return scope[f"{name}_{stage}"]

    return (
        define("estimate", f"({points}, floor: float) -> Pair", _estimate(tape, inputs)),
        define("wide", f"({points}) -> Triple", _wide(tape, inputs)),
    )


def _estimate(tape: Tape, inputs: int) -> list[str]:
    lines, counts = [f"m{k} = abs(v{k})" for k in range(inputs)], [0] * inputs
    moves = [f"e{k} = {ROUNDOFF} * m{k} + floor" for k in range(inputs)]
    for k, (operation, a, b) in enumerate(tape.steps, inputs):
        if operation == MULTIPLY:
            lines += [f"v{k} = v{a} * v{b}", f"m{k} = m{a} * m{b} + {TINY / ROUNDOFF}"]
            moves.append(f"e{k} = (m{a} + e{a}) * e{b} + m{b} * e{a} + {TINY}")
            counts.append(1 + counts[a] + counts[b])
        else:
            lines.append(f"v{k} = v{a} {'+' if operation == ADD else '-'} v{b}")
            lines.append(f"m{k} = abs(v{k})" if max(a, b) < inputs else f"m{k} = m{a} + m{b}")
            moves.append(f"e{k} = e{a} + e{b}")
            counts.append(1 + max(counts[a], counts[b]))
    last = tape.outputs[0]
    lines += [f"bound = {counts[last] * ROUNDOFF * SAFETY} * m{last}", "if floor != 0:"]
    lines += [f"    {line}" for line in (*moves, f"bound += {SAFETY} * e{last}")]
    return [*lines, f"return v{last}, bound"]


def _wide(tape: Tape, inputs: int) -> list[str]:
    lines = []
    for k, (operation, a, b) in enumerate(tape.steps, inputs):
        if operation != MULTIPLY and max(a, b) < inputs:
            lines.append(f"w{k} = exact_sum(v{a}, {'' if operation == ADD else '-'}v{b})")
        else:
            x, y = (f"(v{r}, 0.0, 0.0)" if r < inputs else f"w{r}" for r in (a, b))
            lines.append(f"w{k} = wide_{('sum', 'difference', 'product')[operation]}({x}, {y})")
    return [*lines, f"return w{tape.outputs[0]}"]
