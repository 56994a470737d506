# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import cthocs, gr
from helpers import RATES, listen, run, source

KNOWN = {"pulse": "rrc:0.35", "amplitude": 0.01}


def one_of_each(length):
    return np.concatenate(
        [
            cthocs.simulate(name, length, cnr_db=12, **RATES, **KNOWN)
            for name in cthocs.PAPER_CLASSES
        ]
    )


@pytest.mark.parametrize("frequencies", [RATES, {}], ids=["known", "search"])
def test_min_distance_names_the_papers_classes(frequencies):
    graph, classifier = gr.top_block(), cthocs.min_distance_classifier(**KNOWN)
    chain = cthocs.cumulant_chain([(4, 2), (4, 0)], gamma=0.1, window_length=2**17, **frequencies)
    graph.connect(source(one_of_each(2**17)), chain)
    graph.msg_connect(chain, "cumulants", classifier, "cumulants")
    verdicts = listen(graph, classifier, "verdict")
    graph.run()
    assert [verdict.modulation for verdict in classifier.results()] == list(cthocs.PAPER_CLASSES)
    bpsk = abs(cthocs.SignalModel("bpsk", **RATES, **KNOWN).cyclic_cumulant(4, 0))
    expected = {"start_sample": 0, "modulation": "bpsk", "feature": pytest.approx(bpsk, rel=0.1)}
    assert pmt.to_python(verdicts()[0]) == expected


def test_min_distance_skips_messages_that_it_cannot_use():
    graph, classifier = gr.top_block(), cthocs.min_distance_classifier()
    chain = cthocs.cumulant_chain([(4, 0)], window_length=100)
    graph.connect(source(np.full(100, np.nan)), chain)
    graph.msg_connect(chain, "cumulants", classifier, "cumulants")
    for junk in (pmt.from_long(3), pmt.make_dict(), pmt.to_pmt({"orders": 1})):
        classifier._post(pmt.intern("cumulants"), junk)
    graph.run()
    assert [verdict.modulation for verdict in classifier.results()] == ["unknown"]


@pytest.mark.parametrize("method", ["likelihood", "paper"])
def test_classifier_block_gives_the_array_decisions(method):
    length, known = 2**16, {"method": method, **RATES, **KNOWN}
    x = one_of_each(length)[:-1000]
    graph, block = gr.top_block(), cthocs.classifier(gamma=0.2, window_length=length, **known)
    graph.connect(source(x), block)
    verdicts = listen(graph, block, "verdict")
    graph.run()

    assert [verdict.modulation for verdict in block.results()] == list(cthocs.PAPER_CLASSES)
    assert block.results()[-1].length == length - 1000
    first = cthocs.Classifier(**known).classify(x[:length], gamma=0.2)
    assert pmt.to_python(verdicts()[0]) == {
        "center_frequency_hz": None,
        "skipped_windows": 0,
        "start_sample": 0,
        "length": length,
        "modulation": "bpsk",
        "confidence": first.confidence,
        "probabilities": first.probabilities,
    }


def test_an_error_in_one_window_does_not_stop_the_rest(monkeypatch):
    classify = cthocs.Classifier.classify

    def fail_first(self, values, indices):
        if indices[0] == 0:
            raise RuntimeError("out of luck")
        return classify(self, values, indices=indices)

    monkeypatch.setattr(cthocs.Classifier, "classify", fail_first)
    block = cthocs.classifier(window_length=2000, history_length=9, **RATES, **KNOWN)
    run(source(one_of_each(2000)), block)
    assert [verdict.start_sample for verdict in block.results()] == [2000, 4000, 6000]
