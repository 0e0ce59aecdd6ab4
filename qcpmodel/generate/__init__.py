"""Random instances."""

from qcpmodel.generate.instances import generate

__all__ = ["generate"]
