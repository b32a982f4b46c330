"""What a loss is worth: the prices, the plant's size and the currency."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..core.errors import SoilingError
from ..core.messages import Message
from ..physical.options import PRICE_PER_KWH, YIELD_KWH_KW
from ..physical.plan import Prices
from .options import SIZE_MW


@dataclass(frozen=True)
class Plant:
    """The modules' rated power, what they yield when clean, and the price of their energy."""

    size_mw: float
    price_per_kwh: float
    yield_kwh_kw: float

    def __post_init__(self) -> None:
        SIZE_MW.check(self.size_mw)
        if self.price_per_kwh is None or self.yield_kwh_kw is None:
            raise SoilingError(
                Message(
                    "{SIZE_MW} gives the money that is lost, which needs {PRICE_PER_KWH} and "
                    "{YIELD_KWH_KW} too. Set those, or clear it."
                )
            )
        PRICE_PER_KWH.check(self.price_per_kwh)
        YIELD_KWH_KW.check(self.yield_kwh_kw)

    @property
    def size_kw(self) -> float:
        return 1000 * self.size_mw

    def lost_mwh(self, loss_pct: Any) -> Any:
        """In a year."""
        return loss_pct / 100 * self.size_mw * self.yield_kwh_kw

    def lost_money(self, loss_pct: Any) -> Any:
        """In a year."""
        return 1000 * self.lost_mwh(loss_pct) * self.price_per_kwh


@dataclass(frozen=True)
class Money:
    """``prices`` add a cleaning plan, and a ``plant`` adds totals. ``currency`` is only a label."""

    prices: Prices | None = None
    plant: Plant | None = None
    currency: str = ""

    @classmethod
    def of(
        cls,
        *,
        cost_per_kw: Any,
        price_per_kwh: Any,
        yield_kwh_kw: Any,
        size_mw: float | None,
        currency: str | None = None,
    ) -> Money:
        """From the user's inputs, any of which may be None."""
        plant = None if size_mw is None else Plant(size_mw, price_per_kwh, yield_kwh_kw)
        has_unused_prices = not plant and (price_per_kwh, yield_kwh_kw) != (None, None)
        wants_a_plan = cost_per_kw is not None or has_unused_prices
        prices = Prices(cost_per_kw, price_per_kwh, yield_kwh_kw) if wants_a_plan else None
        return cls(prices, plant, (currency or "").strip())
