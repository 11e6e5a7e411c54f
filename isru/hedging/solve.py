"""From a scenario and its futures to an audited hedge: one ``Model`` for each future, and the rows that tie them."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from os import PathLike
from typing import Any

from pydantic import TypeAdapter, ValidationError

from isru.api import DIAGNOSIS_SECONDS, MOST_RULES_TRIED, Job, versions
from isru.diagnosis import reachability as diagnosis
from isru.errors import AuditError, InputError, SolverError
from isru.hedging.audit import disagreements
from isru.hedging.futures import Futures, load_futures
from isru.hedging.nonanticipativity import Start, Ties
from isru.hedging.result import Hedge, Outcome
from isru.milp.state import Watch, within_gap
from isru.model.interface import Model
from isru.plan import Plan
from isru.scenario import Scenario, money
from isru.solver.optimiser import optimise
from isru.solver.options import Options
from isru.solver.problem import Answer, Task

JOINT_SHARE = 0.85  # of the hedge's time, for all the futures together; the rest is for each by itself
MOST_EXPLAINED = 3  # of the futures that cannot be met


def hedge(
    scenario: Scenario,
    futures: Any,
    *,
    values: bool = False,
    gap: float = 1e-4,
    time_limit: float | None = None,
    threads: int = 1,
    solver: str = "HIGHS",
    formulation: str = "tuned",
    seed: int = 0,
    progress: bool | None = None,
) -> Hedge:
    """Find a plan for each future, at the least expected cost, such that all agree until the future is known.

    ``futures`` is a futures file, or a mapping with the same keys. ``values=True`` also finds the value of hedging
    and of knowing in advance, for which it keeps a third of the ``time_limit``. The rest is as in :func:`solve`.
    """
    started = time.monotonic()
    options = Options(gap, time_limit, threads, solver, formulation, seed)
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"hedge needs a Scenario, not {type(scenario).__name__}; read a file with isru.load"
        )
    if not isinstance(futures, Futures | Mapping | str | PathLike):
        raise InputError(
            f"futures: must be a file, or a mapping with its keys; got {type(futures).__name__}"
        )
    try:
        values = TypeAdapter(bool).validate_python(
            values
        )  # papermill passes false as text
    except ValidationError:
        raise InputError(f"values: must be true or false; got {values!r}") from None
    futures = (
        futures if isinstance(futures, Futures) else load_futures(futures, scenario)
    )

    job = Job(options, started + (options.time_limit or math.inf), None, 0.0)
    with job.console.running(progress):
        hedging = Hedging(job, scenario, futures)
        hedged = hedging.best(share=2 / 3 if values else 1.0)
        if hedged.status == "infeasible":
            hedged = hedging.explained(hedged)
        if hedged.found and values:
            hedged = hedging.compared(hedged)
    plans = {  # a bound, a gap and warnings belong to the whole
        name: Plan(
            plan.scenario,
            hedged.status,
            plan.total_cost_usd,
            None,
            plan.tables,
            options={"future": name},
        )
        for name, plan in hedged.plans.items()
    }
    record: dict[str, Any] = {"options": asdict(options), "versions": dict(versions())}
    return replace(
        hedged,
        plans=plans,
        seconds=time.monotonic() - started,
        interrupted=job.console.interrupted,
        **record,
    )


class Hedging:
    """The searches of one call."""

    def __init__(self, job: Job, scenario: Scenario, futures: Futures) -> None:
        self.job, self.scenario, self.futures = job, scenario, futures
        self.frameworks = {
            name: Model(future).framework for name, future in futures.scenarios.items()
        }
        self.ties = Ties(list(self.frameworks.values()), futures.known_on_day)

    def best(self, share: float) -> Hedge:
        deadline = self._after(share)
        joint_deadline = self._after(share * JOINT_SHARE)
        answer = self._together(
            self.ties, list(self.frameworks), self.job.options.gap, joint_deadline
        )
        hedged = Hedge(
            self.scenario, self.futures, answer.status, warnings=answer.notes
        )
        if answer.status == "no_plan":
            return replace(
                hedged,
                warnings=(
                    *answer.notes,
                    diagnosis.what_to_try(self.scenario, answer.interrupted),
                ),
            )
        if not answer.plans:
            return hedged
        plans = self._finished(
            hedged,
            dict(zip(self.frameworks, answer.plans, strict=True)),
            answer,
            deadline,
        )
        return self._improved(hedged, plans, answer.lower_bound_usd)

    def _improved(
        self, hedged: Hedge, plans: dict[str, Plan], bound: float | None
    ) -> Hedge:
        """With these plans, which agree, if they are cheaper; and with this bound, if it is higher."""
        cost = hedged.expected(
            {name: plan.total_cost_usd for name, plan in plans.items()}
        )
        if cost is not None and (
            hedged.total_cost_usd is None or cost < hedged.total_cost_usd
        ):
            notes = [
                *hedged.warnings,
                *(note for plan in plans.values() for note in plan.warnings),
            ]
            hedged = replace(
                hedged,
                total_cost_usd=cost,
                plans=plans,
                warnings=tuple(dict.fromkeys(notes)),
            )
        if bounds := [
            usd for usd in (hedged.lower_bound_usd, bound) if usd is not None
        ]:
            cost = hedged.total_cost_usd or 0.0
            proved = max(bounds) >= within_gap(cost, self.job.options.gap)
            status = "optimal" if proved else hedged.status
            hedged = replace(
                hedged, status=status, lower_bound_usd=min(max(bounds), cost)
            )
        return hedged

    def _finished(
        self, hedged: Hedge, plans: dict[str, Plan], answer: Answer, deadline: float
    ) -> dict[str, Plan]:
        """Within a gap on the expected cost, an unlikely future's plan could be poor. So each gets its best ending."""
        start = self.ties.start_of(list(self.frameworks.values()))
        cost = (
            hedged.expected({name: plan.total_cost_usd for name, plan in plans.items()})
            or 0.0
        )
        slack = (
            math.inf
            if answer.lower_bound_usd is None
            else cost - answer.lower_bound_usd
        )
        better = dict(plans)
        for done, (name, plan) in enumerate(plans.items()):
            own_cost = plan.total_cost_usd or 0.0
            if slack > self.futures.probabilities[name] * max(
                self.job.options.gap, 1e-9
            ) * abs(own_cost):
                with suppress(SolverError, AuditError):  # the plan in hand will do
                    again = self._alone(
                        name, start, self._after(1 / (len(plans) - done), deadline)
                    )
                    if (
                        again.total_cost_usd is not None
                        and again.total_cost_usd < own_cost
                    ):
                        better[name] = again
        return plans if disagreements(better, self.futures.known_on_day) else better

    def compared(self, hedged: Hedge) -> Hedge:
        """Adds each future's cost if it is foreseen, and if the start is that of the plan for the likeliest."""
        likeliest, names = hedged.likeliest, list(self.frameworks)
        turns = (self._after(min(2 / left, 1)) for left in range(2 * len(names), 0, -1))
        foreseen = {likeliest: self._alone(likeliest, None, next(turns))}
        start = (
            self.ties.start_of([self.frameworks[likeliest]])
            if foreseen[likeliest].found
            else None
        )
        committed = dict(foreseen)
        for name in (name for name in names if name != likeliest):
            foreseen[name] = self._alone(name, None, next(turns))
            committed[name] = (
                self._alone(name, start, next(turns))
                if start
                else Plan(self.scenario, "no_plan")
            )
        if start and (
            faults := disagreements(
                {n: p for n, p in committed.items() if p.found}, hedged.known_on_day
            )
        ):
            raise AuditError(
                "the committed plans failed their audit:\n" + "\n".join(faults)
            )

        def outcomes(plans: dict[str, Plan]) -> dict[str, Outcome]:
            return {
                n: Outcome(
                    plans[n].status, plans[n].total_cost_usd, plans[n].lower_bound_usd
                )
                for n in names
            }

        # The committed plans are one way to hedge, and none beats foresight. A search that was cut short gains by both.
        if hedged.status != "optimal" or hedged.gap:
            foresight = hedged.expected(
                {name: plan.lower_bound_usd for name, plan in foreseen.items()}
            )
            hedged = self._improved(
                hedged, {name: committed[name] for name in names}, foresight
            )
        doubt = f"the plan for '{likeliest}' was not proved best, and the value of hedging is against that plan"
        warnings = hedged.warnings + (doubt,) * (
            foreseen[likeliest].status == "time_limit"
        )
        return replace(
            hedged,
            foreseen=outcomes(foreseen),
            committed=outcomes(committed),
            warnings=warnings,
        )

    def explained(self, hedged: Hedge) -> Hedge:
        """Names the futures that cannot be met even alone, or else some for which no start will do."""
        job = self.job
        if job.options.time_limit is None:
            job.deadline = time.monotonic() + DIAGNOSIS_SECONDS
        alone = {
            name: self._alone(name, None, job.deadline, gap=1.0)
            for name in self.frameworks
        }
        unmet = [name for name, plan in alone.items() if plan.status == "infeasible"]
        causes = [
            f"the future '{name}' cannot be met, even if it is known from the start"
            for name in unmet
        ]
        why = {
            name: job.explained(alone[name], self.frameworks[name], [])
            for name in unmet[:MOST_EXPLAINED]
        }
        causes += [
            f"in '{name}', {cause}"
            for name, plan in why.items()
            for cause in plan.causes
        ]
        warnings = [
            f"in '{name}', {warning}"
            for name, plan in why.items()
            for warning in plan.warnings
        ]
        if any(plan.status == "no_plan" for plan in alone.values()):
            warnings.append(
                "the search was stopped before each future had been tried alone"
            )
        elif not unmet:
            names = ", ".join(f"'{name}'" for name in self._in_conflict())
            day = self.futures.known_on_day
            causes.append(
                f"each future has a plan, but no decisions before day {day:g} suit all of {names}"
            )
        shortfalls = {
            name: plan.shortfalls for name, plan in why.items() if plan.shortfalls
        }
        return replace(
            hedged,
            shortfalls=shortfalls,
            causes=tuple(causes),
            warnings=(*hedged.warnings, *warnings),
        )

    def _in_conflict(self) -> list[str]:
        """Drops each future in turn, for good if the others still have no plan."""
        names = list(self.frameworks)
        for name in names[:MOST_RULES_TRIED]:
            if len(others := [other for other in names if other != name]) > 1:
                ties = Ties(
                    [self.frameworks[other] for other in others],
                    self.futures.known_on_day,
                )
                if (
                    self._together(ties, others, 1.0, self.job.deadline).status
                    == "infeasible"
                ):
                    names = others
        return names

    def _together(
        self, ties: Ties, names: list[str], gap: float, deadline: float
    ) -> Answer:
        def joint_faults(plans: list[Plan]) -> list[str]:
            return disagreements(
                dict(zip(names, plans, strict=True)), self.futures.known_on_day
            )

        probabilities = {
            self.frameworks[name]: self.futures.probabilities[name] for name in names
        }
        task = Task(
            probabilities, ties.rows(), has_rules=True, joint_faults=joint_faults
        )
        return self._search(task, "expected cost", gap, deadline)

    def _alone(
        self, name: str, start: Start | None, deadline: float, gap: float | None = None
    ) -> Plan:
        framework = self.frameworks[name]
        task = Task(
            {framework: 1.0},
            self.ties.holding(framework, start) if start else [],
            has_rules=True,
        )
        title = f"'{name}', from a fixed start" if start else f"'{name}', if foreseen"
        answer = self._search(task, title, gap or self.job.options.gap, deadline)
        return answer.only_plan(framework.flows.scenario)

    def _search(self, task: Task, title: str, gap: float, deadline: float) -> Answer:
        watch = Watch(gap, deadline, self.job.options.seed, self.job.console)
        watch.console.shown = lambda cost: money.format_cost(
            cost, self.scenario.cost_unit
        )
        watch.console.title = f"{title}: "
        if watch.stopped():
            return Answer("no_plan", watch.console.interrupted)
        return optimise(task, self.job.options, watch, tidied=gap < 1)

    def _after(self, share: float, deadline: float = math.inf) -> float:
        """The moment at which this share of the time left is used."""
        now = time.monotonic()
        return now + share * (min(deadline, self.job.deadline) - now)
