"""The FRED-MD and FRED-QD databases of McCracken and Ng."""

import io

import pandas as pd

from sm_vrtrends.io._files import FilePath, decode, existing


def read_fred_md(path: FilePath) -> pd.DataFrame:
    """Read a vintage of FRED-MD, without transforming its series."""
    file = existing(path)
    text = decode(file.read_bytes(), file.name, None, [])
    raw = pd.read_csv(io.StringIO(text), index_col=0)
    if not str(raw.index[0]).lower().startswith("transform"):
        raise ValueError(f"{file.name} has no 'Transform:' row. Read it with read_table.")
    frame = raw.iloc[1:].loc[raw.index[1:].notna()].astype(float)
    frame.index = pd.to_datetime(frame.index, format="%m/%d/%Y")
    frame.attrs["transform"] = {name: int(code) for name, code in raw.iloc[0].items()}
    return frame
