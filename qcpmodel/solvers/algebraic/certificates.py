"""Short proofs of infeasibility, which the rules know for themselves."""

from qcpmodel.encode.permitted import permitted
from qcpmodel.model.instance import Instance
from qcpmodel.model.rule import Rule


def obstacle(instance: Instance) -> str | None:
    if not (rules := [rule for rule in instance.rules if type(rule).obstacle is not Rule.obstacle]):
        return None
    mask, areas = permitted(instance), [area for rule in instance.rules for area in rule.areas.values()]
    return next(filter(None, (rule.obstacle(mask, areas) for rule in rules)), None)
