# SPDX-License-Identifier: GPL-3.0-or-later
"""The block descriptions, through GNU Radio Companion's own compiler."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parent.parent
VERSION_1 = ROOT / "tests/data/version-1.sigmf-meta"
BLOCK_IDS = sorted(path.name.split(".")[0] for path in (ROOT / "grc").glob("*.block.yml"))


def compile_flowgraph(path, folder):
    environment = {**os.environ, "HOME": str(folder)}
    command = ["grcc", "-o", folder, path]
    return subprocess.run(command, capture_output=True, text=True, env=environment)


def run_python(*arguments, folder):
    return subprocess.check_output([sys.executable, *arguments], text=True, cwd=folder, timeout=60)


def write_flowgraph(folder, block_id, parameters, inputs, outputs):
    """One block between null sources and sinks of the given GNU Radio types."""

    def block(name, kind, **values):
        return {"name": name, "id": kind, "parameters": values, "states": {"state": "enabled"}}

    def ends(prefix, kind, types):
        names = {"c": "complex", "b": "byte", "i": "byte"}
        return [
            block(f"{prefix}{i}", kind, type=names[t], vlen="8" if t == "i" else "1")
            for i, t in enumerate(types)
        ]

    graph = {
        "options": {"parameters": {"id": "one", "generate_options": "no_gui"}, "states": {}},
        "blocks": [
            block("samp_rate", "variable", value="1e6"),
            block("tested", block_id, **parameters),
            *ends("source", "blocks_null_source", inputs),
            *ends("sink", "blocks_null_sink", outputs),
        ],
        "connections": [[f"source{i}", "0", "tested", str(i)] for i in range(len(inputs))]
        + [["tested", str(i), f"sink{i}", "0"] for i in range(len(outputs))],
        "metadata": {"file_format": 1},
    }
    if block_id == "cthocs_min_distance_classifier":
        graph["blocks"].append(block("strobe", "blocks_message_strobe"))
        graph["connections"].append(["strobe", "strobe", "tested", "cumulants"])
    path = folder / "one.grc"
    path.write_text(yaml.safe_dump(graph))
    return path


VALID = [
    ("analyzer", {}, "c", ""),
    ("analyzer", {"pass_through": "yes", "pulse": "rrc:0.35", "front_end": "off"}, "c", "c"),
    ("delay_lines", {"lags": "[0, 1.5, 0]"}, "c", "cc"),
    ("nu_clock", {}, "", "b"),
    ("sample_and_hold", {"channels": "2", "output": "held"}, "ccb", "cc"),
    ("sample_and_hold", {}, "cb", "ci"),
    ("lag_product", {}, "c", "c"),
    ("cumulant_sink", {"orders": "[(4, 0), (2, 1, [0, 3])]", "taper": "hann"}, "cci", ""),
    ("cumulant_chain", {"mode": "known", "odd_blocks": "False"}, "c", ""),
    ("min_distance_classifier", {"pulse_kind": "rect"}, "", ""),
    ("classifier", {"classes": "{'a': [1, -1], 'b': 'qpsk'}"}, "c", ""),
    ("recording_source", {"path": "a.bin", "sample_format": "cu8", "sample_rate_hz": "1"}, "", "c"),
    ("recording_source", {"path": "a.cu8", "sample_rate_hz": "1", "repeat": "True"}, "", "c"),
    ("compressed_source", {"path": str(VERSION_1), "lags": "[0, 3]"}, "", "cci"),
    ("compressed_sink", {"path": "out", "sample_format": "cs16"}, "c", ""),
    ("signal_source", {"noise": "none", "modulation": "[1, 1j]"}, "", "c"),
]


def test_every_block_has_a_case():
    assert sorted({f"cthocs_{case[0]}" for case in VALID}) == BLOCK_IDS


@pytest.mark.parametrize(("name", "parameters", "inputs", "outputs"), VALID)
def test_generated_code_builds_the_block(tmp_path, name, parameters, inputs, outputs):
    path = write_flowgraph(tmp_path, f"cthocs_{name}", parameters, inputs, outputs)
    for recording in ("a.bin", "a.cu8"):
        (tmp_path / recording).write_bytes(bytes(range(100, 150)))
    assert compile_flowgraph(path, tmp_path).returncode == 0
    # grcc leaves out a block that it cannot find, and still succeeds.
    script = (
        "import one; g = one.one(); g.start(); g.stop(); g.wait(); print(type(g.tested).__name__)"
    )
    assert name in run_python("-c", script, folder=tmp_path).split()


@pytest.mark.parametrize(
    ("name", "parameters", "inputs", "outputs", "complaint"),
    [
        ("nu_clock", {"gamma": "1.5"}, "", "b", "gamma"),
        ("lag_product", {"q": "5"}, "c", "c", "q <= n"),
        ("cumulant_chain", {"orders": "[(4, 0, [0, 1])]"}, "c", "", "len(order[2])"),
    ],
)
def test_asserts_stop_bad_values(tmp_path, name, parameters, inputs, outputs, complaint):
    path = write_flowgraph(tmp_path, f"cthocs_{name}", parameters, inputs, outputs)
    result = compile_flowgraph(path, tmp_path)
    assert result.returncode != 0
    assert complaint in result.stdout


def test_the_example_names_its_signal_in_every_window(tmp_path):
    assert compile_flowgraph(ROOT / "examples/paper_chain.grc", tmp_path).returncode == 0
    assert run_python("paper_chain.py", folder=tmp_path).count("(modulation . qpsk)") == 3
