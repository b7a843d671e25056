"""A heuristic as a Python module that needs nothing but the standard library."""

import inspect
import textwrap

from gphh.trees import operators
from gphh.trees.compiler import compile_tree, link
from gphh.trees.expression import Heuristic, nodes
from gphh.trees.primitives import FUNCTIONS, TERMINALS

_INFIX = {"+": "{} + {}", "-": "{} - {}", "x": "{} * {}", "neg": "-{}"}
_NAMES = {function.opcode: name for name, function in FUNCTIONS.items()}

_MODULE = '''"""A bidding heuristic, exported by gphh.

{lisp}
"""

import math

TERMINALS = ({used})  # Those that bid() reads.


{helpers}def bid(
    *,
{parameters}
) -> float:
    """A vehicle's bid for an order. The lowest bid wins; -0 is below +0, and NaN is highest."""
{body}
'''


def to_python(heuristic: Heuristic) -> str:
    """The source of a module whose `bid` takes the terminals as keyword arguments."""
    program = compile_tree(nodes(heuristic))
    library = link([program])
    registers = [*TERMINALS, *map(repr, library.constants.tolist())]
    lines: list[str] = []
    helpers = {}
    for opcode, *arguments in library.operations.tolist():
        name = _NAMES[opcode]
        function = FUNCTIONS[name]
        values = [registers[argument] for argument in arguments[: function.arity]]
        if name in _INFIX:
            formula = _INFIX[name].format(*values)
        else:
            helpers[name] = inspect.getsource(getattr(operators, function.apply.__name__))
            formula = f"{function.apply.__name__}({', '.join(values)})"
        registers.append(f"v{len(lines) + 1}")
        lines.append(f"{registers[-1]} = {formula}")
    lines.append(f"return {registers[program.result]}")
    used = [name for name, terminal in TERMINALS.items() if program.needs >> terminal & 1]
    # The unused ones are accepted too, so that one caller can serve any exported heuristic.
    parameters = [f"{name}: float{'' if name in used else ' = math.nan'}," for name in TERMINALS]
    return _MODULE.format(
        lisp=textwrap.fill(str(heuristic), 96, break_on_hyphens=False),
        used="".join(f'"{name}", ' for name in used).rstrip(),
        helpers="".join(f"{source}\n\n" for source in helpers.values()),
        parameters=textwrap.indent("\n".join(parameters), "    "),
        body=textwrap.indent("\n".join(lines), "    "),
    )
