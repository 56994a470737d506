# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a receiver by its name, through GNU Radio's Soapy and UHD sources or rtl_tcp."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from .radio import Radio, RadioError, Tuning, check_within
from .rtl_tcp import open_rtl_tcp

DEVICE_FORMS = "rtlsdr[:ARGS], uhd[:ARGS], soapy:ARGS or rtl_tcp:HOST:PORT"


def open_radio(device: str, wanted: Tuning) -> Radio:
    """Raises ValueError if `device` is not one of `DEVICE_FORMS`."""
    kind, _, arguments = device.partition(":")
    openers = {"rtlsdr": _open_rtlsdr, "uhd": _open_uhd, "soapy": _open_soapy}
    if kind == "rtl_tcp":
        return open_rtl_tcp(arguments, wanted)
    if kind not in openers:
        raise ValueError(f"the device must be {DEVICE_FORMS}, not {device!r}")
    try:
        radio = openers[kind](arguments, wanted)
    except (RuntimeError, ValueError, LookupError) as error:
        raise RadioError(" ".join(str(error).split())) from None

    # Drivers move a setting into their range in silence.
    tuning = radio.tuning
    if not tuning.sample_rate_hz > 0:
        raise RadioError(f"it refuses the sample rate {wanted.sample_rate_hz:.10g} Hz")
    if abs(tuning.frequency_hz - wanted.frequency_hz) > tuning.sample_rate_hz / 2:
        raise RadioError(
            f"it cannot tune to {wanted.frequency_hz:.10g} Hz, "
            f"and went to {tuning.frequency_hz:.10g} Hz"
        )
    # After an unplugging they would warn many thousand times a second.
    radio.source.set_log_level("error")
    return radio


def _component(name: str) -> Any:
    try:
        return import_module(f"gnuradio.{name}")
    except ImportError as error:
        raise RadioError(f"this GNU Radio lacks gr-{name}: {error}") from None


def _open_rtlsdr(arguments: str, wanted: Tuning) -> Radio:
    radio = _open_soapy(f"driver=rtlsdr,{arguments}".rstrip(","), wanted)
    return replace(radio, sample_format="cu8")


def _open_soapy(arguments: str, wanted: Tuning) -> Radio:
    settings = dict(part.strip().partition("=")[::2] for part in arguments.split(","))
    try:
        source = _component("soapy").source(arguments, "fc32", 1, "", "", [""], [""])
    except RuntimeError as error:
        if "no match" in str(error) and (driver := settings.get("driver")):
            raise RadioError(
                f"SoapySDR has no driver {driver!r}: install soapysdr-module-{driver}, or see "
                "`SoapySDRUtil --info`"
            ) from None
        raise RadioError(f"no device was found, or it is in use: {error}") from None

    rates_hz = [(span.minimum(), span.maximum()) for span in source.get_sample_rate_range(0)]
    check_within("sample rate", wanted.sample_rate_hz, rates_hz, "Hz")
    source.set_sample_rate(0, wanted.sample_rate_hz)
    source.set_frequency(0, wanted.frequency_hz)
    is_automatic, gains = (
        wanted.gain_db is None and source.has_gain_mode(0),
        source.get_gain_range(0),
    )
    if source.has_gain_mode(0):
        source.set_gain_mode(0, is_automatic)
    if not is_automatic:
        source.set_gain(0, _gain_db(wanted, gains.minimum(), gains.maximum()))
    gain_db = None if is_automatic else source.get_gain(0)
    return Radio(source, Tuning(source.get_frequency(0), source.get_sample_rate(0), gain_db))


def _open_uhd(arguments: str, wanted: Tuning) -> Radio:
    uhd = _component("uhd")
    try:
        source = uhd.usrp_source(arguments, uhd.stream_args(cpu_format="fc32", channels=[0]))
    except (RuntimeError, LookupError) as error:
        if "No devices found" in str(error):
            raise RadioError("no device was found; `uhd_find_devices` lists them") from None
        raise

    rates_hz = source.get_samp_rates()
    check_within("sample rate", wanted.sample_rate_hz, [(rates_hz.start(), rates_hz.stop())], "Hz")
    source.set_samp_rate(wanted.sample_rate_hz)
    source.set_center_freq(wanted.frequency_hz, 0)
    gains = source.get_gain_range(0)
    source.set_gain(_gain_db(wanted, gains.start(), gains.stop()), 0)
    return Radio(
        source, Tuning(source.get_center_freq(0), source.get_samp_rate(), source.get_gain(0))
    )


def _gain_db(wanted: Tuning, low_db: float, high_db: float) -> float:
    if wanted.gain_db is None:
        return (low_db + high_db) / 2
    check_within("gain", wanted.gain_db, [(low_db, high_db)], "dB")
    return wanted.gain_db
