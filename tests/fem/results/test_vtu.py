import meshio
import numpy as np
import pytest
from support import CONSTRAINED, POISSON, block

from fem.results.files.vtu import write_series


@pytest.mark.parametrize(("shape", "name", "count"), [("q8", "quad8", 4), ("t6", "triangle6", 3)])
def test_nodes_and_components_are_in_vtks_order(tmp_path, shape, name, count):
    write_series((block(shape=shape, stages=[dict(name="Self weight")]).solve().stage()._data,), tmp_path)
    grid = meshio.vtu.read(tmp_path / "00-self-weight.vtu")
    corners, middles = np.split(grid.points[grid.cells_dict[name]], [count], axis=1)
    ahead = np.roll(corners, -1, axis=1)
    assert middles == pytest.approx((corners + ahead) / 2)
    assert np.cross(corners, ahead)[..., 2].sum() / 2 == pytest.approx(100)

    y, k0 = grid.points[:, 1:2], POISSON / (1 - POISSON)
    assert grid.point_data["stress"] == pytest.approx(20 * (y - 10) * [k0, 1, k0, 0, 0, 0], abs=1e-6)
    assert grid.point_data["displacement"] == pytest.approx(10 * y * (y - 20) / CONSTRAINED * [0, 1, 0], abs=1e-10)
