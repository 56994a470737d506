# SPDX-License-Identifier: GPL-3.0-or-later
"""Show what a radio receives, as it happens."""

import errno
import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import fields, replace
from typing import Any, TextIO

from .. import _native
from .._parallel import core_count
from ..analysis.options import AnalysisOptions
from ..blocks.compressed_sink import compressed_sink
from ..radios.opening import DEVICE_FORMS, open_radio
from ..radios.radio import Radio, RadioError, Request, Tuning
from ..radios.watch import Watch
from . import arguments
from .analysis_arguments import add_analysis_options, analysis_options
from .live_output import JsonLines, SignalTable
from .output import INPUT_FAILED, report_failure, tell, warnings_about
from .tuning import as_offsets

_OPENING_TIMEOUT_S = 60  # A USRP may have to load its FPGA image.
_INTERRUPT_PATIENCE_S = 0.6
_INTERRUPT_DEADLINE_S = 0.8
_MAX_DEFAULT_THREADS = 4

_deadlines: list[Any] = []  # One for each stop signal that came.


def add_arguments(parser: ArgumentParser) -> None:
    _add_radio_options(parser.add_argument_group("radio").add_argument)
    add = parser.add_argument
    add(
        "--duration",
        type=arguments.duration,
        metavar="S",
        help="stop after this many seconds of samples (default: run until Ctrl-C)",
    )
    arguments.add_json_option(parser, "for each window")
    add("--record", metavar="OUT", help="also store the kept samples as a compressed recording")
    add("--force", action="store_true", help="let --record replace an existing recording")
    add(
        "--threads",
        type=arguments.count,
        default=min(core_count(), _MAX_DEFAULT_THREADS),
        metavar="N",
        help="how many windows to analyse at once (default: %(default)s)",
    )
    add(
        "--search-interval",
        type=arguments.seconds,
        metavar="S",
        help="the seconds between two full searches while the signals stay steady. The windows in "
        "between are only checked for changes, which is much faster. 0 searches every window "
        "(default: 2, or 0 below 2 MS/s)",
    )
    arguments.add_front_end_option(add, "auto")
    add_analysis_options(parser, "about 0.4 s, from 2^18 to 2^20")


def _add_radio_options(add: Callable[..., object]) -> None:
    add(
        "--device",
        required=True,
        help=f"which radio to open: {DEVICE_FORMS}. ARGS are the driver's settings, such as "
        "serial=00000001 or, for HF on an RTL-SDR, direct_samp=2",
    )
    add(
        "--freq",
        "--frequency",
        type=arguments.tuning,
        required=True,
        metavar="HZ",
        help="the frequency to tune to, such as 433.92M",
    )
    add(
        "--rate",
        type=arguments.sample_rate,
        required=True,
        metavar="HZ",
        help="the sample rate, such as 2.4M. It is also the width of the band that you see",
    )
    add(
        "--gain",
        type=arguments.decibels,
        metavar="DB",
        help="the receiver's gain (default: automatic if the radio can, otherwise the middle of "
        "its range). A HackRF's RF amplifier stays off unless ARGS has AMP=14",
    )
    add("--antenna", metavar="NAME", help="which input to use, such as TX/RX or RX2 on a USRP")
    add(
        "--ppm",
        type=arguments.number,
        help="correct the radio's crystal, which runs fast by this many parts per million",
    )
    add(
        "--lo-offset",
        type=arguments.hertz,
        default=0.0,
        metavar="HZ",
        help="put the local oscillator this far above --freq, so that its DC spike does not lie "
        "on a signal there",
    )
    add(
        "--bias-tee",
        action="store_true",
        help="put DC power on the antenna input during the run, for an active antenna or an LNA",
    )


