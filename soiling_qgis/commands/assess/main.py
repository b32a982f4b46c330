"""The entry point of ``soiling-assess``."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import SoilingError
from ..console import Console, Wording, say
from .arguments import PROGRAM, parser
from .checks import OutputFiles, check_files, check_flags_are_used


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command; returns its exit status."""
    given = parser().parse_args(arguments)
    outputs = OutputFiles.in_folder(given.out)
    try:
        check_flags_are_used(given)
        check_files(given, outputs)
        lines, written = _assess(given, outputs)
    except SoilingError as error:
        say(f"{PROGRAM}: {error}", sys.stderr)
        return 1
    except OSError as error:
        say(f"{PROGRAM}: Cannot read or write a file ({error}). Check its path.", sys.stderr)
        return 1
    for path in outputs.paths():
        if path not in written and path.exists():
            say(
                f"Warning: {path} does not belong to this report. It is kept, as it was changed, "
                "is an input, or is not ours.",
                sys.stderr,
            )
    for line in [*lines, "", *(f"Wrote {path}" for path in written)]:
        say(line, sys.stdout)
    return 0


def _assess(given: Namespace, outputs: OutputFiles) -> tuple[list[str], list[Path]]:
    """Read, assess and write; returns the summary and the files. It imports the science."""
    from ...assessment.assess import assess
    from ...assessment.money import Money
    from ...estimation.study import EstimationSettings
    from . import inputs
    from .outputs import summary, write_files

    console = Console(is_verbose=given.verbose)
    with console.step(Wording()):
        money = Money.of(
            cost_per_kw=given.cost_per_kw,
            price_per_kwh=given.price_per_kwh,
            yield_kwh_kw=given.yield_kwh_kw,
            size_mw=given.size_mw,
            currency=given.currency,
        )
    if given.document:
        from ...reports.document import load_qt

        load_qt()  # so that its absence costs no time
    candidates = inputs.read_candidates(given, console)
    measured = inputs.read_measured(given, console)
    sources = inputs.read_sources(given, console)
    with console.step(Wording(), doing="Assessing") as feedback:
        settings = EstimationSettings(field="ratio_pct", units="ratio_pct")
        assessment = assess(
            measured,
            candidates,
            settings,
            sources,
            rate_field=given.rate_field,
            washes_field=given.washes_field,
            add_nrel=given.add_nrel,
            state=given.state,
            wash_dates=given.wash_dates,
            money=money,
            years=given.years,
            feedback=feedback,
        )
    with console.step(Wording(), doing="Writing the report") as feedback:
        written = write_files(
            outputs,
            candidates,
            assessment,
            with_package=given.gpkg,
            documents=given.document,
            title=given.title,
            record=inputs.record_of(given, candidates, measured),
            feedback=feedback,
        )
    return summary(assessment), written


if __name__ == "__main__":
    sys.exit(main())
