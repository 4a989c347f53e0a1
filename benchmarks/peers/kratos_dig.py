"""The staged dig in Kratos GeoMechanics, by its quasi-Newton method, which is the fastest that converges here.

As in terrafem, the ground balances to 1e-3 of a lift's force on the way, and to the tolerance at its end.
"""

import json
from typing import Any

import KratosMultiphysics as kratos
import KratosMultiphysics.GeoMechanicsApplication as geo
import KratosMultiphysics.LinearSolversApplication
import numpy as np
from KratosMultiphysics.GeoMechanicsApplication.geomechanics_U_Pw_solver import UPwSolver
from KratosMultiphysics.python_linear_solver_factory import ConstructSolver
from numpy import ndarray as Array

from benchmarks.peers import staged_dig as cut
from benchmarks.peers.problems import TOLERANCE, Answer

ON_THE_WAY = 1e-3
LIFT_FORCES = 114.04, 124.96, 137.51  # the norm of the nodal forces that each lift releases, as terrafem finds it
QUASI_NEWTON = dict(quasi_newton_type="lbfgs", quasi_newton_restart_interval=1000, quasi_newton_max_rank=10)
MOST_ITERATIONS = 500
MOST_CUTS = 4
POINTS = np.array([[4, 1, 1], [1, 4, 1], [1, 1, 4]]) / 6  # of integration, as weights of a triangle's corners
NO_WATER = dict(
    DENSITY_SOLID=cut.UNIT_WEIGHT, DENSITY_WATER=0.0, POROSITY=0.0, BULK_MODULUS_SOLID=1e15, BULK_MODULUS_FLUID=1e12,
    BIOT_COEFFICIENT=1.0, PERMEABILITY_XX=0.0, PERMEABILITY_YY=0.0, PERMEABILITY_XY=0.0, DYNAMIC_VISCOSITY=1.0,
    GEO_DRAINAGE_TYPE="CONSTANT_PW_FIELD",
)  # fmt: skip
SAND = dict(
    YOUNG_MODULUS=cut.YOUNG, POISSON_RATIO=cut.POISSON, GEO_COHESION=cut.COHESION, GEO_FRICTION_ANGLE=cut.FRICTION,
    GEO_DILATANCY_ANGLE=0.0, GEO_ENABLE_TENSION_CUT_OFF=True,
    GEO_TENSILE_STRENGTH=0.999 * cut.COHESION / np.tan(np.radians(cut.FRICTION)),  # the apex, so nothing is cut off
)  # fmt: skip
CONCRETE = dict(YOUNG_MODULUS=cut.WALL_YOUNG, POISSON_RATIO=cut.WALL_POISSON)


def _material(ground: Any, number: int, law: str, values: dict[str, Any]) -> Any:
    material = ground.CreateNewProperties(number)
    for name, value in (NO_WATER | values).items():
        material.SetValue(kratos.KratosGlobals.GetVariable(name), value)
    material.SetValue(kratos.CONSTITUTIVE_LAW, kratos.KratosGlobals.GetConstitutiveLaw(law).Clone())
    return material


def _at_rest(model: Any, places: Array, cells: Array, region: Array) -> Any:
    UPwSolver(
        model, kratos.Parameters('{"model_part_name": "ground", "domain_size": 2, "solver_type": "U_Pw"}')
    ).AddVariables()
    ground = model["ground"]
    ground.SetBufferSize(2)
    nodes = [ground.CreateNewNode(tag, x, y, 0.0) for tag, (x, y) in enumerate(places, start=1)]
    for name in ("DISPLACEMENT_X", "DISPLACEMENT_Y", "DISPLACEMENT_Z", "WATER_PRESSURE"):
        reaction = getattr(kratos, f"REACTION_{name.removeprefix('DISPLACEMENT_')}")
        kratos.VariableUtils().AddDof(getattr(kratos, name), reaction, ground)
    for node, (x, y) in zip(nodes, places, strict=True):
        node.SetSolutionStepValue(kratos.VOLUME_ACCELERATION, [0.0, -1.0, 0.0])
        node.Fix(kratos.WATER_PRESSURE)
        if x in cut.COLUMNS[[0, -1]] or y == cut.LEVELS[0]:
            node.Fix(kratos.DISPLACEMENT_X)
        if y == cut.LEVELS[0]:
            node.Fix(kratos.DISPLACEMENT_Y)
    for variable in (geo.VELOCITY_COEFFICIENT, geo.DT_PRESSURE_COEFFICIENT, geo.TIME_UNIT_CONVERTER):
        ground.ProcessInfo[variable] = 1.0
    sand = _material(ground, 1, "GeoMohrCoulombLawPlaneStrain", SAND)
    concrete = _material(ground, 2, "GeoLinearElasticPlaneStrain2DLaw", CONCRETE)
    for index, corners in enumerate(cells):
        material = concrete if region[index] == cut.WALL else sand
        cell = ground.CreateNewElement(
            "SmallStrainUPwDiffOrderElement2D6N", index + 1, (corners + 1).tolist(), material
        )
        cell.Initialize(ground.ProcessInfo)
        verticals = cut.UNIT_WEIGHT * POINTS @ places[corners[:3], 1]
        stresses = [kratos.Vector([cut.K0 * vertical, vertical, cut.K0 * vertical, 0.0]) for vertical in verticals]
        cell.SetValuesOnIntegrationPoints(kratos.CAUCHY_STRESS_VECTOR, stresses, 4, ground.ProcessInfo)
    return ground


