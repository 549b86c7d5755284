"""How a certificate travels from a worker to the plan, and what `verify` says of it."""

from types import SimpleNamespace

from netdesign.plan.phase import Certificate
from netdesign.plan.sentences import trust_in_bound
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState


def test_the_best_certificate_is_kept_and_goes_with_its_sources_bound():
    shared = SharedState(Settings())
    for bound, source in ((5, "a"), (7, "b"), (6, "b")):
        shared.certify(Certificate(bound=bound), source)
    assert "certificate" not in shared.outcome()  # there is no design yet
    shared.improve("design", 10, "search")
    assert (shared.bound, shared.outcome()["certificate"].bound) == (7, 7)
    shared.improve("better design", 6.5, "search")  # which shows that b was wrong
    assert (shared.bound, shared.outcome()["certificate"].bound) == (5, 5)
    shared.certify(Certificate(bound=6), "b")
    shared.certify(Certificate(bound=9), "c")
    assert shared.outcome()["certificate"].bound == 5


def test_verify_says_how_much_of_the_bound_is_certified():
    def said(certified):
        return trust_in_bound(SimpleNamespace(bound=200, certificate=certified and Certificate(bound=certified)))

    assert said(None) == "the bound of 200 has no certificate, and is taken on trust"
    assert said(150) == "of the bound of 200, 150 (75.0%) is certified and 50 is taken on trust"
    assert said(200) == "the bound of 200 is certified in full"
