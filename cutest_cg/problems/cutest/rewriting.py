"""Write the values of SIF parameters into a file's text, for CUTEst's decoder."""

from collections.abc import Mapping

from cutest_cg.problems.sif.cards import NUMBER_FIELD, Card

_WIDTH = NUMBER_FIELD.stop - NUMBER_FIELD.start


def with_parameters(content: bytes, params: Mapping[str, float]) -> bytes:
    """`content`, with these values on every line that lets a user set them.

    The decoders' own option for this cuts off exponents, confuses names and drops lines.
    """
    lines = []
    for line in content.splitlines(keepends=True):
        text = line.decode("latin-1")
        card = Card.from_line("", text)
        if text.startswith(" ") and card.is_settable and card.target in params:
            ending = text[len(text.rstrip("\r\n")) :]
            text = "".join(new + ending for new in _assignment(card, params[card.target]))
        lines.append(text.encode("latin-1"))
    return b"".join(lines)


def _assignment(card: Card, value: float) -> list[str]:
    name = f"{card.target:<10}"
    if card.code == "IE":
        return [f" IE {name}{'':10}{int(value)}"]
    first, *rest = _terms(float(value))
    return [f" RE {name}{'':10}{first}", *(f" RA {name}{name}{term}" for term in rest)]


def _terms(value: float) -> list[str]:
    """Numbers that each fit the field, and whose sum in double precision is exactly `value`."""
    terms = [_shortened(value)]
    total = float(terms[0])
    while total != value:
        terms.append(_shortened(value - total))
        total += float(terms[-1])
    return terms


def _shortened(value: float) -> str:
    forms = [repr(value), *(f"{value:.{digits}e}" for digits in range(_WIDTH, 0, -1))]
    compact = (form.upper().replace("E+", "E") for form in forms)
    return next(form for form in compact if len(form) <= _WIDTH)
