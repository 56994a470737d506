# SPDX-License-Identifier: GPL-3.0-or-later
"""Store a random fraction of a recording's samples, as a smaller SigMF recording."""

from argparse import ArgumentParser, Namespace

from ..recordings.compression import compress
from ..recordings.reader import open_with
from ..recordings.recording import RecordingError
from . import arguments
from .output import print_json, report_failure, warnings_about
from .progress import progress_bar


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="IN", help=arguments.FILE_HELP)
    add(
        "out",
        metavar="OUT",
        help="the name of the output: OUT.sigmf-meta and OUT.sigmf-data are written",
    )
    add(
        "--lags",
        type=arguments.numbers,
        default=[0.0],
        metavar="A,B,...",
        help="store a channel for each of these delays, in samples (default: 0)",
    )
    add("--force", action="store_true", help="replace OUT if it exists")
    arguments.add_json_option(parser, "with the sizes")
    arguments.add_input_options(parser, front_end="off")
    arguments.add_clock_options(parser)


def run(options: Namespace) -> int:
    with warnings_about(options.file), progress_bar("compressing") as show:
        try:
            recording = open_with(options.file, arguments.read_options(options))
        except (OSError, RecordingError) as error:
            return report_failure(options.file, error, options.json)
        try:
            written = compress(
                recording,
                options.out,
                options.gamma,
                options.seed,
                min_spacing=options.min_spacing,
                lags=options.lags,
                start_s=options.start,
                duration_s=options.duration,
                front_end=options.front_end,
                overwrite=options.force,
                on_progress=show,
            )
        except RecordingError as error:
            return report_failure(options.file, error, options.json)

    size_bytes = written.data_path.stat().st_size
    if options.json:
        sizes = {"length": written.length, "samples_kept": written.samples_kept}
        print_json({"file": str(written.metadata_path), **sizes, "data_bytes": size_bytes})
    else:
        print(
            f"{written.metadata_path}: kept {written.samples_kept} of {written.length} samples, "
            f"in {size_bytes} bytes"
        )
    return 0
