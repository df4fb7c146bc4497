"""Finds which check code and safety code some datagrams bear."""

from collections.abc import Collection, Sequence
from itertools import product
from typing import get_args

from wayside.rasta.pdu import BadPduError, Pdu, unpack, unwrap
from wayside.rasta.settings import CheckCode, RastaSettings, SafetyCode


def read_datagram(datagram: bytes, settings: RastaSettings) -> tuple[int, Pdu]:
    """Its redundancy number and its safety PDU. Raises `BadPduError`."""
    number, data = unwrap(datagram, settings.check_code)
    return number, unpack(data, settings.safety_code, settings.md4_iv)


def best_codes(
    datagrams: Sequence[bytes], settings: RastaSettings, fixed: Collection[str] = ()
) -> RastaSettings:
    """`settings` itself, unless it verifies none of them and other codes verify some."""
    if _count_valid(datagrams, settings):
        return settings
    checks = [settings.check_code] if "check_code" in fixed else get_args(CheckCode)
    safeties = [settings.safety_code] if "safety_code" in fixed else get_args(SafetyCode)
    others = [
        settings.model_copy(update={"check_code": check, "safety_code": safety})
        for check, safety in product(checks, safeties)
    ]
    return max([settings, *others], key=lambda one: _count_valid(datagrams, one))


def as_options(settings: RastaSettings) -> str:
    return f"--check-code {settings.check_code} --safety-code {settings.safety_code}"


def _count_valid(datagrams: Sequence[bytes], settings: RastaSettings) -> int:
    valid = 0
    for datagram in datagrams:
        try:
            read_datagram(datagram, settings)
        except BadPduError:
            continue
        valid += 1
    return valid
