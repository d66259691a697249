"""What pyproject.toml lets pip install."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def versions(lines):
    return {canonicalize_name(one.name): one.specifier for one in map(Requirement, lines)}


DECLARED = versions(tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"])


@pytest.mark.parametrize(
    ("name", "failing", "passing"),
    [
        pytest.param("scipy", "1.15.0", "1.15.3", id="median_filter corrupts the heap"),
        pytest.param("av", "14.1.0", "14.2.0", id="a codec has no canonical_name"),
        pytest.param("defusedxml", "0.7.0", "0.7.1", id="ParseError gets out"),
    ],
)
def test_a_version_that_is_known_to_fail_is_excluded(name, failing, passing):
    assert failing not in DECLARED[name] and passing in DECLARED[name]


def test_the_tested_version_of_every_dependency_is_admitted():
    pins = [line for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines() if not line.startswith("#")]
    tested = {name: pin.version for name, (pin,) in versions(pins).items()}
    assert [name for name, allowed in DECLARED.items() if tested[name] not in allowed] == []