def _strategy(ground: Any, scheme: Any, out_of_balance: float) -> Any:
    """Kratos's absolute test is on the residual's norm over the number of free unknowns."""
    free = sum(
        not node.IsFixed(axis) for node in ground.Nodes for axis in (kratos.DISPLACEMENT_X, kratos.DISPLACEMENT_Y)
    )
    criterion = kratos.ResidualCriteria(0.0, out_of_balance / free)
    builder = kratos.ResidualBasedBlockBuilderAndSolver(
        ConstructSolver(kratos.Parameters('{"solver_type": "sparse_lu"}'))
    )
    parts = ground, scheme, criterion, builder, kratos.Parameters(json.dumps(QUASI_NEWTON))
    strategy = geo.GeoMechanicsQuasiNewtonStrategy(*parts, MOST_ITERATIONS, False, False, False)
    for talker in (criterion, strategy):
        talker.SetEchoLevel(0)
    strategy.Initialize()
    return strategy


def _release(ground: Any, lift: int, steps: int) -> None:
    """Release one lift's force. Time runs from its number to the next, and a step that fails is halved."""
    info = ground.ProcessInfo
    info[kratos.START_TIME] = float(lift)
    info[kratos.END_TIME] = lift + 1.0
    scheme = geo.GeoLoadSteppingScheme()
    done = 0.0
    step = 1 / steps
    cuts = 0
    tolerance = ON_THE_WAY
    strategy = _strategy(ground, scheme, tolerance * LIFT_FORCES[lift])
    while done < 1 - 1e-9:
        ground.CloneTimeStep(lift + min(done + step, 1))
        info[kratos.STEP] += 1
        while True:
            info[kratos.TIME] = lift + min(done + step, 1)
            info[kratos.DELTA_TIME] = step
            wanted = TOLERANCE if done + step > 1 - 1e-9 else ON_THE_WAY
            if wanted != tolerance:
                tolerance = wanted
                strategy = _strategy(ground, scheme, tolerance * LIFT_FORCES[lift])
            strategy.SetRebuildLevel(0)
            strategy.InitializeSolutionStep()
            balanced = strategy.SolveSolutionStep()
            strategy.SetStiffnessMatrixIsBuilt(balanced)
            if balanced:
                break
            cuts += 1
            if cuts > MOST_CUTS:
                raise RuntimeError(f"lift {lift + 1} did not converge")
            step /= 2
            for node in ground.Nodes:
                node.SetSolutionStepValue(kratos.DISPLACEMENT, 0, node.GetSolutionStepValue(kratos.DISPLACEMENT, 1))
        strategy.FinalizeSolutionStep()
        done += step


def staged_dig(steps: int) -> Answer:
    """The movement of the wall's top, with some `steps` in each lift."""
    kratos.Logger.GetDefaultOutput().SetSeverity(kratos.Logger.Severity.WARNING)
    places, cells, region = cut.mesh()
    model = kratos.Model()
    ground = _at_rest(model, places, cells, region)
    top = ground.GetNode(1 + int(np.abs(places - cut.TOP_OF_WALL).sum(axis=1).argmin()))
    movement = 0.0
    for lift in range(len(LIFT_FORCES)):
        active = (region < cut.FIRST_LIFT) | (region > cut.FIRST_LIFT + lift)
        for cell in ground.Elements:
            cell.Set(kratos.ACTIVE, bool(active[cell.Id - 1]))
        for index in np.setdiff1d(np.arange(len(places)), cells[active]):
            ground.GetNode(1 + int(index)).Fix(kratos.DISPLACEMENT_X)
            ground.GetNode(1 + int(index)).Fix(kratos.DISPLACEMENT_Y)
        for age in (0, 1):
            zero = kratos.Array3([0.0, 0.0, 0.0])
            geo.NodeUtilities.AssignUpdatedVectorVariableToNodes(ground.Nodes, kratos.DISPLACEMENT, zero, age)
        _release(ground, lift, steps)
        movement -= top.GetSolutionStepValue(kratos.DISPLACEMENT_X)
    return Answer(movement, 2 * len(places))
