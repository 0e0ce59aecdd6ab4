"""The C++ inner loops, as _native.pyi lists them. They release the GIL, and end on a Stop."""

try:
    from qcpmodel.kernel._native import *  # noqa: F403
except ModuleNotFoundError as error:
    raise ImportError(
        "this copy of qcpmodel has no compiled kernel: run Python outside the source folder, "
        "or install that folder with `pip install -e .`"
    ) from error
