"""Words that the page, the slip and `puc verify` share."""

from datetime import date, datetime

CAUTIONS = {
    "simulated": "SIMULATED: no real vehicle was tested.",
    "limits_unconfirmed": "LIMITS UNCONFIRMED: they were not checked against the rules' text.",
    "lambda_band_declared": "LAMBDA BAND DECLARED by the operator, in place of the standard one.",
}
NOT_FORM_59 = "This is not a PUC certificate (Form 59), which only VAHAN issues."
NOT_TYPE_APPROVED = "The controller that ran this test is not type-approved."
COMPLY = "After a roadside check the owner has 7 days to comply (rule 116, CMVR 1989)."
BLANK = "-"

# Not strftime's, which follow the computer's language.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def month(when: date) -> str:
    return f"{_MONTHS[when.month - 1]} {when.year}"


def day(when: date) -> str:
    return f"{when.day} {month(when)}"


def moment(when: datetime | None) -> str:
    return f"{day(when)}, {when:%H:%M} IST" if when else "Not recorded"
