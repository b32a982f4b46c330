"""The number and dates of washes that earn most in the long run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import SoilingError, counted
from ..core.messages import Message, Remedy
from . import options
from .atlas_rain import AtlasSpans
from .calendar import SLOTS, slot_text
from .climates import Climates
from .gauge_rain import GaugeRain
from .monthly import Portfolio
from .schedule import Scheduler, Spans

MOST_WASHES = 122  # a year: every third day
_SHOWN_PAST_THE_BEST = 3
_AS_GOOD = 0.99  # of the best gain; the fewest washes that earn this much are advised
_KEPT_GAUGES = 6  # whose spans stay in memory
_ENDS = ("low", "high")


@dataclass(frozen=True)
class Prices:
    """The cost of one wash per kW, the price of a kWh in the same currency, and the yearly yield.

    The yield is that of clean modules, in kWh per kW.
    """

    cost_per_kw: float
    price_per_kwh: float
    yield_kwh_kw: float

    def __post_init__(self) -> None:
        if None in (self.cost_per_kw, self.price_per_kwh, self.yield_kwh_kw):
            raise SoilingError(
                Message(
                    "A cleaning plan needs all of {COST_PER_KW}, {PRICE_PER_KWH} and "
                    "{YIELD_KWH_KW}. Set the rest, or clear them."
                )
            )
        options.COST_PER_KW.check(self.cost_per_kw)
        options.PRICE_PER_KWH.check(self.price_per_kwh)
        options.YIELD_KWH_KW.check(self.yield_kwh_kw)

    def net_gain(self, points_saved: float, washes: int) -> float:
        """What so many washes a year earn per kW, if they lower the loss by so many points."""
        earned = points_saved / 100 * self.yield_kwh_kw * self.price_per_kwh
        return earned - washes * self.cost_per_kw


class WashPlan(NamedTuple):
    """The best that a number of washes a year can do."""

    washes: int
    wash_dates: str  # month and day, such as "06-15,08-20"
    loss_pct: float
    net_gain_per_kw: float


class Plans(NamedTuple):
    """Every site's best plan, and those that it was chosen from."""

    sites: pd.DataFrame  # a row per row of the layer
    tried: pd.DataFrame  # ``row`` of the layer, and a ``WashPlan`` for 0, 1, 2, … washes

    def gains(self, ids: np.ndarray) -> pd.DataFrame:
        """The plans that were tried, with each site's id in place of its row."""
        rows = self.tried.row.to_numpy(int)
        return pd.DataFrame({"site_id": ids[rows]}).join(self.tried.drop(columns="row"))


def best_plans(portfolio: Portfolio, prices: Prices) -> Plans:
    """Plan the washes of every site that has a rate."""
    targets, climates = portfolio.targets, portfolio.rain.climates
    fields_by_site: list[dict] = [{} for _ in range(len(targets))]
    all_tried: list[tuple] = []
    gauge_spans = _GaugeSpans()
    for sites in targets.feedback.each(climates.alike(np.isfinite(portfolio.rates[:, 0]))):
        planner = _Planner(climates.take(sites[:1]), gauge_spans, prices)
        for site in sites:
            targets.feedback.check()
            rate, *end_rates = portfolio.rates[site]
            tried = planner.plans(rate, past_the_best=_SHOWN_PAST_THE_BEST)
            all_tried += [(targets.rows[site], *plan) for plan in tried]
            fields_by_site[site] = {
                **_advised(tried)._asdict(),
                "unwashed_loss_pct": tried[0].loss_pct,
                "used_rate_pct_day": 0 - rate,
                **planner.at_the_ends(end_rates),
            }
    table = _as_table(fields_by_site)
    tried_table = pd.DataFrame(all_tried, columns=["row", *WashPlan._fields])
    best_washes = tried_table.washes[tried_table.groupby("row").net_gain_per_kw.idxmax()]
    if count := int((best_washes == MOST_WASHES).sum()):
        targets.feedback.warn(
            f"At {counted(count, 'site')} the search stops at {MOST_WASHES} washes a year, and "
            "more might earn more."
            + Remedy("Check the units of {COST_PER_KW} and {PRICE_PER_KWH}.")
        )
    return Plans(
        sites=portfolio.as_output(table),
        tried=tried_table.sort_values(["row", "washes"], ignore_index=True),
    )


