"""Every material that a model can name. A new material adds itself here."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from materials.models.cam_clay import CamClay
from materials.models.cemented import Cemented
from materials.models.duncan_wong import DuncanWong
from materials.models.elastic import Elastic
from materials.models.hardening_soil.parameters import HardeningSoil
from materials.models.hoek_brown import HoekBrown
from materials.models.mohr_coulomb import MohrCoulomb

AnyMaterial = Annotated[
    Elastic | DuncanWong | MohrCoulomb | HoekBrown | Cemented | HardeningSoil | CamClay, Field(discriminator="model")
]
