"""Every material that a model can name. A new material adds itself here."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from materials.cam_clay import CamClay
from materials.cemented import Cemented
from materials.duncan_wong import DuncanWong
from materials.elastic import Elastic
from materials.hardening_soil import HardeningSoil
from materials.hoek_brown import HoekBrown
from materials.mohr_coulomb import MohrCoulomb

AnyMaterial = Annotated[
    Elastic | DuncanWong | MohrCoulomb | HoekBrown | Cemented | HardeningSoil | CamClay, Field(discriminator="model")
]
