from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def examples():
    return ROOT / "examples"


@pytest.fixture
def endless():
    """A ruler of 40 marks: solutions come at once, and no proof ever does."""
    return {
        "ints": {"mark": {"size": 40, "domain": "0..5000"}},
        "constraints": [
            "all(mark[i-1] < mark[i] for i in 2..40)",
            "all_different(mark[i] - mark[i-k] for k in 1..3, i in k+1..40)",
        ],
        "minimize": "mark[40]",
    }
