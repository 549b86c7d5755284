"""The base model and the field types of the scenario format."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

Location = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""


class Model(BaseModel):
    """Frozen, and strict about unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_by_name=True,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def _whole(value: Any) -> Any:
    """Let `1e3` stand for 1000."""
    if isinstance(value, str) and "e" in value.lower():
        try:
            return float(value)
        except ValueError:
            pass
    return value


def _both_ways(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


def _has_a_metric(weights: tuple[int, int]) -> tuple[int, int]:
    """One direction may leave a LAN, at 0. The other leaves a router."""
    if not any(weights):
        raise ValueError("must be at least 1, not 0; routers have no metric of 0")
    return weights


def names_as_mapping(value: Any) -> Any:
    """Let `[a, b]` and `{a: , b: }` stand for `{a: {}, b: {}}`."""
    if isinstance(value, list | tuple) and all(isinstance(name, str | int) for name in value):
        return {name: {} for name in value}
    if isinstance(value, dict):
        return {name: {} if fields is None else fields for name, fields in value.items()}
    return value


MOST_UNITS = 10**9
NEVER_USED = 2**24 - 1
"""Routers leave a direction with this weight out of their paths (RFC 5305, section 3)."""

Id = Annotated[str, Field(min_length=1)]
Amount = Annotated[float, Field(ge=0, le=1e30)]
Count = Annotated[int, Field(ge=0, le=MOST_UNITS), BeforeValidator(_whole)]
Positive = Annotated[int, Field(ge=1, le=10**9), BeforeValidator(_whole)]
Weight = Annotated[int, Field(ge=1, le=2**24 - 1), BeforeValidator(_whole)]
AmountPerDirection = Annotated[tuple[Amount, Amount], BeforeValidator(_both_ways)]
WeightOrZero = Annotated[int, Field(ge=0, le=2**24 - 1), BeforeValidator(_whole)]
WeightPerDirection = Annotated[
    tuple[WeightOrZero, WeightOrZero], BeforeValidator(_both_ways), AfterValidator(_has_a_metric)
]
