"""Small SIF files, written for the tests."""


def card(code, target="", first="", number="", second=""):
    return f" {code:<2} {target:<10}{first:<10}{number!s:<12}   {second}".rstrip()


def parameter(name, default, *others, code="IE"):
    listed = [f"*{card(code, name, '', value, '$-PARAMETER')[1:]}" for value in others]
    return [*listed, card(code, name, "", default, "$-PARAMETER")]


def loop(index, start, stop, *body):
    return [card("DO", index, start, second=stop), *body, card("OD", index)]


def sif(head, variables, *, classification="QUR2-AN-V-0", groups=(), bounds=(), comment=""):
    return "\n".join(
        [
            "NAME          SAMPLE",
            f"*   classification {classification}",
            f"* {comment}",
            card("IE", "1", "", 1),
            *head,
            "VARIABLES",
            *variables,
            "GROUPS",
            card("N", "OBJ"),
            *groups,
            "BOUNDS",
            card("FR", "SAMPLE", "'DEFAULT'"),
            *bounds,
            "ENDATA\n",
        ]
    )


def pairs(**options):
    """n = 2 (N/2), with 6 variables by default, and 20 or 200 as listed."""
    head = [
        *parameter("N/2", 3, 10, 100),
        *parameter("ALPHA", "2.0", code="RE"),
        card("IM", "N", "N/2", 2),
    ]
    return sif(head, loop("I", "1", "N", card("X", "X(I)")), **options)


def bowl(*bounds, groups=()):
    """The sum of (x_i - C)^2 from x = 0, with N = 4 and C = 3 by default."""
    lines = [
        "NAME          BOWL",
        "*   classification SUR2-AN-V-0",
        *parameter("N", 4),
        *parameter("C", "3.0", code="RE"),
        card("IE", "1", "", 1),
        "VARIABLES",
        *loop("I", "1", "N", card("X", "X(I)")),
        "GROUPS",
        *loop("I", "1", "N", card("XN", "G(I)", "X(I)", "1.0")),
        *groups,
        "CONSTANTS",
        *loop("I", "1", "N", card("Z", "BOWL", "G(I)", second="C")),
        "BOUNDS",
        card("FR", "BOWL", "'DEFAULT'"),
        *bounds,
        "GROUP TYPE",
        card("GV", "L2", "T"),
        "GROUP USES",
        card("XT", "'DEFAULT'", "L2"),
        "ENDATA",
        "GROUPS        BOWL",
        "INDIVIDUALS",
        card("T", "L2"),
        card("F", number="T * T"),
        card("G", number="T + T"),
        card("H", number="2.0"),
        "ENDATA\n",
    ]
    return "\n".join(lines)
