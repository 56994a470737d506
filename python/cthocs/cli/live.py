# SPDX-License-Identifier: GPL-3.0-or-later
"""Show what a radio receives, as it happens."""

import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import fields
from typing import Any, TextIO

from .. import _native
from .._parallel import core_count
from ..blocks.compressed_sink import compressed_sink
from ..radios.drivers import DEVICE_FORMS, open_radio
from ..radios.radio import Radio, RadioError, Tuning
from ..radios.watch import Watch
from . import arguments
from .analysis_arguments import add_analysis_options, analysis_options
from .live_output import JsonLines, SignalTable
from .output import INPUT_FAILED, report_failure, tell, warnings_about

_OPENING_TIMEOUT_S = 60  # A USRP may have to load its FPGA image.
_INTERRUPT_PATIENCE_S = 0.6
_INTERRUPT_DEADLINE_S = 0.9
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_MAX_DEFAULT_THREADS = 4


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("radio").add_argument
    add("--device", required=True, help=DEVICE_FORMS)
    add("--freq", type=arguments.not_negative, required=True, metavar="HZ", help="such as 433.92M")
    add("--rate", type=arguments.positive, required=True, metavar="HZ", help="such as 2.4M")
    add("--gain", type=arguments.number, metavar="DB", help="default: automatic, or mid-range")
    add = parser.add_argument
    add("--duration", type=arguments.positive, metavar="S", help="default: until Ctrl-C")
    arguments.add_json_option(parser, "for each window")
    add("--record", metavar="OUT", help="also store the kept samples, as a compressed recording")
    add("--force", action="store_true", help="replace an existing recording")
    add(
        "--threads",
        type=arguments.count,
        default=min(core_count(), _MAX_DEFAULT_THREADS),
        metavar="N",
        help="how many windows to analyse at once (default: %(default)s)",
    )
    arguments.add_front_end_option(add, "auto")
    add_analysis_options(parser, "about 0.4 s, from 2^18 to 2^22")


def run(options: Namespace) -> int:
    known = analysis_options(options)
    known.check_against(options.rate)
    # A file that is in the way should show before a slow radio has opened.
    _recorder(options, Radio(None, Tuning(options.freq, options.rate)))
    with _own_output() as output, warnings_about(options.device):
        try:
            radio = _open(options)
        except RadioError as error:
            return report_failure(options.device, str(error), False)
        recorder = _recorder(options, radio)
        chosen = {field.name: getattr(known, field.name) for field in fields(known)}
        chosen |= {"window_length": options.window, "threads": options.threads}
        watch = Watch(radio, options.duration, recorder, **chosen)
        view = JsonLines(output) if options.json else SignalTable(output)
        with closing(view), _running(watch):
            count = 0
            for count, report in enumerate(watch.reports(), 1):  # noqa: B007
                view.show(report)
        tell(f"{count} windows analysed, {watch.skipped_windows} skipped")
        status = report_failure(options.device, watch.failure, False) if watch.failure else 0
        if recorder and (write_error := recorder.error()):
            status = report_failure(options.record, write_error, False)
        if not watch.has_ended:
            tell("left without waiting for the radio or the last windows")
            os._exit(status)  # Python's own exit would wait for them, or crash them.
    return status


def _open(options: Namespace) -> Radio:
    message = f"cthocs: {options.device}: it did not open within {_OPENING_TIMEOUT_S} s\n"
    # Python hears no signal while a driver works, and there is nothing to flush yet.
    with _handling(signal.SIG_DFL):
        deadline = _native.Deadline(
            _OPENING_TIMEOUT_S, message.encode(errors="replace"), INPUT_FAILED
        )
        try:
            radio = open_radio(options.device, Tuning(options.freq, options.rate, options.gain))
        finally:
            deadline.cancel()
    tuning = radio.tuning
    gain = "automatic gain" if tuning.gain_db is None else f"a gain of {tuning.gain_db:g} dB"
    tell(
        f"{options.device}: {tuning.sample_rate_hz:.10g} samples a second "
        f"at {tuning.frequency_hz:.12g} Hz, with {gain}"
    )
    return radio


def _recorder(options: Namespace, radio: Radio) -> compressed_sink | None:
    if options.record is None:
        return None
    return compressed_sink(
        options.record,
        sample_rate_hz=radio.tuning.sample_rate_hz,
        center_frequency_hz=radio.tuning.frequency_hz,
        gamma=options.gamma,
        seed=options.seed,
        sample_format=radio.sample_format,
        overwrite=options.force,
    )


@contextmanager
def _running(watch: Watch) -> Iterator[None]:
    deadlines = []

    def interrupt(*_: object) -> None:
        # For a reader that has stopped reading, and so blocks our output.
        deadlines.append(_native.Deadline(_INTERRUPT_DEADLINE_S, "", 0))
        watch.stop(_INTERRUPT_PATIENCE_S)

    watch.start()
    try:
        with _handling(interrupt):
            yield
    except OSError as error:
        watch.stop(_INTERRUPT_PATIENCE_S)
        for _ in watch.reports():
            pass
        is_wanted = isinstance(error, BrokenPipeError)
        os._exit(0 if is_wanted else report_failure("output", error, False))
    finally:
        deadlines.clear()


@contextmanager
def _handling(handler: Callable[..., None] | signal.Handlers) -> Iterator[None]:
    before: list[Any] = [signal.signal(number, handler) for number in _STOP_SIGNALS]
    try:
        yield
    finally:
        for number, earlier in zip(_STOP_SIGNALS, before, strict=True):
            signal.signal(number, earlier)


@contextmanager
def _own_output() -> Iterator[TextIO]:
    """Drivers and GNU Radio's log write to standard output, which must hold only results."""
    sys.stdout.flush()
    with open(os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace") as output:
        os.dup2(2, 1)
        yield output
