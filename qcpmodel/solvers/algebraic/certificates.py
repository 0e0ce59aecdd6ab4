"""Certificates of infeasibility: short proofs, which the rules know for themselves."""

from qcpmodel.constraints.mates import mates_certificate
from qcpmodel.encode.permitted import permitted
from qcpmodel.model.instance import Instance
from qcpmodel.runtime.job import UNDECIDED, Answer, Job, refuted


def infeasibility_certificate(job: Job) -> Answer:
    return refuted("argument", sentence) if (sentence := certificate(job.instance)) else UNDECIDED


def certificate(instance: Instance) -> str | None:
    has_mate = any(first == 0 for rule in instance.rules for first, _ in rule.orthogonal)
    if has_mate and (sentence := mates_certificate(permitted(instance), instance.orthogonal_mates or 1)):
        return sentence
    if not (rules := [rule for rule in instance.rules if rule.has_certificate]):
        return None
    mask, areas = permitted(instance), [area for rule in instance.rules for area in rule.areas.values()]
    return next(filter(None, (rule.certificate(mask, areas) for rule in rules)), None)
