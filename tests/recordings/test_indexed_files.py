# SPDX-License-Identifier: GPL-3.0-or-later
"""(index, value) samples from a nonuniform sampler."""

import numpy as np
import pytest
from gnuradio import cthocs
from helpers import RATES, assert_same_windows

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

INDICES, VALUES = [0, 7, 1200, 12000], [0.5 - 1j, -1.25 + 2j, 1234.5, 3e-3j]
PLAIN = "0,0.5,-1\n7,-1.25,2\n1200,1234.5,0\n12000,0,3e-3\n"
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


def read_csv(tmp_path, text, encoding="utf-8"):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    recording = cthocs.open_recording(tmp_path / "a.csv", 1)
    indices, (values,) = recording.read_kept(recording.span())
    return indices.tolist(), values


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "index,re,im\r\n" + PLAIN.replace("\n", "\r\n"),
        "n,I,Q\r" + PLAIN.replace("\n", "\r"),
        "sep=;\nMessung in µV;;\nRate;48000\n\nIndex;Real (V);Imag (V)\n" + EUROPEAN + ";;\n",
        EUROPEAN.replace(";", "\t"),
        EUROPEAN.replace("12000", "12.000").replace("1234", "1.234"),
        "# index re im\n" + PLAIN.replace(",", "   "),
        PLAIN.replace(",", " , ").replace("\n", ",\n\n"),
        "".join(f'"{line}"\n'.replace(";", '","') for line in EUROPEAN.split()),
        '0,0.5,-1\n7,-1.25,2\n"1,200","1,234.5",0\n1.2E+04,0,0.003\n',
        ",Q_data,I_data,index\n0,-1,.5,0\n1,2,-1.25,7\n2,0,1234.5,1200\n3,.003,0,12000",
        ",idx,volts\n0,0,.5-1j\n1,7,-1.25+2j\n2,1200,1234.5\n3,12000,.003j",
        "index,value\n0,(0.5-1j)\n7,-1.25 + 2i\n1200,1234.5\n12000.0,0+0.003i\n",
    ],
)
def test_csv_as_people_save_it(tmp_path, text, encoding):
    indices, values = read_csv(tmp_path, text, encoding)
    assert indices == INDICES
    np.testing.assert_array_equal(values, np.complex64(VALUES))


def test_csv_from_numpy_with_complex_indices(tmp_path):
    np.savetxt(tmp_path / "b.csv", np.c_[INDICES, VALUES], delimiter=",")
    indices, values = read_csv(tmp_path, (tmp_path / "b.csv").read_text())
    assert indices == INDICES
    np.testing.assert_array_equal(values, np.complex64(VALUES))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN + "5,1,1\n", "line 5: indices must rise"),
        (PLAIN + "13000,one,1\n", "line 5: 'one'"),
        ("index,re,im\n0,oops\n" + PLAIN[9:], "line 2: 'oops'"),
        ("index,value\n0.001,0.5\n0.002,0.25\n", "line 2: an index"),
        ("index,re,im\n1,0,5,0,25\n", "line 2: there are 5 cells"),
        (PLAIN + "13000,(1.5),1\n", "line 5: '.1.5.'"),
        ("index,magnitude,phase\n" + PLAIN, "name the value columns"),
        ("1,0,5,0,25\n", "5 columns"),
        ("0;0,5\n1;0.5\n", "line 2: '0.5'"),
        ("0;1,234\n1;12\n", "fraction or thousands"),
    ],
)
def test_csv_faults_are_named(tmp_path, text, cause):
    with pytest.raises(cthocs.RecordingError, match=cause):
        read_csv(tmp_path, text)


@pytest.mark.parametrize(
    ("header", "doubt"), [("index,x,y", "y are not"), ("a,b,c", "b and c as I and Q")]
)
def test_a_guess_about_columns_gets_a_warning(tmp_path, header, doubt):
    with pytest.warns(UserWarning, match=doubt):
        assert read_csv(tmp_path, f"{header}\n{PLAIN}")[0] == INDICES


@pytest.fixture
def signal():
    return cthocs.simulate("qpsk", 300_000, snr_db=15, **RATES)


@pytest.mark.parametrize("suffix", ["csv", "npz"])
def test_analysis_of_a_samplers_file(cli, signal, suffix):
    indices, values = cthocs.take_samples(signal, 0.25)
    indices += 10**12
    np.savez_compressed("a.npz", indices=indices, values=values, sample_rate=1)
    np.savetxt("a.csv", np.c_[indices, values.real, values.imag], ["%d", "%.9g", "%.9g"], ",")
    (record,) = cli(f"analyze a.{suffix} --rate 1 --json").records
    assert (record["samples_used"], record["start_s"]) == (len(indices), indices[0])
    assert record["gamma"] == pytest.approx(0.25, rel=0.03)
    assert [found["modulation"] for found in record["signals"]] == ["qpsk"]


@pytest.mark.parametrize("stored_lags", [None, [-2, 0, 3]])
def test_cumulants_of_a_samplers_file_are_the_arrays(tmp_path, signal, stored_lags):
    indices, values = cthocs.take_samples(signal, 0.5, lags=stored_lags)
    lags = {"lags": stored_lags} if stored_lags else {}
    np.savez(tmp_path / "a.npz", index=indices, value=values, **lags)
    recording, orders = cthocs.open_recording(tmp_path / "a.npz", 1), [(3, 1, [3, -2, 0])]
    actual = list(cthocs.estimate_recording(recording, orders, **RATES))
    assert_same_windows(actual, cthocs.estimate(values, orders, indices=indices, **RATES))


def test_a_long_silence_is_a_gap(tmp_path):
    np.savez(tmp_path / "a.npz", [3, 9, 10**15], [1.0, 2.0, 3.0])
    recording = cthocs.open_recording(tmp_path / "a.npz", 1)
    assert recording.is_real
    assert [c.samples for c in recording.captures] == [range(3, 10), range(10**15, 10**15 + 1)]


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"indices": [0, 5, 5], "values": [1, 2, 3]}, "number 3 is 5"),
        ({"indices": [0, 0.5], "values": [1, 2]}, "number 2 is 0.5"),
        ({"indices": [0, 1], "values": [1, 2, 3]}, "one index for each"),
        ({"when": [0, 9], "values": [1, 2]}, "name the array of indices"),
        ({"indices": [0, 9], "volts": [1, 2]}, "--variable"),
    ],
)
def test_npz_faults_are_named(tmp_path, arrays, cause):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(cthocs.RecordingError, match=cause):
        cthocs.open_recording(tmp_path / "a.npz", 1)
