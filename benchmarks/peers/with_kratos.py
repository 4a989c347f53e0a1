"""The elastic block and its consolidation in Kratos. The strip must end on a node, so `across` is a multiple of 10.

The elastic block's cells are the displacement elements of the structural application, on which GeoMechanics is built.
Its own elements would add a pore pressure that this block does not need.

Algebraic multigrid is the fastest solver in the wheel, which has neither PARDISO nor CHOLMOD. Its Krylov methods and
its two kinds of aggregation take nearly the same time. Sparse LU and conjugate gradients without multigrid are slower.
Consolidation takes sparse LU, since its matrix is indefinite.
"""

import json
from itertools import product
from typing import Any

import KratosMultiphysics as kratos
import KratosMultiphysics.GeoMechanicsApplication as geo
import KratosMultiphysics.LinearSolversApplication
import KratosMultiphysics.StructuralMechanicsApplication as structural
from KratosMultiphysics.GeoMechanicsApplication.geomechanics_U_Pw_solver import UPwSolver
from KratosMultiphysics.python_linear_solver_factory import ConstructSolver

from benchmarks.peers import problems as given
from benchmarks.peers.kratos_dig import staged_dig  # noqa: F401 (each side's problems are found by name)
from benchmarks.peers.problems import Answer

LINEAR_SOLVER = dict(
    solver_type="amgcl",
    krylov_type="bicgstab",
    smoother_type="ilu0",
    coarsening_type="smoothed_aggregation",
    block_size=2,
    use_block_matrices_if_possible=True,
    tolerance=given.TOLERANCE,
    max_iteration=1000,
    verbosity=0,
)


def _ground(model: Any, across: int) -> Any:
    """The nodes, cells, supports and load. Node 1 is under the middle of the strip."""
    size, down, stride = given.WIDTH / across, across // 2, across + 1
    ground = model.CreateModelPart("ground")
    ground.ProcessInfo[kratos.DOMAIN_SIZE] = 2
    ground.AddNodalSolutionStepVariable(kratos.DISPLACEMENT)
    ground.AddNodalSolutionStepVariable(kratos.REACTION)
    nodes = [
        ground.CreateNewNode(1 + row * stride + column, column * size, given.DEPTH - row * size, 0.0)
        for row in range(down + 1)
        for column in range(stride)
    ]
    kratos.VariableUtils().AddDof(kratos.DISPLACEMENT_X, kratos.REACTION_X, ground)
    kratos.VariableUtils().AddDof(kratos.DISPLACEMENT_Y, kratos.REACTION_Y, ground)
    for node in nodes[::stride] + nodes[across::stride] + nodes[-stride:]:
        node.Fix(kratos.DISPLACEMENT_X)
    for node in nodes[-stride:]:
        node.Fix(kratos.DISPLACEMENT_Y)

    soil = ground.CreateNewProperties(1)
    soil[kratos.YOUNG_MODULUS], soil[kratos.POISSON_RATIO], soil[kratos.THICKNESS] = given.YOUNG, given.POISSON, 1.0
    soil.SetValue(kratos.CONSTITUTIVE_LAW, structural.LinearElasticPlaneStrain2DLaw())
    for tag, corners in enumerate(given.cells(across), start=1):
        ground.CreateNewElement("SmallDisplacementElement2D4N", tag, corners, soil)
    for tag, force in enumerate(given.strip_forces(across), start=1):
        load = ground.CreateNewCondition("PointLoadCondition2D1N", tag, [tag], soil)
        load.SetValue(structural.POINT_LOAD, [0.0, force, 0.0])
    return ground


def elastic_block(across: int) -> Answer:
    model = kratos.Model()
    ground = _ground(model, across)
    builder = kratos.ResidualBasedBlockBuilderAndSolver(ConstructSolver(kratos.Parameters(json.dumps(LINEAR_SOLVER))))
    scheme = kratos.ResidualBasedIncrementalUpdateStaticScheme()
    # The flags turn off the reactions, renumbering, the norm of the step and moving the mesh.
    strategy = kratos.ResidualBasedLinearStrategy(ground, scheme, builder, False, False, False, False)
    strategy.SetEchoLevel(0)
    strategy.Solve()
    return Answer(-ground.GetNode(1).GetSolutionStepValue(kratos.DISPLACEMENT_Y), 2 * ground.NumberOfNodes())


