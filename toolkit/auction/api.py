"""The auction half's side of ``build``, ``solve`` and ``export``."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.auction.data import Auction
from formulations.auction.deterministic import deterministic_model
from formulations.errors import InputError
from toolkit.auction.case import Case, Priced, Search
from toolkit.auction.catalog import uncertainty_of, variant_of
from toolkit.auction.deterministic import known_volumes
from toolkit.auction.diagnosis import conflict, rule_costs
from toolkit.auction.methods import sample_of, search
from toolkit.auction.options import SCENARIOS, AuctionOptions
from toolkit.auction.outcome import result_of
from toolkit.auction.pricing import check_declared_ranges, priced
from toolkit.auction.replications import MCA_SAMPLE, assess
from toolkit.auction.robust import Robust
from toolkit.auction.stochastic import extensive_form
from toolkit.auction.worst_case import worst_case
from toolkit.results import Result
from toolkit.run import Run, Stopped
from toolkit.solvers.linear import solve_linear, solver_version


def case_of(auction: Auction, options: AuctionOptions, run: Run) -> Case:
    """The case, with the scenarios of ``--history`` in place of the file's."""
    if options.history:
        from toolkit.files.history import read_history

        auction = replace(auction, scenarios=read_history(options.history, auction, run.warn))
    if options.scenarios and options.model != "m":
        run.warn(f"--scenarios has no effect on the model {options.model}; it is for --model m.")
    if options.scenarios and options.model == "m" and auction.scenarios and options.method != "mca":
        run.warn("The given scenarios are used, whatever --scenarios is.")
    return Case.of(auction, options)


def build(auction: Auction, options: AuctionOptions) -> Any:
    run = Run(options.time_limit)
    case = case_of(auction, options, run)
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
    return model


def solve(auction: Auction, options: AuctionOptions, run: Run) -> Result:
    solver_version(options)  # a missing solver should be the first thing said
    case = case_of(auction, options, run)
    share = 0.5 if options.rule_costs or options.assess else 1.0
    found = search(case, run.part(share * run.remaining, "", warns=True))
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


def solve_model(model: Any, auction: Auction, options: AuctionOptions, run: Run) -> Result:
    """Solve a model that the user may have changed. The volumes are read from the model itself."""
    case = Case.of(auction, options)
    method = {"m": "extensive", "ro": "p7"}.get(options.model, "plain")
    found = Search.of(method, model, solve_linear(model, options, run))
    if found.accepted is not None and case.form != "cover":
        found = replace(found, priced=_read_assignment(model, case, found))
    details = _model_details(case, found, run)
    if found.infeasible:
        message = "The model has no solution. Solve the instance itself to test its rules alone."
        details["conflict"] = [{"rule": "model", "message": message, "line": None, "mend": None}]
    return result_of(case, replace(found, details=details), run)


def _read_assignment(model: Any, case: Case, found: Search) -> Priced:
    accepted = found.accepted or ()
    if case.options.model == "m":
        blocks, sample = list(model.scenario.values()), model.sample
    elif case.options.model == "ro":
        # Only the worst vertex binds, so the others' assignments need not be their best.
        robust = Robust(case, Run())
        return worst_case(robust.pricer, robust.within, accepted, Run())
    else:
        blocks, sample = [model.assignment], known_volumes(case)
    volume = [[pyo.value(b.volume[bid.key]) for b in blocks] for bid in case.bids(accepted)]
    spot = [[pyo.value(b.spot[lane]) for b in blocks] for lane in case.auction.lane]
    return priced(case, accepted, sample, np.reshape(volume, (-1, len(blocks))), np.array(spot))


def _model_details(case: Case, found: Search, run: Run) -> dict[str, Any]:
    details, options = dict(found.details), case.options
    if options.model in ("m", "ro"):
        details["base"] = variant_of(case.auction, options).name
    if options.model == "ro" and (within := uncertainty_of(case.auction, options)):
        details["robust"] = vars(within)
        details["worst_case"] = found.priced and case.by_lane(found.priced.demand)
        if within.set == "clt":
            run.warn(
                "The worst case of the clt set puts all volume on one lane, so the award mostly "
                "avoids penalties. For a realistic worst case, use --robust-set budget."
            )
    return details
