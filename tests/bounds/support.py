"""The checker of lower bounds, as these tests reach it."""

import json

from ctp_spec.verify import Rejected, check_lower_bound


def verdict(certificate):
    """What `ctp verify` says of it."""
    try:
        return f"VERIFIED: {check_lower_bound(json.loads(json.dumps(certificate)))}"
    except Rejected as rejection:
        return f"REJECTED: {rejection}"


def verifies(certificate):
    return verdict(certificate).startswith("VERIFIED")
