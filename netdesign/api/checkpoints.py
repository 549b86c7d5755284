"""The best plan of a running solve, kept in a file that outlasts a kill."""

import json
import threading
import time
from collections.abc import Callable
from functools import cached_property
from typing import Self

from netdesign.api.certificates import checked
from netdesign.errors import NetdesignError
from netdesign.files import StrPath, write_atomically
from netdesign.plan import Plan
from netdesign.registry import Registry
from netdesign.scenario import Scenario
from netdesign.verify import plan_faults
from netdesign.verify.work import Work

_SHORTEST_PAUSE, _LONGEST_PAUSE = 2.0, 25.0  # the second leaves time to write within every 30 s
_PAUSE_PER_SECOND_SPENT = 50  # keeps the cost to 2% of one thread
_SECONDS_PER_DEMAND = 1e-5  # to put the scenario into JSON, which is done once
_MOST_CHECKING_SECONDS = _LONGEST_PAUSE / _PAUSE_PER_SECOND_SPENT
_UNVERIFIED = "this checkpoint has passed the solver's own check only; run `netdesign verify` before you rely on it"


class Checkpoints:
    """Writes the latest plan that it was told of, from a thread of its own, so that no stage can hold it up."""

    def __init__(self, path: StrPath, scenario: Scenario, registry: Registry, notify: Callable[[str], None]) -> None:
        self._path, self._scenario, self._registry, self._notify = path, scenario, registry, notify
        self._latest: Callable[[], Plan] | None = None
        self._told: set[str] = set()
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._keep, name="netdesign-checkpoints", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def update(self, plan: Callable[[], Plan]) -> None:
        """Take a way to get the best plan. It is called only when a checkpoint is due."""
        self._latest = plan

    def _keep(self) -> None:
        written = None
        spent = _SECONDS_PER_DEMAND * sum(map(len, self._scenario.traffic.values()))
        while not self._ended.wait(min(max(_PAUSE_PER_SECOND_SPENT * spent, _SHORTEST_PAUSE), _LONGEST_PAUSE)):
            latest, began = self._latest, time.thread_time()
            if latest is None or latest is written:
                continue
            try:
                self._write(latest())
                written = latest
            except Exception as error:  # the solve matters more than its checkpoint
                cause = str(error) if isinstance(error, NetdesignError) else f"{type(error).__name__}: {error}"
                if cause not in self._told:
                    self._told.add(cause)
                    self._notify(f"no checkpoint was written: {cause}")
            spent = time.thread_time() - began

    def _write(self, plan: Plan) -> None:
        if plan.backbone and Work(plan.scenario).check > _MOST_CHECKING_SECONDS:
            marked = plan.backbone.model_copy(update={"notices": (*plan.backbone.notices, _UNVERIFIED)})
            plan = plan.model_copy(update={"backbone": marked})
        else:
            plan, faults = checked(plan, lambda own: plan_faults(own, self._registry, effort=0), lambda _: None)
            if faults:
                raise NetdesignError(f"the plan failed the independent check: {faults[0]}")
        scenario = self._scenario_text if plan.scenario is self._scenario else json.dumps(plan.scenario.to_data())
        results = plan.model_dump_json(exclude={"scenario"}, exclude_none=True)
        write_atomically(self._path, f'{results.removesuffix("}")},"scenario":{scenario}}}\n')

    @cached_property
    def _scenario_text(self) -> str:
        return json.dumps(self._scenario.to_data())
