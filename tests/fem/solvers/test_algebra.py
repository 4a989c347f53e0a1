import numpy as np
import pytest
from support import grid_mesh
from threadpoolctl import threadpool_info, threadpool_limits

from fem.solvers.algebra.blas import one_thread
from fem.solvers.algebra.factor import Factor, Singular
from fem.solvers.algebra.pattern import Pattern


def assembled(equations, matrices, size, definite):
    """The factor and the dense matrix of some elements."""
    pattern, dense = Pattern(equations, size), np.zeros((size + 1, size + 1))
    values = np.zeros(pattern.size * (1 if definite else 2))
    for numbers, matrix, positions in zip(equations, matrices, pattern.positions, strict=True):
        np.add.at(values, positions[positions < len(values)], matrix[positions < len(values)])
        np.add.at(dense, (numbers[:, :, None], numbers[:, None, :]), matrix)
    return Factor(pattern, values), dense[:-1, :-1]


@pytest.mark.parametrize("kind", ["definite", "indefinite", "unsymmetric"])
@pytest.mark.parametrize("seed", range(12))
def test_solutions_match_a_dense_solver(kind, seed):
    """A mesh that may fall into pieces, with fixed unknowns, and long elements that repeat an unknown."""
    rng = np.random.default_rng(seed)
    cells = grid_mesh(range(2 + seed), range(12), ("q4", "q8", "t6")[seed % 3]).blocks[0].nodes
    cells = cells[rng.random(len(cells)) < 0.8]
    dofs = (2 * cells[..., None] + np.arange(2)).reshape(len(cells), -1)
    free = np.isin(np.arange(dofs.max() + 1), dofs) & (rng.random(dofs.max() + 1) < 0.9)
    number = np.where(free, np.cumsum(free) - 1, -1)
    equations = [number[dofs], number[rng.choice(dofs.ravel(), (seed % 4 + 1, 3))[:, [0, 1, 2, 2]]]]
    matrices = []
    for numbers in equations:
        random = rng.normal(size=(*numbers.shape, numbers.shape[1]))
        turned = random.transpose(0, 2, 1)
        matrices.append(
            dict(definite=random @ turned + np.eye(numbers.shape[1]), indefinite=random + turned, unsymmetric=random)[
                kind
            ]
        )
    factor, dense = assembled(equations, matrices, free.sum(), kind == "definite")
    right = rng.normal(size=(1 + seed % 3, free.sum()))
    answer = right[:, factor.pattern.order].copy()
    factor.solve(answer)
    assert answer == pytest.approx(np.linalg.solve(dense, right.T).T[:, factor.pattern.order], rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(
    ("matrix", "definite"), [([[1, 2], [2, 1]], True), ([[1, 2], [3, 6]], False), ([[np.nan, 0], [0, 1]], True)]
)
def test_a_matrix_that_cannot_be_factorised_is_refused(matrix, definite):
    with pytest.raises(Singular):
        assembled([np.array([[0, 1]])], [np.array([matrix], dtype=float)], 2, definite)


def test_one_thread_lasts_until_its_last_user_leaves_in_whatever_order():
    def threads():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before, first, second = threads(), one_thread(), one_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == before
