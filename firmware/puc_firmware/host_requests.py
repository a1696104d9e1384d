"""What the board does for each message from its host. See docs/reference/link.md."""

from puc_firmware import handover
from puc_firmware.order import moment, sendable, text, whole
from puc_firmware.tester import Tester

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Message = dict[str, Any]

_LONGEST_REF = 64
_LONGEST_ERROR = 200


def answer(tester: Tester, message: "Message") -> "list[Message]":
    """The replies to one message. A mistake of the host's gives only an `error` reply."""
    ref = sendable(str(message.get("ref", ""))[:_LONGEST_REF])
    try:
        reply = _obey(tester, text(message, "type"), message)
    except ValueError as error:
        reply = {"type": "error", "text": sendable(str(error)[:_LONGEST_ERROR])}
    except OSError as error:
        reply = {"type": "error", "text": f"the board's flash failed: {error}"[:_LONGEST_ERROR]}
    if reply is None:
        return []
    reply["ref"] = ref
    missed = reply["type"] == "hello" and ref == tester.ref
    return [tester.result, reply] if missed and tester.result else [reply]


def _obey(tester: Tester, kind: str, message: "Message") -> "Message | None":
    job, ref = tester.job, text(message, "ref")
    if kind == "hello":
        return _hello(tester)
    if kind == "status":
        return _status(tester, message.get("obd") is True)
    if kind == "prepare":
        (tester.stop_preparing if message.get("stop") is True else tester.prepare)()
        return {"type": "done", "prepared": tester.prepared()}
    if kind in ("confirm", "deny", "abort"):
        if job and ref == tester.ref:
            job.press(kind, whole(message, "index", 0, 1000), tester.now_ms)
        return None
    if kind in ("start", "check"):
        if not ref:
            raise ValueError("the request needs a ref")
        if ref != tester.ref:  # so that a repeated start is harmless
            tester.start(message)
        return {"type": "started", "about": tester.about}
    if kind != "setup" and kind not in handover.REQUESTS:
        raise ValueError("unknown message type")
    if job and not job.is_over():
        raise ValueError("a test is running")  # and writing flash would lose its bytes
    return (
        _setup(tester, message)
        if kind == "setup"
        else handover.REQUESTS[kind](tester.recorder, message)
    )


def _setup(tester: Tester, message: "Message") -> "Message":
    time_s = moment(message, "time_s")
    tester.profile.update(message)
    if time_s is not None:
        tester.board.set_time_s(time_s)
    return {"type": "done", "time_s": tester.board.time_s()}


def _hello(tester: Tester) -> "Message":
    journal, inputs = tester.recorder.journal, tester.inputs
    hello = {
        "type": "hello",
        "key_id": tester.recorder.key_id(),
        "released": journal.released,
        "last": journal.last,
        "testing": tester.ref if tester.job else None,
        "finished": tester.ref if tester.result else None,
        "about": tester.about if tester.job else None,
        "analyser": inputs.analyser.state(),
        "opacimeter": inputs.opacimeter.state(),
        "models": {"analyser": inputs.analyser.model, "opacimeter": inputs.opacimeter.model},
        "abilities": {
            "analyser": inputs.analyser.abilities,
            "opacimeter": inputs.opacimeter.abilities,
        },
        "checks": tester.checks.latest,
        "prepared": tester.prepared(),
    }
    hello.update(tester.identity())
    return hello


def _status(tester: Tester, with_obd: bool) -> "Message":
    board, inputs = tester.board, tester.inputs
    if with_obd and not tester.job:
        tester.stop_preparing()
        inputs.look_at_obd(tester.now_ms)
    status = {
        "type": "status",
        "uptime_ms": tester.now_ms,
        "reset_cause": board.reset_cause,
        "time_s": board.time_s(),
        "free_flash_bytes": None if tester.job else board.storage.free_bytes(),
        "skipped_bytes": inputs.analyser.skipped_bytes() + inputs.opacimeter.skipped_bytes(),
        "obd": inputs.obd.state(),
        "obd_facts": inputs.obd.facts,
        "pulses": inputs.pulses,
        "mil": inputs.mil.lit(tester.now_ms),
        "keys": board.panel.keys(),
        "oil_decic": board.oil_decic(),
    }
    status.update(board.health())
    return status
