"""The unconstrained CUTE problems of Li, Feng and Liu, as today's SIF files define them."""

# Sources of many problems, each to be followed by the problem's number.
BUCKLEY = "Buckley (1989), problem"
MGH = "Moré, Garbow and Hillstrom (1981), problem"
TOINT = "Toint (1983), problem"
