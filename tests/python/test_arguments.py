import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from plant import START, C, built_in, run
from scipy import sparse

import sofo

X, Y = np.array([1.0, -1.0, 2.0, 0.0]), np.array([3.0, 1.0, -2.0])

VECTORS = {
    "list": lambda a: a.tolist(),
    "tuple": lambda a: tuple(a.astype(int).tolist()),
    "int": lambda a: a.astype(np.int16),
    "float32": lambda a: a.astype(np.float32),
    "big-endian": lambda a: a.astype(">f8"),
    "object": lambda a: a.astype(object),
    "strided": lambda a: np.repeat(a, 2)[::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "unaligned and read-only": lambda a: np.frombuffer(b"." + a.tobytes(), offset=1),
    "series": lambda a: pd.Series(a, index=range(len(a), 0, -1)),
    "nullable series": lambda a: pd.Series(a, dtype="Int64"),
    "sparse": sparse.coo_array,
}


def after(x, y):
    controller = built_in()
    assert controller.step_measured(x, y) is sofo.Status.OK
    return controller.setpoint


@pytest.mark.parametrize("kind", VECTORS)
def test_vectors(kind):
    assert_array_equal(after(VECTORS[kind](X), VECTORS[kind](Y)), after(X, Y))


@pytest.mark.parametrize(
    "y", [[3, None, -2], np.ma.array(Y, mask=[0, 1, 0]), pd.Series([3, None, -2], dtype="Float64")]
)
def test_other_marks_of_a_missing_reading(y):
    assert_array_equal(after(X, y), after(X, [3, np.nan, -2]))


@pytest.mark.parametrize(
    "convert", [np.asfortranarray, np.float32, np.ndarray.tolist, pd.DataFrame, np.ma.array]
)
def test_dense_matrices(convert):
    assert_array_equal(built_in(sensitivity=convert(C)).sensitivity_dense, C)


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("family", ["matrix", "array"])
def test_sparse_matrices(kind, family):
    matrix = getattr(sparse, f"{kind}_{family}")(C.astype(np.float32))
    assert run(built_in(sensitivity=matrix), 5) == pytest.approx(run(built_in(), 5), rel=1e-13)


def test_unsorted_and_duplicate_entries_are_summed_in_a_copy():
    arrays = [2, 1, 3, 4], [3, 0, 3, 1], [0, 3, 3, 4]
    matrix = sparse.csr_array(tuple(np.array(a) for a in arrays), shape=(3, 4))
    controller = built_in(sensitivity=matrix / 4)
    built_in(sensitivity=matrix)
    assert (matrix.data.tolist(), matrix.indices.tolist(), matrix.indptr.tolist()) == arrays
    dense = np.array([[1, 0, 0, 5], [0, 0, 0, 0], [0, 4, 0, 0]]) / 4
    assert run(controller, 5) == pytest.approx(run(built_in(sensitivity=dense), 5), rel=1e-13)


def test_an_empty_sparse_matrix():
    empty, zeros = sparse.csr_array((3, 4)), np.zeros((3, 4))
    assert_array_equal(run(built_in(sensitivity=empty), 2), run(built_in(sensitivity=zeros), 2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.step_measured(Y, Y), r"x has shape \(3,\).* \(4,\)"),
        (lambda c: c.step_measured(X, Y[:, None]), r"y has shape \(3, 1\).* \(3,\)"),
        (lambda c: c.step_measured(1.0, Y), r"x has shape \(\).* \(4,\)"),
        (lambda c: c.step_measured(X), "y is None"),
        (lambda c: c.step_measured(X + 1j, Y), "x must hold real numbers.*complex"),
        (lambda c: c.step_measured(list("1234"), Y), "x must hold real numbers"),
        (lambda c: c.step_measured([1, [2, 3], 4, 5], Y), "x must hold real numbers"),
        (lambda c: c.set_sensitivity(C.T), r"c has shape \(4, 3\).* \(3, 4\)"),
        (lambda c: c.set_sensitivity(C.ravel()), r"c has shape \(12,\).* \(3, 4\)"),
        (lambda c: c.set_sensitivity(sparse.csr_array(C.T)), r"shape \(4, 3\).* \(3, 4\)"),
        (lambda c: c.set_sensitivity(sparse.csr_array(1j * C)), "real numbers"),
        (lambda c: c.set_projection_inverters(p_max=X), r"p_max has shape \(4,\).* \(2,\)"),
        (lambda c: c.set_limits([1.0]), r"lower has shape \(1,\).* \(3,\)"),
        (lambda c: c.set_step_size(X), r"alpha has shape \(4,\).* \(\)"),
        (lambda c: c.set_step_size("fast"), "auto"),
        (lambda c: c.set_step_size(-1), "alpha|step size"),
        (lambda c: c.set_delay(-1), "at least 0"),
        (lambda c: c.set_delay(1.5), "integer"),
        (lambda c: c.set_dither(1, 2**64), "64 bits"),
        (lambda c: c.set_method(2**32), "32 bits"),
        (lambda c: c.set_input_prices(Y), r"prices has shape \(3,\).* \(4,\)"),
        (lambda c: c.set_input_prices(np.nan), "prices"),
        (lambda c: c.set_magnitude_limits([0], [1, 2], 1), r"second has shape \(2,\).* \(1,\)"),
        (lambda c: c.set_magnitude_limits([0], [1], Y), r"radius has shape \(3,\).* \(1,\)"),
        (lambda c: c.set_magnitude_limits([-1], [1], 1), r"first\[0\] is -1"),
        (lambda c: c.set_magnitude_limits([0], [3], 1), "second"),
        (lambda c: c.set_magnitude_limits([0], [1]), "radius is None"),
        (lambda c: c.set_magnitude_limits(radius=1), "first is None"),
        (lambda c: c.set_work_limit(-1), "at least 0"),
        (lambda c: c.set_headroom(Y), r"headroom has shape \(3,\).* \(4,\)"),
        (lambda c: c.set_headroom(-1), "headroom"),
        (lambda c: c.set_levels(1, Y), r"increment has shape \(3,\).* \(4,\)"),
        (lambda c: c.set_levels(-1), "least"),
        (lambda c: c.set_dwell([1, 2, 2.5, 3]), r"steps\[2\] is 2.5.*whole number"),
        (lambda c: c.set_output_delays(-1), r"steps\[0\] is -1"),
        (lambda c: c.set_output_delays([1] * 4), r"steps has shape \(4,\).* \(3,\)"),
        (lambda c: c.set_projection(X), "must be a function"),
        (lambda c: c.set_sensitivity_radial([-1, 0.5], 1, 1, [0, 1], [0] * 3), r"parents\[1\]"),
        (lambda c: c.set_sensitivity_radial([-1], 1, 1, [0, -1], [0] * 3), r"agent_nodes\[1\]"),
        (lambda c: c.set_sensitivity_radial([-1], X, 1, [0, 0], [0] * 3), r"\(4,\).* \(1,\)"),
    ],
)
def test_bad_arguments_are_named_and_change_nothing(call, message):
    controller = built_in()
    before = pickle.dumps(controller)
    with pytest.raises(ValueError, match=message) as caught:
        call(controller)
    assert caught.value.status is sofo.Status.ERROR_ARGUMENT
    assert pickle.dumps(controller) == before


def test_arrays_are_copied_both_ways():
    u = START.copy()
    controller = built_in(setpoint=u)
    u[:] = 7
    controller.setpoint[:] = 7
    kept = controller.setpoint
    run(controller, 1)
    assert not np.array_equal(controller.setpoint, START)
    controller.close()
    assert_array_equal(kept, START)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"alpha": 1}, "no keyword 'alpha'.*step_size"),
        ({"projection_box": (0, 1), "projection_ball": (0, 1)}, "not both"),
        ({"limits": np.array([0, 1])}, "tuple or dict"),
        ({"limits": {"low": 0}}, "low"),
    ],
)
def test_bad_keywords(settings, message):
    with pytest.raises(TypeError, match=message):
        sofo.Controller(2, 2, **settings)
