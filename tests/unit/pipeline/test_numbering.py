import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from herdpulse.pipeline.numbering import distinct


@given(st.lists(st.integers(-20, 20)) | st.lists(st.integers(0, 2**40)))
def test_ids_are_numbered_in_order_whether_they_lie_close_or_far_apart(ids):
    used, index = distinct(np.array(ids, np.int64))
    assert used.tolist() == sorted(set(ids))
    assert used[index].tolist() == ids
