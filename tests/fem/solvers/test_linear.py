import numpy as np
import pytest
from cvxopt import cholmod
from scipy.sparse import csc_array

from fem.solvers.linear import Factor, Singular


def factorised(dense, symmetric):
    sparse = csc_array(np.tril(dense) if symmetric else dense)
    factor = Factor(sparse.indptr, sparse.indices, symmetric)
    factor.factorise(sparse.data)
    return factor


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("shape", [(5,), (1, 5), (2, 5), (5, 5)])
def test_solving_for_one_vector_or_several(symmetric, shape):
    rng = np.random.default_rng(0)
    dense, right = rng.normal(size=(5, 5)), rng.normal(size=shape)
    dense = dense @ dense.T if symmetric else dense
    assert factorised(dense, symmetric).solve(right) == pytest.approx(np.linalg.solve(dense, right.T).T)


@pytest.mark.parametrize("options", [{}, {"supernodal": 0}, {"nmethods": 1}, {"dbound": 1.0}])
def test_a_scripts_own_cholmod_options_hide_no_instability(options, monkeypatch):
    monkeypatch.setattr(cholmod, "options", dict(options))
    with pytest.raises(Singular):
        factorised(np.array([[1.0, 2], [2, 1]]), symmetric=True)
    assert factorised(0.01 * np.eye(2), symmetric=True).solve(np.ones(2)) == pytest.approx([100, 100])
    assert cholmod.options == options


def test_a_singular_unsymmetric_matrix_is_refused():
    with pytest.raises(Singular):
        factorised(np.array([[1.0, 2], [3, 6]]), symmetric=False)