class _GaugeSpans:
    """The ``Spans`` of the gauges that were last used, which neighbouring sites share."""

    def __init__(self) -> None:
        self._spans: dict[int, Spans] = {}

    def of(self, gauge: GaugeRain) -> Spans:
        spans = self._spans.pop(id(gauge), None) or Spans(gauge.history, gauge.weighting.year)
        self._spans[id(gauge)] = spans
        if len(self._spans) > _KEPT_GAUGES:
            del self._spans[next(iter(self._spans))]
        return spans


class _Planner:
    """Plans for the sites of one climate. Below the cap, the best dates suit every rate."""

    def __init__(self, climate: Climates, gauge_spans: _GaugeSpans, prices: Prices) -> None:
        self._climate, self._prices = climate, prices
        self._spans: list[tuple[float, Spans | AtlasSpans]] = [
            (served.shares[0], gauge_spans.of(served.gauge)) for served in climate.gauges
        ]
        # Dirt builds up for no longer than the longest drought, or the year between two washes.
        droughts = [served.gauge.history.dirt_days.max() + 1 for served in climate.gauges]
        if climate.atlas_share[0] > 0:
            cells, weights = climate.corners.nodes[0], climate.corners.weights[0]
            self._spans.append((1.0, AtlasSpans(climate.atlas.take(cells), weights)))
            droughts.append(SLOTS)
        self._longest_build_up = min(max(droughts), SLOTS)
        # Each scheduler is large, so beside the uncapped one only the latest is kept.
        self._schedulers: dict[float, Scheduler] = {}

    def plans(self, rate: float, past_the_best: int) -> list[WashPlan]:
        """From no wash upwards. Each further wash saves less, so the first peak is the best.

        The first wash is the exception: where it seldom rains, the year ends in a wash anyway.
        """
        unwashed_loss = self._climate.year_losses(np.array([rate])).item()
        scheduler = self._scheduler(rate)
        tried = [WashPlan(washes=0, wash_dates="", loss_pct=unwashed_loss, net_gain_per_kw=0.0)]
        for washes in range(1, MOST_WASHES + 1):
            if washes > max(_best(tried).washes + past_the_best, 2):
                break
            schedule = scheduler.best(washes)
            loss = rate * schedule.loss
            plan = WashPlan(
                washes=washes,
                wash_dates=",".join(map(slot_text, schedule.slots)),
                loss_pct=loss,
                net_gain_per_kw=self._prices.net_gain(unwashed_loss - loss, washes),
            )
            tried.append(plan)
        return tried

    def at_the_ends(self, rates: list[float]) -> dict[str, Any]:
        """The fields of the plans at the low and the high end of the interval."""
        fields = {}
        for end, rate in zip(_ENDS, rates):
            if np.isfinite(rate):
                plan = _advised(self.plans(rate, past_the_best=1))
                fields.update({f"{end}_{name}": value for name, value in plan._asdict().items()})
        return fields

    def _scheduler(self, rate: float) -> Scheduler:
        days_to_cap = self._climate.cleaning.cap_pct / rate if rate else np.inf
        if days_to_cap > self._longest_build_up:
            days_to_cap = np.inf
        if days_to_cap not in self._schedulers:
            losses = np.sum([share * spans.losses(days_to_cap) for share, spans in self._spans], 0)
            uncapped = {days: one for days, one in self._schedulers.items() if days == np.inf}
            self._schedulers = {**uncapped, days_to_cap: Scheduler(losses)}
        return self._schedulers[days_to_cap]


def _best(plans: list[WashPlan]) -> WashPlan:
    """Of equal gains, the one with the fewest washes."""
    return max(plans, key=lambda plan: round(plan.net_gain_per_kw, 9))


def _advised(plans: list[WashPlan]) -> WashPlan:
    """The fewest washes that earn nearly as much as the best."""
    enough = _AS_GOOD * _best(plans).net_gain_per_kw
    return next(plan for plan in plans if plan.net_gain_per_kw >= enough)


def _as_table(fields_by_site: list[dict]) -> pd.DataFrame:
    plan_types = dict(zip(WashPlan._fields, ("Int64", object, float, float)))
    types = {
        **plan_types,
        "unwashed_loss_pct": float,
        "used_rate_pct_day": float,
        **{f"{end}_{name}": kind for end in _ENDS for name, kind in plan_types.items()},
    }
    rows = range(len(fields_by_site))
    return pd.DataFrame(fields_by_site, columns=list(types), index=rows).astype(types)