def _clay(ground: Any) -> Any:
    """Kratos takes an intrinsic permeability, which with a viscosity of 1 is k over the water's weight."""
    flow = given.PERMEABILITY / given.WATER
    values = dict(
        YOUNG_MODULUS=given.CLAY_YOUNG, POISSON_RATIO=given.CLAY_POISSON, PERMEABILITY_XX=flow, PERMEABILITY_YY=flow,
        PERMEABILITY_XY=0.0, DYNAMIC_VISCOSITY=1.0, BIOT_COEFFICIENT=1.0, POROSITY=0.5, DENSITY_SOLID=1.0,
        DENSITY_WATER=1.0, BULK_MODULUS_SOLID=1e14, BULK_MODULUS_FLUID=1e10, GEO_DRAINAGE_TYPE="FULLY_COUPLED",
    )  # fmt: skip
    clay, known = ground.CreateNewProperties(1), kratos.KratosGlobals
    for name, value in values.items():
        clay.SetValue(known.GetVariable(name), value)
    clay.SetValue(kratos.CONSTITUTIVE_LAW, known.GetConstitutiveLaw("GeoLinearElasticPlaneStrain2DLaw").Clone())
    return clay


def _wet_ground(model: Any, across: int) -> tuple[Any, Any]:
    """Eight-node cells with pressures at their corners, and the node under the middle of the strip."""
    settings = dict(model_part_name="ground", domain_size=2, solver_type="U_Pw")
    UPwSolver(model, kratos.Parameters(json.dumps(settings))).AddVariables()
    ground, right, top = model["ground"], 2 * across, 2 * given.ROWS
    ground.SetBufferSize(2)
    places = [(i, j) for j in range(top + 1) for i in range(right + 1) if not i % 2 & j % 2]
    nodes = {
        (i, j): ground.CreateNewNode(tag, given.WIDTH * i / right, given.DEPTH * j / top, 0.0)
        for tag, (i, j) in enumerate(places, start=1)
    }
    for name in ("DISPLACEMENT_X", "DISPLACEMENT_Y", "DISPLACEMENT_Z", "WATER_PRESSURE"):
        reaction = getattr(kratos, f"REACTION_{name.removeprefix('DISPLACEMENT_')}")
        kratos.VariableUtils().AddDof(getattr(kratos, name), reaction, ground)
    clay, ring = _clay(ground), ((-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0))
    for tag, (i, j) in enumerate(product(range(1, right, 2), range(1, top, 2)), start=1):
        ground.CreateNewElement(
            "SmallStrainUPwDiffOrderElement2D8N", tag, [nodes[i + a, j + b].Id for a, b in ring], clay
        )
    for (i, j), node in nodes.items():
        held = {kratos.DISPLACEMENT_X: i in (0, right), kratos.DISPLACEMENT_Y: j == 0, kratos.WATER_PRESSURE: j == top}
        for variable in filter(held.get, held):
            node.Fix(variable)
    for i in range(1, round(right * given.HALF_WIDTH / given.WIDTH), 2):
        side = [nodes[i + a, top] for a in (-1, 1, 0)]
        ground.CreateNewCondition("LineLoadDiffOrderCondition2D3N", i, [node.Id for node in side], clay)
        for node in side:
            node.SetSolutionStepValue(structural.LINE_LOAD, [0.0, -given.SUDDEN, 0.0])
    return ground, nodes[0, top]


def consolidation(across: int) -> Answer:
    """Equal steps of backward Euler, each tested on its forces."""
    model, step = kratos.Model(), given.DAYS / given.TIME_STEPS
    ground, middle = _wet_ground(model, across)
    for variable in (geo.VELOCITY_COEFFICIENT, geo.DT_PRESSURE_COEFFICIENT, geo.TIME_UNIT_CONVERTER):
        ground.ProcessInfo[variable] = 1.0
    builder = kratos.ResidualBasedBlockBuilderAndSolver(
        ConstructSolver(kratos.Parameters('{"solver_type": "sparse_lu"}'))
    )
    criterion = kratos.ResidualCriteria(given.TOLERANCE, 1e-9)
    parts = ground, geo.BackwardEulerQuasistaticUPwScheme(), criterion, builder, kratos.Parameters("{}")
    strategy = geo.GeoMechanicsNewtonRaphsonStrategy(*parts, 15, False, False, False)
    for talker in (criterion, strategy):
        talker.SetEchoLevel(0)
    ground.ProcessInfo[kratos.DELTA_TIME] = step
    strategy.Initialize()
    for number in range(1, given.TIME_STEPS + 1):
        ground.CloneTimeStep(number * step)
        ground.ProcessInfo[kratos.STEP] = number
        strategy.Solve()
    return Answer(-middle.GetSolutionStepValue(kratos.DISPLACEMENT_Y), 2 * ground.NumberOfNodes())
