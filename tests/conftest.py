import importlib.util
import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
IN_CI = os.environ.get("CI") == "true"

if importlib.util.find_spec("qgis") is None:
    collect_ignore = ["plugin"]


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values beside the checkout."""
    if not SHARED.is_dir():
        (pytest.fail if IN_CI else pytest.skip)("the real data in ../shared is absent")
    return SHARED


@pytest.fixture
def log():
    """A library Feedback, as ``log.feedback``, that keeps ``log.infos`` and ``log.warnings``."""
    from types import SimpleNamespace

    from soiling_qgis.core.feedback import Feedback

    infos, warnings = [], []
    feedback = Feedback(info=infos.append, warn=warnings.append)
    return SimpleNamespace(feedback=feedback, infos=infos, warnings=warnings)
