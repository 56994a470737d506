# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers, units and formats as people type them."""

import shlex
from pathlib import Path

import pytest
from gnuradio.cthocs.cli.arguments import join_negative_values
from gnuradio.cthocs.cli.main import build_parser


def parsed(line):
    return build_parser().parse_args(join_negative_values(shlex.split(line)))


@pytest.mark.parametrize(
    "typed",
    [
        *("2400000", "2.4e6", "2.4E+06", "2.4M", "2.4m", "2400k", "2400K", "0.0024G", "2M4"),
        *("2.4MHz", "'2.4 MHz'", "2.4 MHz", "2.4 mhz", "2.4MS/s", "2.4 MSa/s", "2.4Msps"),
        *("2,4M", "2,4 MHz", "2,400,000", "2.400.000", "'2 400 000'", "2_400_000", "2,400.0k"),
        "'2.4\u00a0MHz'",
    ],
)
def test_a_rate(typed, capsys):
    options = parsed(f"analyze --rate {typed} a")
    assert (options.rate, options.files, capsys.readouterr().err) == (2.4e6, ["a"], "")


@pytest.mark.parametrize(
    ("typed", "name", "value"),
    [
        ("--gamma 10%", "gamma", 0.1),
        ("--gamma 12,5 %", "gamma", 0.125),
        ("--gamma 0,125", "gamma", 0.125),
        ("--rate 250,000", "rate", 250e3),
        ("--rate 2.048M", "rate", 2.048e6),
        ("--freq 433.92M", "frequency", 433.92e6),
        ("--frequency=433,92 MHz", "frequency", 433.92e6),
        ("--carrier -12 kHz", "carrier", -12e3),
        ("--carrier \u221212k", "carrier", -12e3),
        ("--symbol-rate 9.6kBd", "symbol_rate", 9600),
        ("--duration 50 ms", "duration", 0.05),
        ("--start 2min", "start", 120),
        ("--window 64k", "window", 64000),
        ("--format sc16", "format", "cs16"),
        ("--format CI16_LE", "format", "cs16"),
        ("--format fc32", "format", "cf32"),
        ("--format complex64", "format", "cf32"),
        ("--format ri8", "format", "s8"),
    ],
)
def test_other_values(typed, name, value):
    assert getattr(parsed(f"analyze a {typed}"), name) == value


@pytest.mark.parametrize("command", ["analyze a", "cumulants a", "compress a b"])
@pytest.mark.parametrize("flag", ["--freq", "--frequency"])
def test_both_names_of_the_frequency(command, flag):
    assert parsed(f"{command} {flag} 7.1MHz").frequency == 7.1e6


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [
        ("--rate 1,024k", "may mean 1.024 or 1024"),
        ("--freq 433,920", "may mean 433.920 or 433920"),
        ("--freq 433_92M", "not a frequency"),
        ("--rate 2.4dB", "not a frequency"),
        ("--rate 1e999", "not a frequency"),
        ("--rate nan", "not a frequency"),
        ("--duration 5MHz", "not a time"),
        ("--gamma 10", "10%"),
        ("--format ci16_be", "invalid choice"),
    ],
)
def test_a_doubtful_value_is_refused(cli, typed, complaint):
    outcome = cli(f"analyze a {typed}")
    assert outcome.status == 2
    assert complaint in outcome.err.splitlines()[-1]


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("--rate 2.4", "2.4M"),
        ("--rate 250", "250k"),
        ("--freq 433.92", "433.92M"),
        ("--rate 2400000M", "unusually high"),
        *((typed, None) for typed in ("--rate 1", "--rate 375Hz", "--rate 8000", "--freq 0")),
    ],
)
def test_an_implausible_value_gets_a_warning(typed, advice, capsys):
    parsed(f"analyze a {typed}")
    warning = capsys.readouterr().err
    assert advice in warning if advice else not warning


def test_a_file_that_is_named_like_a_unit_stays_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ms").touch()
    assert parsed("analyze --duration 2 ms").files == ["ms"]
