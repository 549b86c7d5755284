"""Who works when: `auto`, or one named method."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from netdesign.backbone.kinds import BackbonePlugin, Bound, Method, PreferenceSearch
from netdesign.backbone.model.formulation import model_size
from netdesign.backbone.preferring import Preferring
from netdesign.backbone.result.finishing import sample_network, warm_up
from netdesign.backbone.rollout.nearby import search_nearby
from netdesign.backbone.rollout.relaxation import without_safe_rollout
from netdesign.backbone.rollout.search import SafeSteps
from netdesign.backbone.rollout.turns import in_turns
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask, Job
from netdesign.backbone.tree.branch_and_cut import BranchAndCut
from netdesign.errors import InputError, PluginError
from netdesign.features import Feature
from netdesign.network import Network
from netdesign.registry import Registry, last_error, unknown_features
from netdesign.routing.live import LiveRouting
from netdesign.routing.work import routing_work
from netdesign.solving.kernels import Compilation
from netdesign.solving.settings import Settings, available_cores
from netdesign.solving.shared import SharedState

Kind = TypeVar("Kind", bound=BackbonePlugin)
_FIRST_SEARCH = 1e-5  # seconds for each arc, node and state, before a single thread turns to the proof
_SLOW_ROUTING = 0.05  # seconds for all states, from which a short first search may end without a plan
_PATIENCE = 0.2
_COLUMNS_PER_SECOND = 300
_PROOF_SHARE_ALONE = 0.5


class Portfolio:
    """Makes and prepares the plugins that suit a job, and shares them out among the threads."""

    def __init__(self, job: Job, settings: Settings, registry: Registry, compilation: Compilation) -> None:
        self._job, self._settings, self._registry = job, settings, registry
        self._faults: dict[str, str] = {}
        self._notices: list[str] = []
        self._left_out: dict[str, list[str]] = {}  # plugins, by the features that they do not understand
        self.named: Method | None = None
        classes = registry.active(BackbonePlugin)
        if settings.method != "auto":
            self.named = self._named(registry.find(settings.method, Method))
            served = BranchAndCut.name if isinstance(self.named, BranchAndCut) else self.named.name
            bounds = Bound if self.named.role == "search" else ()
            classes = [c for c in classes if served in c.serves or issubclass(c, bounds)]
        else:
            classes = [
                c for c in classes if BranchAndCut.name in c.serves or issubclass(c, Bound) or getattr(c, "role", None)
            ]
        if settings.seeks_preferences and job.network.scenario.prefer:
            classes += registry.active(PreferenceSearch)
        self._tree = self.named if isinstance(self.named, BranchAndCut) else None
        if self.named is None:
            self._tree = self._suitable(BranchAndCut)
            classes = [c for c in classes if self._tree or not c.serves]  # without the tree, its helpers are idle
        self._plugins = [plugin for made in classes if (plugin := self._suitable(made))]
        self._prepare_all(compilation)
        if helped := self._tree or self.named:
            helped.helpers = [plugin for plugin in self._plugins if plugin.serves]

    def _prepare_all(self, compilation: Compilation) -> None:
        """Compile or load all kernels. On a first run, a second process takes the largest meanwhile."""
        plugins = [plugin for plugin in (self.named or self._tree, *self._plugins) if plugin]
        late = [plugin for plugin in plugins if type(plugin)._compile_apart]
        has_spare_core = min(self._settings.threads, available_cores()) > 1
        with compilation.meanwhile(type(late[0])._compile_apart if late and has_spare_core else None):
            if late:  # they repair trees, and a second process need not compile that too
                LiveRouting(sample_network(), sample_network().today)
            warm_up(failures=len(self._job.network.state_names) > 1)
            for plugin in plugins:
                if plugin not in late:
                    self._prepare(plugin)
        for plugin in late:
            self._prepare(plugin)

    def _prepare(self, plugin: BackbonePlugin) -> None:
        try:
            plugin.prepare(self._job.network)
        except (Exception, SystemExit) as error:
            if plugin is self.named:
                raise PluginError(f"method {plugin.name!r} failed: {last_error()}") from error
            self._faults[plugin.name] = last_error()
            self._plugins = [other for other in self._plugins if other is not plugin]
            self._tree = None if plugin is self._tree else self._tree

    def _named(self, method: type[Method]) -> Method:
        plugin = self._registry.make(method)
        unknown = unknown_features(method, self._job.network.scenario)
        try:
            reason = f"it does not understand {unknown}" if unknown else plugin.declines(self._job.network)
        except Exception as error:
            raise PluginError(f"method {method.name!r} failed: {last_error()}") from error
        if reason:
            raise InputError(f"method {method.name!r} does not support this scenario: {reason}")
        return plugin

    def _suitable(self, made: type[Kind]) -> Kind | None:
        unknown = unknown_features(made, self._job.network.scenario)
        try:
            plugin = self._registry.make(made)
            if isinstance(plugin, Method) and not plugin.suits_auto(self._job.network):
                return None
            if unknown:
                if _would_take_part(plugin, self._job.network):
                    self._left_out.setdefault(unknown, []).append(made.name)
                return None
            if reason := plugin.declines(self._job.network):
                if made is BranchAndCut:
                    self._notices.append(f"the network is too large for branch-and-cut, which is skipped: {reason}")
                return None
        except (Exception, SystemExit):
            self._faults[made.name] = last_error()
            return None
        return plugin

    def _methods(self, role: str) -> list[Method]:
        return [plugin for plugin in self._plugins if isinstance(plugin, Method) and plugin.role == role]

    def thread_routines(self, shared: SharedState[Solution]) -> list[Callable[[], None]]:
        for name, cause in self._faults.items():
            shared.fail(name, cause)
        for notice in self._notices:
            shared.notice(notice)
        for unknown, names in self._left_out.items():
            shared.notice(f"left out, for not understanding {unknown}: {', '.join(names)}")
        searches = self._methods("search") if self.named is None else [self.named] * (self.named.role == "search")
        tasks = [BackboneTask(shared, self._job, thread=thread) for thread in range(self._settings.threads)]

        def prove(task: BackboneTask) -> None:
            provers: list[Bound | Method] = [p for p in self._plugins if isinstance(p, Bound)]
            for plugin in sorted([*provers, *self._methods("proof")], key=lambda prover: -prover.priority):
                _call(plugin, task.within(task.remaining * plugin.share))
            if searches and task.best and self._tree and _hopeless(task.network, shared.limit):
                if not task.should_stop():
                    task.notice(
                        "the network is too large for branch-and-cut in this time, so the search takes its turn"
                    )
            elif exact := self._tree or (None if searches else self.named):
                # A tree that adds nothing to the other bounds leaves its core to the search.
                _call(exact, task._while_useful(shared.limit * _PATIENCE) if searches else task)

        def new_searches() -> list[Method]:
            able = (plugin for plugin in searches if Feature.MAX_CHANGES in plugin.understands)
            return [self._registry.make(type(plugin)) for plugin in able]

        def search(thread: int) -> Callable[[BackboneTask], None]:
            own = [plugin if thread == 0 else self._registry.make(type(plugin)) for plugin in searches]

            def run(task: BackboneTask) -> None:
                for number, plugin in enumerate(own):
                    sharing = 1 if plugin.share == 1 else len(own) - number
                    _call(plugin, task.within(task.remaining / sharing))

            if self._job.guard is None:
                return run
            return in_turns(partial(_call, SafeSteps()), partial(search_nearby, new_searches, _call), run)

        def prove_then_search(task: BackboneTask) -> None:
            """What an exact method finds has a safe roll-out by luck only."""
            prove(task.within(task.remaining * _PROOF_SHARE_ALONE))
            search(0)(task)

        preferring = Preferring(
            shared, [type(p) for p in self._plugins if isinstance(p, PreferenceSearch)], self._registry
        )
        if not searches:
            solve = prove_then_search if self._job.guard else prove
            if self.named:
                return [lambda: preferring.after_a_proof(tasks[0], solve)]
            return [lambda: preferring.run(tasks[0], solve, resumes=False)]
        searchers = [search(thread) for thread in range(len(tasks))]

        def routine(number: int) -> None:
            task, run_search = tasks[number], searchers[number]
            if len(tasks) == 1:
                if routing_work(task.network) > _SLOW_ROUTING:  # a first plan before any bound, however long it takes
                    run_search(task.within(task.remaining * _PROOF_SHARE_ALONE)._while_useful(0))
                size = task.network.arcs * len(task.network.nodes) * (10 + len(task.network.state_names))
                run_search(task.within(min(_FIRST_SEARCH * size, task.remaining / 10)))
                prove(task.within(task.remaining * _PROOF_SHARE_ALONE))
            elif number == 1:
                prove(task)
            preferring.run(task, run_search, resumes=True)

        return [lambda number=number: routine(number) for number in range(len(tasks))]  # type: ignore[misc]


def _would_take_part(plugin: BackbonePlugin, network: Network) -> bool:
    """Whether it is worth a note that a plugin does not understand the network."""
    try:
        return not plugin.declines(network)
    except Exception:  # nothing is asked of it here, so this is no fault
        return True


def _hopeless(network: Network, seconds: float) -> bool:
    """Whether a tree would hardly get past its root. The big-M rows of ECMP make it much slower."""
    return model_size(network, 1) * (5 if network.ecmp else 1) > _COLUMNS_PER_SECOND * max(seconds, 10)


def _call(plugin: Method | Bound, task: BackboneTask) -> None:
    if not task.should_stop() and not task._failed(plugin.name):
        with task._calling(plugin.name) as own:
            is_search = isinstance(plugin, SafeSteps) or getattr(plugin, "role", None) == "search"
            plugin.run(own if is_search else without_safe_rollout(own))
