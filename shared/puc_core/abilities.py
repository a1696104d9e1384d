"""The things that an instrument may be able to do.

Each driver declares those of its instrument, and a record lists them.
"""

ZERO = "zero"  # sets its zero when asked
LEAK_TEST = "leak_test"  # tests itself for leaks when asked
RESIDUE = "residue"  # draws through the probe when asked, so the hose can be checked on air
LAMBDA = "lambda"  # gives its own lambda
PEAK = "peak"  # holds the highest smoke since it was cleared
WARM_UP = "warm_up"  # says when it is warming up
LOW_FLOW = "low_flow"  # says when too little gas reaches it
CHECKSUM = "checksum"  # its readings carry a checksum whose rule is known

ALL = (ZERO, LEAK_TEST, RESIDUE, LAMBDA, PEAK, WARM_UP, LOW_FLOW, CHECKSUM)
FULL_ANALYSER = (ZERO, LEAK_TEST, RESIDUE, LAMBDA, WARM_UP, LOW_FLOW, CHECKSUM)
