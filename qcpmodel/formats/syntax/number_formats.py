"""Shows a spreadsheet's number by its cell's format, so that 007 and 10% stay the labels that they are."""

import re
from datetime import time
from decimal import ROUND_HALF_UP, Decimal

PART = re.compile(
    r'"(?P<quoted>[^"]*+)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*+)[^\]]*+\]|(?P<unseen>[_*].|\[[^\]<>=]*+\])'
    r"|(?P<digits>General|[#0?](?>(?:,?[#0?])*)(?:\.[#0?]*+)?|\.[#0?]++)|(?P<plain>[^A-Za-z@/\[,])",
    re.I,
)
SECTION = re.compile(r'(?>(?:"[^"]*+"|\\.|[^;])*);')
LONGEST_FORMAT = 255  # as in Excel


def shown_number(value: float, number_format: str) -> str:
    """Thousands are not grouped. A fraction, a power or a conditional format leaves the number as it is."""
    sections = [each[:-1] for each in SECTION.findall(number_format[:LONGEST_FORMAT] + ";")]
    index = 1 if value < 0 and len(sections) > 1 else 2 if value == 0 and len(sections) > 2 else 0
    parts = list(PART.finditer(sections[index]))
    is_known = sum(len(part[0]) for part in parts) == len(sections[index])
    has_condition = re.search("[<>=]", sections[0])
    if has_condition or not is_known or sum(bool(part["digits"]) for part in parts) > 1:
        return str(value)
    amount = abs(Decimal(str(value))) * 100 ** sum(part["plain"] == "%" for part in parts)
    seen = (part for part in parts if not part["unseen"])
    texts = [_digits(amount, part[0]) if part["digits"] else part[part.lastgroup or 0] for part in seen]
    return ("-" if value < 0 and not index else "") + "".join(texts).strip()


def _digits(amount: Decimal, pattern: str) -> str:
    if pattern.lower() == "general":
        return f"{amount:f}"
    before, _, after = pattern.partition(".")
    rounded = amount.scaleb(len(after)).to_integral_value(ROUND_HALF_UP).scaleb(-len(after))
    whole, _, decimals = f"{rounded:.{len(after)}f}".partition(".")
    decimals = decimals.rstrip("0").ljust(after.count("0"), "0")
    return whole.lstrip("0").zfill(before.count("0")) + (f".{decimals}" if decimals else "")


def shown_time(value: time, number_format: str) -> str:
    if not (found := re.fullmatch(r"(hh?):mm(:ss)?(?:;@)?", number_format, re.I)):
        return str(value)
    return f"{value.hour:0{len(found[1])}}:{value:%M}" + (f":{value:%S}" if found[2] else "")
