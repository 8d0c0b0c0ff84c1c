"""What netCDF marks as missing and xarray leaves in: fill values and valid ranges."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import plural
from ..._notes import warned
from ...core import blocks
from ...exceptions import FileReadWarning

#: What a cell that was never written holds. By netCDF's conventions, bytes have no such mark.
_FLOAT_FILL = 9.969209968386869e36
_INTEGER_FILLS = {
    "i2": -(2**15) + 1,
    "u2": 2**16 - 1,
    "i4": -(2**31) + 1,
    "u4": 2**32 - 1,
    "i8": -(2**63) + 2,
    "u8": 2**64 - 2,
}
_RANGE = ("valid_range", "valid_min", "valid_max")
_CODES = ("_FillValue", "missing_value")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")


@dataclass(frozen=True)
class _Marks:
    """The marks of one variable, in the units of its values."""

    codes: tuple[Any, ...]
    low: float
    high: float
    slack: float  # half a step of packed integers, which unpacking cannot round past

    @property
    def bounded(self) -> bool:
        return self.low > -np.inf or self.high < np.inf

    def outside(self, values: Any) -> Any:
        return (values < self.low - self.slack) | (values > self.high + self.slack)

    def may_mark(self, values: Any) -> bool:
        """False if the extremes show that no value is marked, which takes no memory."""
        if not values.size:
            return False
        top = np.fmax.reduce(values, axis=None)
        if float(top) > _FLOAT_FILL / 2:
            return True
        if not (self.codes or self.bounded):
            return False
        ends = np.array([np.fmin.reduce(values, axis=None), top])
        among = any(ends[0] < code < ends[1] for code in self.codes)
        return among or bool(self.find(ends).any())

    def find(self, values: Any) -> Any:
        found = np.zeros(values.shape, dtype=bool)
        if values.dtype.kind == "f" and values.dtype.itemsize > 2:
            # A copy through text keeps only some digits of the fill value.
            found = (values > _FLOAT_FILL * (1 - 1e-6)) & (values < _FLOAT_FILL * (1 + 1e-6))
        for code in self.codes:
            found |= abs(values - code) < self.slack if self.slack else values == code
        return found | self.outside(values) if self.bounded else found

    def blank(self, values: Any) -> Any:
        floats = values if values.dtype.kind == "f" else values.astype(float)
        return np.where(self.find(values), np.nan, floats) if self.may_mark(values) else floats


def _numbers(attribute: Any) -> Any:
    """An attribute as a vector; some writers store its numbers as text."""
    if isinstance(attribute, str):
        text = attribute.lower().replace("d", "e")  # Fortran writes 1.0D20
        return np.array(_NUMBER.findall(text), dtype=float)
    numbers = np.ravel(attribute)
    return numbers if numbers.dtype.kind in "fiu" else np.empty(0)


def _packing(source: Any) -> tuple[float, float]:
    scale, offset = source.get("scale_factor", 1), source.get("add_offset", 0)
    return float(np.ravel(scale)[0]), float(np.ravel(offset)[0])


def _range(array: Any, stored: Any) -> tuple[float, float]:
    """The least and the greatest valid value."""
    attrs, encoding = array.attrs, array.encoding
    ends, both = [-np.inf, np.inf], _numbers(attrs.get("valid_range", ()))
    given = [both[:1], both[1:]]
    if len(both) != 2:
        given = [_numbers(attrs.get(name, ())) for name in _RANGE[1:]]
    scale, offset = _packing(encoding)
    pending_scale, pending_offset = _packing(attrs)  # opened with mask_and_scale=False
    for side, end in enumerate(given):
        if not len(end):
            continue
        if encoding.get("_Unsigned") == "true" and end.dtype.kind == "i":
            end = end.astype(f"u{stored.itemsize}")
        # The conventions want packed units, but a range in floats cannot mean packed integers.
        if stored.kind in "iu" and end.dtype.kind == "f":
            value, sign = (float(end[0]) - pending_offset) / pending_scale, pending_scale
        else:
            with np.errstate(over="ignore"):  # a stored 0.1 must not exceed a bound of 0.1
                end = end.astype(stored) if stored.kind == "f" else end
            value, sign = float(end[0]) * scale + offset, scale
        ends[side ^ (sign < 0)] = value
    return ends[0], ends[1]


def _spellings(attribute: Any, stored: Any) -> list[Any]:
    """The numbers that a variable may hold for some codes, whose type need not be its own."""
    codes = _numbers(attribute)
    if stored.kind == "f":
        written = codes.astype(str).astype(float)  # -99.9 in single precision means -99.9
        with np.errstate(over="ignore"):
            codes = np.unique(np.concatenate([codes, written, written.astype(np.float32)]))
    return list(codes[np.isfinite(codes)])


def _missed_codes(array: Any, stored: Any) -> list[Any]:
    """The codes, unpacked, that xarray compared with numbers of another type, and so left in."""
    encoding, codes = array.encoding, []
    for attribute in (encoding[name] for name in _CODES if encoding.get(name) is not None):
        if np.asarray(attribute).dtype.name == stored.name:
            continue
        for code in _spellings(attribute, stored):
            value = np.array([code])
            # A fraction cannot mean a packed integer. Others are unpacked as the values were.
            if array.dtype.kind == "f" and (stored.kind == "f" or not code % 1):
                with np.errstate(over="ignore"):
                    value = value.astype(array.dtype)
                    value *= np.ravel(encoding.get("scale_factor", 1))[0]
                    value += np.ravel(encoding.get("add_offset", 0))[0]
            codes.extend(value[np.isfinite(value)])
    return codes


def _marks(array: Any) -> _Marks:
    encoding = array.encoding
    stored = np.dtype(encoding.get("dtype", array.dtype))
    scale, offset = _packing(encoding)
    packed = (scale, offset) != (1, 0)
    codes = [code for name in _CODES for code in _spellings(array.attrs.get(name, ()), stored)]
    codes += _missed_codes(array, stored)
    declared = any(source.get("_FillValue") is not None for source in (encoding, array.attrs))
    if "dtype" in encoding and not declared and encoding.get("_Unsigned") != "true":
        fill = _FLOAT_FILL if stored.kind == "f" and packed else _INTEGER_FILLS.get(stored.str[1:])
        if fill is not None:
            codes.append(fill * scale + offset if packed else fill)
    slack = abs(scale) / 2 if packed and stored.kind in "iu" else 0.0
    return _Marks(tuple(codes), *_range(array, stored), slack)


def _tell(message: str, notes: list[str]) -> None:
    notes.append(warned(message, FileReadWarning))


def _as_stored(array: Any) -> Any:
    """The numbers behind dates that xarray has decoded."""
    from xarray.coding.times import encode_cf_datetime

    units, calendar = array.encoding["units"], array.encoding.get("calendar")
    return encode_cf_datetime(array.values, units, calendar, np.dtype(float))[0]


def _mask(array: Any, notes: list[str]) -> Any:
    """The values of one variable with the marked ones missing, or None if it has none."""
    dates = array.dtype.kind == "M" and "units" in array.encoding
    if array.dtype.kind not in "fiu" and not dates:
        return None
    marks = _marks(array)
    name = "the data" if array.name is None else repr(array.name)
    limits = f"the valid range of {marks.low:g} to {marks.high:g}"
    if array.dtype.kind != "f" and not (marks.codes or marks.bounded):
        return None
    values = _as_stored(array) if dates else array.data
    if not blocks.is_dask(values) and not marks.may_mark(values):
        return None
    # Arithmetic drops the encoding and may keep the attributes, which then describe other numbers.
    if marks.bounded and ("dtype" not in array.encoding or marks.low > marks.high):
        if count := int(marks.outside(values).sum()):
            _tell(
                f"Kept {plural(count, 'value')} of {name} outside {limits}, which may not describe "
                "them: it is reversed, or they are not as read from a file. Mask invalid values "
                "with where() before any arithmetic, and delete the attribute.",
                notes,
            )
        marks = _Marks(marks.codes, -np.inf, np.inf, marks.slack)
    rule = "a fill value" + f" or a value outside {limits}" * marks.bounded
    if blocks.is_dask(values):  # counting would cost a pass over the data
        if marks.bounded or marks.codes:
            notes.append(f"In {name}, {rule} counts as missing.")
        return values.map_blocks(marks.blank, dtype=marks.blank(np.empty(0, values.dtype)).dtype)
    found = marks.find(values)
    if not found.any():
        return None
    taken = plural(int(found.sum()), "value")
    remedy = " If that range does not describe them, delete its attribute." * marks.bounded
    _tell(f"Took {taken} of {name} as missing, which netCDF marks by {rule}.{remedy}", notes)
    return np.where(found, np.datetime64("NaT") if dates else np.nan, array.values)


def _replaced(array: Any, values: Any) -> Any:
    """A variable with these values, and without the marks that are now spent."""
    spent = (*_RANGE, *_CODES)
    return array.dims, values, {key: item for key, item in array.attrs.items() if key not in spent}


def mask_coordinates(data: Any, notes: list[str]) -> Any:
    """A DataArray or Dataset with NaN or NaT for the marked values of its dimensions' labels."""
    for dim in data.dims:
        if dim in data.coords and (values := _mask(data[dim], notes)) is not None:
            data = data.assign_coords({dim: _replaced(data[dim], values)})
    return data


def mask_values(data: Any, notes: list[str]) -> Any:
    """A DataArray or Dataset with NaN for its marked values. Dask arrays stay lazy."""
    if hasattr(data, "data_vars"):
        return data.assign({name: mask_values(item, notes) for name, item in data.items()})
    if (values := _mask(data, notes)) is None:
        return data
    masked = data.copy(deep=False, data=values)
    masked.attrs, masked.encoding = _replaced(data, values)[2], {}
    return masked
