"""Data parts of SIF files, written with bars in place of the fixed columns."""

from cutest_cg.problems.sif.data import read_model


def sif(text):
    lines = []
    for line in filter(None, map(str.strip, f"NAME\n{text}\nENDATA".splitlines())):
        if "|" in line:
            fields = [*line.split("|"), *[""] * 4]
            line = " {:2} {:10}{:10}{:12}   {:10}{}".format(*fields).rstrip()
        lines.append(line + "\n")
    return "".join(lines).encode()


def read(text, **params):
    return read_model(sif(text), "TEST.SIF", params)


CHAIN = """
    IE|N||20|$-PARAMETER
    RE|W||3.0|$-PARAMETER
    IE|1||1
    IA|N-1|N|-1
    VARIABLES
    DO|I|1||N
    X|X(I)
    ND|
    GROUPS
    N|LAST|X1|2.0|X2|-1.0
    DO|I|1||N-1
    XN|G(I)|X(I)|1.0
    ZN|G(I)|'SCALE'||W
    ND|
    CONSTANTS
    X|B|'DEFAULT'|1.0
    |B|LAST|5.0
    BOUNDS
    FR|B|'DEFAULT'
    XX|B|X(N)|0.5
    START POINT
    DO|I|1||N
    RI|I|I
    AD|T(I)|I|1.0
    Z|S|X(I)||T(I)
    ND|
    QUADRATIC
    |X1|X1|4.0|X2|6.0
    ELEMENT TYPE
    EV|PRODUCT|U||V
    EP|PRODUCT|P
    EV|SQUARE|U
    ELEMENT USES
    XT|'DEFAULT'|PRODUCT
    DO|I|1||N-1
    IA|I+1|I|1
    ZV|E(I)|V||X(I+1)
    ZV|E(I)|U||X(I)
    ZP|E(I)|P||T(I+1)
    XT|F(I)|SQUARE
    ZV|F(I)|U||X(N)
    ND|
    GROUP TYPE
    GV|POWER|T
    GP|POWER|K
    GROUP USES
    DO|I|1||N-1
    XT|G(I)|POWER
    XE|G(I)|E(I)||F(I)|-2.0
    XP|G(I)|K|4.0
    ND|
    OBJECT BOUND
    LO|B||0.0
"""

TRIANGLE = """
    IE|N||6|$-PARAMETER
    IE|1||1
    VARIABLES
    DO|I|1||N
    DO|J|1||I
    X|X(I,J)
    ND|
    BOUNDS
    FR|B|'DEFAULT'
    DO|I|1||N
    XX|B|X(I,1)|1.0
    XX|B|X(N,I)|1.0
    ND|
"""
