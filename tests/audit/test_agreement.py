"""What may differ between two computers that agree."""

import pandas as pd
import pytest
from dalyflow.audit.agreement import same_but_for_last_digits


@pytest.mark.parametrize(
    ("keys", "last", "agrees"), [("xxy", 3 + 1e-12, True), ("xyy", 3.0, False), ("xxy", 3.001, False)]
)
def test_derived_rows_may_have_other_keys_if_the_same_rows_share_one(tmp_path, keys, last, agrees):
    one, other = (tmp_path / name / "derived.parquet" for name in ("one", "other"))
    for path, columns in ((one, [list("aab"), [1.0, 2.0, 3.0]]), (other, [list(keys), [1.0, 2.0, last]])):
        path.parent.mkdir()
        pd.DataFrame(dict(zip(("key", "value"), columns, strict=True))).to_parquet(path)
    assert same_but_for_last_digits(one, other) == agrees
