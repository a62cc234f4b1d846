import numpy as np
import pytest
from scipy.stats import chi2_contingency

from herdpulse.methods.correspondence import correspondence_analysis

TABLE = np.random.default_rng(0).integers(1, 100, (6, 4)).astype(float)


def test_the_inertias_fall_and_sum_to_chi_squared_over_the_total():
    inertia = correspondence_analysis(TABLE).inertia
    assert list(inertia) == sorted(inertia, reverse=True)
    assert inertia.sum() == pytest.approx(chi2_contingency(TABLE).statistic / TABLE.sum())


def test_each_row_lies_at_the_centre_of_the_columns_that_it_holds():
    rows, columns, inertia = correspondence_analysis(TABLE)
    profiles = TABLE / TABLE.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(rows, profiles @ columns / np.sqrt(inertia))
    assert (columns[-1] > 0).all()


def test_an_empty_row_has_no_point_and_moves_no_other():
    padded = correspondence_analysis(np.vstack([np.zeros(4), TABLE]))
    assert np.isnan(padded.rows[0]).all()
    np.testing.assert_allclose(padded.columns, correspondence_analysis(TABLE).columns)


@pytest.mark.parametrize(
    "table", [[1, 2], [[1, -1], [2, 2]], [[1, np.nan], [2, 2]], [[1, 2]], [[]]]
)
def test_what_is_no_table_of_counts_is_refused(table):
    with pytest.raises(ValueError, match="table"):
        correspondence_analysis(table)
