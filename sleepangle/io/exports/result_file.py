"""The result of a night with its signature, as `--json` writes it."""

from typing import Any

from sleepangle.io.library.anonymous import anonymous_amendment, anonymous_result, anonymous_signature
from sleepangle.io.library.case import Case
from sleepangle.io.library.records import Signature
from sleepangle.io.result import result_dict

_FIGURES = ("unavailable", "intervals", "positions", "positional", "posture", "angles", "events")


def case_dict(case: Case, *, identity: bool = True) -> dict[str, Any]:
    """Without `identity` it has no names, file names, true dates or typed text."""
    result, signature, amendment = result_dict(case.summary), case.signature, case.amendment
    if not identity:
        result = anonymous_result(result, case.summary.study.night)
        signature, amendment = anonymous_signature(signature), anonymous_amendment(amendment)
    if signature is None or (signed := case.summary.signed) is None:
        return result | {"signature": None}
    added = [f"summary.{key}" for key in result["summary"] if key not in signed.summary]
    return result | {
        "signature": {
            **_signed_by(signature),
            "patient": signature.patient and signature.patient.title,
            "program": signature.program or None,
            "version": amendment.version if amendment else 1,
            "reason": (amendment and amendment.reason) or None,
            "replaces": amendment and _signed_by(amendment.replaces),
            "not_signed": [*added, *_FIGURES] if case.summary.partly_signed else added,
        }
    }


def _signed_by(signature: Signature) -> dict[str, str]:
    return {"name": signature.name, "at": signature.at.isoformat(timespec="seconds")}
