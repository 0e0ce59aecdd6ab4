"""Makes a failing case as small as it can be while it fails in the same way."""

import traceback


def shrunk(case, smaller_cases, check, error):
    """`check` raised the error on the case. A smaller case must raise one of its type, in the same line."""
    for smaller in smaller_cases(case):
        try:
            check(smaller)
        except type(error) as again:
            if place_of(again) == place_of(error):
                return shrunk(smaller, smaller_cases, check, error)
        except Exception:
            continue
    return case


def place_of(error):
    last = traceback.extract_tb(error.__traceback__)[-1]
    return last.filename, last.lineno
