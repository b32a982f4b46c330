"""The physical model for Python users."""

from .expected import expected_soiling
from .monthly import monthly_soiling
from .plan import cleaning_plan

__all__ = ["cleaning_plan", "expected_soiling", "monthly_soiling"]
