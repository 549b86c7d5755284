"""What a plan needs of the routers beside their metrics. It is stated always, and configured only on request."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from netdesign.exporting.deployed import Deployed
from netdesign.exporting.protocols import LIMITS, misfit
from netdesign.exporting.routers.commands import Setting, requests_in
from netdesign.exporting.routers.igp import metric_style_today
from netdesign.exporting.routers.router import Router
from netdesign.text import some

_PORTABLE_NEXT_HOPS = 32  # every bundled platform can be set to this many

_Style = Literal["transition", "wide"]


@dataclass
class Needs:
    """One router's."""

    notes: list[str] = field(default_factory=list)
    """Sentences for the head of its files."""
    unmet: bool = False
    """Whether a router with default settings would forward otherwise than planned."""
    apply: list[str] = field(default_factory=list)
    undo: list[str] = field(default_factory=list)


def needs_of(
    routers: Sequence[Router], deployed: Deployed, *, steps: bool, notice: Callable[[str], None]
) -> dict[str, Needs]:
    needs = {router.name: Needs() for router in routers}
    _next_hops(routers, needs, deployed, steps, notice)
    _wide_metrics(routers, needs, deployed, notice)
    _no_transit(routers, needs, deployed, notice)
    return needs


def style_stages(routers: Sequence[Router], deployed: Deployed) -> Iterator[tuple[_Style, Router, Setting]]:
    """The way to wide metrics, if it is asked for. All routers finish a stage before any starts the next.

    A router that announces only wide metrics is invisible to one that reads only narrow ones (RFC 3787, section 5).
    """
    if not _to_wide(routers):
        return
    left: dict[str | None, tuple[_Style, ...]] = {"wide": (), "transition": ("wide",)}
    for style in left.get(metric_style_today(deployed.scenario), ("transition", "wide")):
        for router in routers:
            if setting := router.vendor.metric_style(style):
                yield style, router, setting


def _to_wide(routers: Sequence[Router]) -> bool:
    return any(requests_in(router.vendor.options).metric_style for router in routers)


def _next_hops(
    routers: Sequence[Router], needs: dict[str, Needs], deployed: Deployed, steps: bool, notice: Callable[[str], None]
) -> None:
    network, short = deployed.network, []
    planned = dict(zip(network.nodes, deployed.most_next_hops().tolist(), strict=True))
    for router in routers:
        own, count = needs[router.name], planned[router.name]
        if steps and network.ecmp:  # on the way, any of its links may tie
            count = max(count, min(len(router.interfaces), _PORTABLE_NEXT_HOPS))
        own.apply += router.vendor.settings(router.protocol, count)
        if own.apply:
            own.undo.append(router.comment("This format gives no undo for its settings"))
        setting = router.vendor.more_next_hops(router.protocol, count)
        if setting and requests_in(router.vendor.options).ecmp:
            own.apply += setting.apply
            own.undo += setting.undo
        elif setting:
            own.unmet = True
            own.notes.append(
                f"NEEDS: forwarding over {count} equal-cost paths, more than by default. "
                "If that is not set up yet, export with --option ecmp=true"
            )
            short.append(router.name)
        elif planned[router.name] > 1:
            own.notes.append(f"NEEDS: forwarding over {planned[router.name]} equal-cost paths, as by default")
    if short:
        notice(
            f"the plan needs more equal-cost paths than the default at {some(short)}. Each file says how many: "
            "check the routers, or add the commands with `--option ecmp=true`"
        )


def _wide_metrics(
    routers: Sequence[Router], needs: dict[str, Needs], deployed: Deployed, notice: Callable[[str], None]
) -> None:
    if not routers or routers[0].protocol != "isis":
        return
    if metric_style_today(deployed.scenario) == "wide":
        if _to_wide(routers):
            notice("the routers have wide metrics already, so the metric style is left as it is")
        return
    if _to_wide(routers) or not misfit(deployed.network, deployed.weights, LIMITS["isis-narrow"]):
        return
    for own in needs.values():
        own.notes.append("NEEDS: wide metrics on every router. Narrow ones refuse a metric above 63, or cut it down")
    notice(
        "these metrics need the wide style on every router, and the files do not set it. If a router is not wide "
        "today, export with `--protocol isis-narrow` to stay narrow, or with `--option metric_style=wide` to change"
    )


def _no_transit(
    routers: Sequence[Router], needs: dict[str, Needs], deployed: Deployed, notice: Callable[[str], None]
) -> None:
    stubs = {node.id for node in deployed.scenario.nodes if not node.transit}
    names = [router.name for router in routers if router.name in stubs]
    if not names:
        return
    how = "max-metric, which still passes traffic that has no other way"
    how = how if routers[0].protocol == "ospf" else "the overload bit"
    for name in names:
        needs[name].notes.append(f"NEEDS: no transit through this router, which this file does not set: {how}")
    notice(f"the plan counts on no transit through {some(names)}. The files do not set that: check for {how}")
