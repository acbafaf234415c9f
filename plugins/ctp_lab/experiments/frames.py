"""Results as data frames, and as Parquet."""

import csv
import itertools
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ctp_lab.experiments.results_file import COLUMNS, FORMAT, HEADERS, STORED, encode
from ctp_spec.files import replacing
from ctpcore import InputError, MissingExtra

if TYPE_CHECKING:
    import pandas as pd

_BATCH = 20_000
_ROUNDED = r"\d([.,]\d+)?[eE]\+\d+"
_TYPES: dict[type, Any] = {int: "Int64", float: "float64", str: "string"}


def parquet() -> Any:
    """The module `pyarrow.parquet`."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise MissingExtra.of("Parquet", "parquet") from None
    return pyarrow.parquet


def _typed(cells: "pd.DataFrame", comma: bool) -> "pd.DataFrame":
    import pandas as pd

    columns = {}
    for name, kind in STORED[_version_of(cells)].items():
        if name not in cells:
            raise InputError(f"it is not a results file: it has no column {name!r}")
        texts = cells[name].astype("string")
        if kind is str or name == "seed":
            texts = texts.str.removeprefix("'")
        if kind is str:
            columns[name] = texts
            continue
        if name == "seed" and (rounded := texts.str.fullmatch(_ROUNDED, na=False)).any():
            warnings.warn("a spreadsheet has rounded seeds; they are read as missing", stacklevel=1)
            texts = texts.mask(rounded)
        values = []
        for row, text in texts.fillna("").items():
            plain = (text.replace(",", ".") if comma else text).strip().removesuffix(".0")
            try:
                values.append(kind(plain) if plain else None)
            except ValueError:
                raise InputError(f"row {row + 2}: {name} is {text!r}, not a number") from None  # type: ignore[operator]
        columns[name] = pd.Series(values, cells.index, _TYPES[kind])
    return pd.DataFrame(columns)


def csv_batches(file: Path) -> Iterator["pd.DataFrame"]:
    """A CSV file in typed parts. It may have been through a spreadsheet."""
    import pandas as pd

    with file.open("rb") as content:
        start = content.read(4096)
    encoding = "utf-16" if start.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    delimiter = max(",;\t", key=start.decode(encoding, "ignore").lstrip().partition("\n")[0].count)
    try:
        with pd.read_csv(
            file, sep=delimiter, dtype=str, keep_default_na=False, encoding=encoding,
            chunksize=_BATCH, skipinitialspace=True,
            compression=None, index_col=False,
        ) as parts:  # fmt: skip
            for part in parts:
                part = part.rename(columns=lambda name: name.strip().lower())
                yield _typed(part[(part.fillna("") != "").any(axis=1)], comma=delimiter != ",")
    except UnicodeError:
        raise InputError("it is not UTF-8; save it as CSV UTF-8") from None
    except (pd.errors.ParserError, pd.errors.EmptyDataError, csv.Error) as error:
        raise InputError(f"it is not a results file: {error}") from None


def parquet_batches(file: Path) -> Iterator["pd.DataFrame"]:
    """A Parquet file in typed parts."""
    try:
        stored = parquet().ParquetFile(file)
        if missing := [name for name in COLUMNS if name not in stored.schema_arrow.names]:
            raise ValueError(f"it has no column {missing[0]!r}")
        for batch in stored.iter_batches(_BATCH):
            kinds = STORED[_version_of(part := batch.to_pandas())]
            yield part.astype({name: _TYPES[kind] for name, kind in kinds.items()})
    except MissingExtra:
        raise
    except ValueError as error:
        raise InputError(f"it is not a results file: {error}") from None


def _version_of(part: "pd.DataFrame") -> int:
    return FORMAT if "sources" in part else 1


def convert(source: Path, target: Path) -> None:
    """Write a finished CSV file as Parquet. The target appears whole, or not at all."""
    import pyarrow as pa

    kinds = {int: pa.int64(), float: pa.float64(), str: pa.string()}
    first = next(parts := csv_batches(source))
    schema = pa.schema([(name, kinds[kind]) for name, kind in STORED[_version_of(first)].items()])
    with replacing(target) as copy, parquet().ParquetWriter(copy, schema) as writer:
        for part in itertools.chain([first], parts):
            writer.write_table(pa.Table.from_pandas(part, schema, preserve_index=False))


def expand(source: Path, target: Path) -> None:
    """The inverse of `convert`."""
    with replacing(target) as copy, copy.open("wb") as stream:
        for part in parquet_batches(source):
            version, cells = _version_of(part), part.astype(object).mask(part.isna(), None)
            stream.write(b"" if stream.tell() else HEADERS[version])
            stream.write(encode(cells.to_dict("records"), version))  # type: ignore[arg-type]
        if not stream.tell():
            raise InputError("it holds no games")


def read_results(file: str | os.PathLike[str]) -> "pd.DataFrame":
    """A results file, CSV or Parquet, as a data frame with one row for each game."""
    import pandas as pd

    with (path := Path(file)).open("rb") as content:
        batches = parquet_batches if content.read(4) == b"PAR1" else csv_batches
    try:
        if not (parts := list(batches(path))) or not len(frame := pd.concat(parts)):
            raise InputError("it holds no games")
        if frame["format"].isna().any():
            row = frame.index[frame["format"].isna()][0]
            raise InputError(f"row {row + 2} is cut short; run the sweep again to finish it")
        for version in set(frame["format"]) - STORED.keys():
            raise InputError(f"format {version} is unknown; this release reads 1 to {FORMAT}")
    except InputError as error:
        error.args = (f"{file}: {error}",)
        raise
    if "wrong_way_steps" not in frame:
        frame["wrong_way_steps"] = pd.Series(dtype=_TYPES[int])
    return frame.drop(columns="sources", errors="ignore").reset_index(drop=True)
