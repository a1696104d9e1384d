"""Everything that a procedure is told, and what it may ask of an instrument."""

# Sample.flags
MIL_LIT = 1
WARMING_UP = 2
ZEROING = 4
ZERO_FAILED = 8
LOW_FLOW = 16
LEAK_FAILED = 32
RESIDUE_HIGH = 64
MIL_UNREAD = 128
LEAK_TESTING = 256

# Signal.kind. Traces store these numbers.
CONFIRM = 1
ABORT = 2
PEAK = 3  # the value is the opacimeter's peak register, per km
INSTRUMENT_SILENT = 4
INSTRUMENT_REFUSED = 5
FIRMWARE_FAULT = 6
START = 7
POWER_LOST = 8
TRACE_FULL = 9
DENY = 10  # the operator answers a question with no
OBD_MIL = 11  # 1 if any ECU has the lamp on, else 0
OBD_RPM = 12
OBD_INCOMPLETE = 13  # how many readiness monitors have yet to run, over all ECUs
OBD_KM_SINCE_CLEARING = 14
OBD_ABSENT = 15  # there is no adapter, or no vehicle answers it
OXYGEN_CELL_WORN = 16
OBD_PEDAL = 17  # the accelerator pedal, in percent of the range of its sensor
ZERO_ASKED = 18  # the board asked the analyser to zero, before the test had started

# Commands for the instrument.
ZERO = "zero"
SAMPLE = "sample"
LEAK_TEST = "leak_test"
CLEAR_PEAK = "clear_peak"
READ_PEAK = "read_peak"


class Sample:
    """All the readings at one moment. Oil and lambda are 0 where the instrument gives none."""

    def __init__(
        self,
        t_ms: int = 0,
        rpm: int = 0,
        flags: int = 0,
        oil_decic: int = 0,
        k_per_km: int = 0,
        co_mpct: int = 0,
        hc_ppm: int = 0,
        co2_mpct: int = 0,
        o2_mpct: int = 0,
        lambda_milli: int = 0,
    ) -> None:
        self.t_ms = t_ms
        self.rpm = rpm
        self.flags = flags
        self.oil_decic = oil_decic
        self.k_per_km = k_per_km
        self.co_mpct = co_mpct
        self.hc_ppm = hc_ppm
        self.co2_mpct = co2_mpct
        self.o2_mpct = o2_mpct
        self.lambda_milli = lambda_milli


class Signal:
    """An event that is not a sample: a key press, a fault, a smoke peak or a value from OBD."""

    def __init__(self, t_ms: int, kind: int, value: int = 0) -> None:
        self.t_ms = t_ms
        self.kind = kind
        self.value = value
