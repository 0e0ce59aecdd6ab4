"""A problem's rules without its square, for someone to edit."""

import re
from itertools import pairwise

from qcpmodel.base.parsing import tokens, uncommented
from qcpmodel.formats.syntax.spec import statements_in
from qcpmodel.model.instance import Instance
from qcpmodel.model.rule import line_of
from qcpmodel.model.shape import Side


def rules_text(instance: Instance, spec: str) -> str:
    """Those of its `spec` keep their wording and comments, unless they name a file. Any others follow."""
    constraints = [rule.constraint for rule in instance.rules if not isinstance(rule.constraint, Side)]
    by_line, lines = {line_of(each): each for each in constraints}, spec.split("\n")
    statements = statements_in(spec) if spec else []
    starts = [*(tokens(each)[0].line or 0 for each in statements), len(lines) + 1]
    kept = lines[: starts[0] - 1]
    for statement, (start, following) in zip(statements, pairwise(starts), strict=True):
        own = lines[start - 1 : following - 1]
        length = max(number for number, line in enumerate(own, 1) if uncommented(line))
        if start not in by_line:
            own[:length] = []
        elif any(part.data in ("table", "square", "grid_from") for part in statement.iter_subtrees()):
            own[:length] = [by_line[start].source(instance)]
        kept += own
    kept += [each.source(instance) for each in constraints if not line_of(each)]
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip()
    return text and text + "\n"