def run(options: Namespace) -> int:
    if options.freq < 0:
        raise ValueError(f"--freq cannot be negative, but is {options.freq:g}")
    known = as_offsets(analysis_options(options), options.freq, options.rate)
    known.check_against(options.rate)
    # A file that is in the way should show before a slow radio has opened.
    _recorder(options, Radio(None, Tuning(options.freq, options.rate)))
    with _own_output() as output, warnings_about(options.device):
        try:
            radio = _open(options)
        except RadioError as error:
            return report_failure(options.device, str(error), False)
        with closing(radio):
            known = _shifted(known, options.freq - radio.tuning.frequency_hz)
            chosen = {field.name: getattr(known, field.name) for field in fields(known)}
            chosen |= {"window_length": options.window, "threads": options.threads}
            chosen |= {"search_interval_s": options.search_interval}
            watch = Watch(radio, options.duration, _recorder(options, radio), **chosen)
            view = JsonLines(output) if options.json else SignalTable(output)
            count, output_error = _follow(radio, watch, view, output)
        tell(f"{count} windows analysed, {watch.skipped_windows} skipped")
        failures = [
            (options.device, watch.failure),
            (options.record, watch.recording_error),
            ("output", output_error),
        ]
        status = max((report_failure(name, why, False) for name, why in failures if why), default=0)
        if not watch.has_ended:
            tell("left without waiting for the radio or the last windows")
        if _deadlines or not watch.has_ended:
            os._exit(status)  # All is flushed. Python's own exit is slow, and would wait for them.
    return status


def _shifted(known: AnalysisOptions, shift_hz: float) -> AnalysisOptions:
    """The user counts from --freq, and the analysis from the centre of the stream."""
    given = {"center_hz": known.center_hz, "carrier_hz": known.carrier_hz}
    moved: dict[str, Any] = {name: hz + shift_hz for name, hz in given.items() if hz is not None}
    return replace(known, **moved)


def _follow(
    radio: Radio, watch: Watch, view: JsonLines | SignalTable, output: TextIO
) -> tuple[int, OSError | None]:
    """Shows the reports until the stream ends. Returns their number, and what broke the output."""

    def interrupt(*_: object) -> None:
        # This also covers a reader that blocks our output.
        status = INPUT_FAILED if watch.failure or watch.recording_error else 0
        _deadlines.append(_native.Deadline(_INTERRUPT_DEADLINE_S, "", status))
        watch.stop(_INTERRUPT_PATIENCE_S)
        radio.close()  # Now, as the deadline may end the process.

    count = 0
    _handle_stop_signals(interrupt)
    watch.start()
    try:
        with closing(view):
            for report in watch.reports():
                view.show(report)
                count += 1
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), output.fileno())
        watch.stop(_INTERRUPT_PATIENCE_S)
        count += sum(1 for _ in watch.reports())
        # A reader or terminal that has left has what it wanted.
        return count, None if error.errno in (errno.EPIPE, errno.EIO) else error
    return count, None


def _open(options: Namespace) -> Radio:
    message = f"cthocs: {options.device}: it did not open within {_OPENING_TIMEOUT_S} s\n"
    wanted = Request(
        options.freq,
        options.rate,
        options.gain,
        options.antenna,
        options.ppm,
        options.lo_offset,
        options.bias_tee,
    )
    # Python hears no signal while a driver works, and there is nothing to flush yet.
    _handle_stop_signals(signal.SIG_DFL)
    deadline = _native.Deadline(_OPENING_TIMEOUT_S, message.encode(errors="replace"), INPUT_FAILED)
    try:
        radio = open_radio(options.device, wanted)
    finally:
        deadline.cancel()
    _handle_stop_signals(signal.default_int_handler)  # Lets the radio be closed.
    tuning = radio.tuning
    gain = "automatic gain" if tuning.gain_db is None else f"a gain of {tuning.gain_db:g} dB"
    tell(
        f"{options.device}: {tuning.sample_rate_hz:.10g} samples a second "
        f"at {tuning.frequency_hz:.12g} Hz, with {gain}"
        + (f", on antenna {tuning.antenna}" if tuning.antenna else "")
        + (", bias tee on" if options.bias_tee else "")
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
        min_spacing=options.min_spacing,
        follow_tags=False,
        sample_format=radio.sample_format,
        overwrite=options.force,
    )


def _handle_stop_signals(handler: Callable[..., None] | signal.Handlers) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As by nohup.
            signal.signal(number, handler)


@contextmanager
def _own_output() -> Iterator[TextIO]:
    """Drivers and GNU Radio's log write to standard output, which must hold only results."""
    sys.stdout.flush()
    with open(os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace") as output:
        os.dup2(2, 1)
        yield output
