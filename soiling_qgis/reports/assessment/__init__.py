"""The site assessment report: a first page that stands alone, and then the evidence."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ...assessment.result import Assessment
from ...core.feedback import Feedback
from ..page import Page
from .evidence import add_evidence, add_record
from .first_page import add_first_page
from .method import add_method, add_sources
from .sites import add_sites
from .summary import answers, ranked


def write_assessment_report(
    path: str | Path,
    assessment: Assessment,
    title: str,
    inputs: Mapping[str, str],
    feedback: Feedback,
) -> None:
    """``inputs`` is listed at the end, with the versions."""
    page = Page(title)
    table = ranked(answers(assessment))
    with page.own_sheet():
        add_first_page(page, assessment, table)
    add_sites(page, assessment, table, feedback.part(0, 0.6))
    add_evidence(page, assessment, feedback.part(0.6, 1))
    add_method(page, assessment)
    add_record(page, assessment, inputs)
    add_sources(page, assessment, inputs)
    page.write(path)
