"""A solid's state as named arrays over one rank's nodes and cells."""

from collections.abc import Mapping

import numpy as np

from fem.parallel.arrays import FieldArray
from fem.parallel.fields import Fields
from fem.solid.load_path import LoadPath

_CONTACT_FIELDS = ("contact_pressure", "contact_slip", "contact_opening")


def local_fields(path: LoadPath, extra: Mapping[str, FieldArray]) -> Fields:
    """What `Solid.fields` describes, with some `extra` arrays over the cells."""
    body = path.body
    domain = body.domain
    continuum = body.continuum
    names = ("displacement", *domain.extra_unknowns)
    at_points = dict(zip(names, np.split(path.displacement, len(names), axis=1), strict=True))

    on_contacts = np.full((len(_CONTACT_FIELDS), domain.owned_nodes), np.nan)
    for contact in body.contacts.values():
        on_contacts = np.fmax(on_contacts, contact.at_nodes().T)
    at_points |= zip(_CONTACT_FIELDS, np.nan_to_num(on_contacts), strict=True)
    if body.pore_water:
        at_points["pore_pressure"] = body.pore_water.at_nodes()

    in_cells: dict[str, FieldArray] = {
        "stress": continuum.stress(),
        "plastic_shear": continuum.plastic_shear,
        "yield_state": continuum.flags,
    }
    if path.staged:
        in_cells["placed"] = domain.placed.astype(np.uint8)
    for name, means in continuum.law_states().items():
        in_cells[f"state_{name}" if name in in_cells else name] = means
    return Fields(at_points=at_points, in_cells={**in_cells, **extra})
