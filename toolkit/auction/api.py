"""The auction half's side of ``build``, ``solve`` and ``export``."""

from dataclasses import replace
from typing import Any

from formulations.auction.data import Auction
from formulations.auction.deterministic import deterministic_model
from formulations.errors import InputError
from toolkit.auction import built
from toolkit.auction.analysis.infeasibility import conflict
from toolkit.auction.analysis.rule_costs import rule_costs
from toolkit.auction.analysis.solution_quality import assess
from toolkit.auction.case import Case, Incumbent
from toolkit.auction.catalog import uncertainty_of, variant_of
from toolkit.auction.methods.choice import sample_of, solve_case
from toolkit.auction.methods.robust import Robust
from toolkit.auction.methods.saa import MCA_SAMPLE
from toolkit.auction.methods.stochastic import extensive_form
from toolkit.auction.options import SCENARIOS, AuctionOptions
from toolkit.auction.recourse.evaluator import check_declared_ranges
from toolkit.auction.results import result_of
from toolkit.results import ResultData
from toolkit.runtime.run import Run, Stopped
from toolkit.solvers.linear import solve_linear, solver_version
from toolkit.solvers.program import check_fixed


def build(auction: Auction, options: AuctionOptions) -> Any:
    built.refuse_changes(auction, options, options)
    if options.backups is not None:
        raise InputError("--backups is about a result, and no part of a model; give it to solve")
    run = Run(options.time_limit)
    case = Case.of(auction, options, run)
    try:
        if options.model == "m":
            sample = sample_of(case)
            model = extensive_form(case, sample, run)
            model.sample = sample
            return model
        if options.model == "ro":
            return Robust(case, run).model()
    except Stopped:
        raise InputError("the time limit ended before the model was built") from None
    return deterministic_model(case.auction, case.form)


def exportable(model: Any) -> Any:
    built.refuse_orphaned_costs(model)
    return model


def solve(auction: Auction, options: AuctionOptions, run: Run) -> ResultData:
    solver_version(options)  # a missing solver should be the first thing said
    case = Case.of(auction, options, run)
    share = 0.5 if options.rule_costs or options.assess else 1.0
    found = solve_case(case, run.part(share * run.remaining, "", warns=True))
    details = _model_details(case, found, run)
    if found.infeasible:
        details["conflict"] = conflict(case, run)
    elif found.accepted is not None and found.objective is not None:
        check_declared_ranges(case, found)
        if options.assess:
            size = options.scenarios or (MCA_SAMPLE if options.method == "mca" else SCENARIOS)
            details["assessment"] = assess(case, found.accepted, size, run)
        if options.rule_costs:
            details["rule_costs"] = rule_costs(case, found.objective, found.bound, run)
    return result_of(case, replace(found, details=details), run)


def solve_model(model: Any, auction: Auction, options: AuctionOptions, run: Run) -> ResultData:
    """Solve a model that the user may have changed. The volumes are read from the model itself."""
    built.refuse_changes(auction, model.freightopt.options, options)
    built.refuse_orphaned_costs(model)
    check_fixed(model)
    case = Case.of(auction, options)
    method = {"m": "extensive", "ro": "p7"}.get(options.model, "plain")
    found = Incumbent.of(method, model, solve_linear(model, options, run))
    if found.accepted is not None:
        found = built.with_assignment(model, case, found, run)
    details = _model_details(case, found, run)
    if found.infeasible:
        message = "The model has no solution. Solve the instance itself to test its rules alone."
        details["conflict"] = [{"rule": "model", "message": message, "line": None, "mend": None}]
    return result_of(case, replace(found, details=details), run)


def _model_details(case: Case, found: Incumbent, run: Run) -> dict[str, Any]:
    details, options = dict(found.details), case.options
    if options.model in ("m", "ro"):
        details["base"] = variant_of(case.auction, options).name
    if options.model == "ro":
        within = uncertainty_of(case.auction, options)
        details["robust"] = {"set": within.name, "gamma": within.gamma}
        worst = None if found.objective is None else found.costing
        details["worst_case"] = worst and case.by_lane(worst.demand)
        if within.warning:
            run.warn(within.warning)
    return details
