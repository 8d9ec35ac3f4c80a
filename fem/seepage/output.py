"""What a seepage state looks like: heads, saturation, velocity and the free surface."""

import numpy as np

from fem.materials.porous import SharpFront
from fem.parallel.arrays import Array, FieldArray
from fem.parallel.fields import Fields, gathered
from fem.seepage.links import DRIVERS
from fem.seepage.richards import Richards
from fem.seepage.wetness import MOBILITY, SATURATION


def fields(equations: Richards, wetness: Array, *, staged: bool) -> Fields:
    """The state as named arrays, on rank 0."""
    partition = equations.partition
    state = equations.state(wetness)
    velocity = np.zeros((len(partition.cell_nodes), 3))
    zone_of = np.zeros(len(partition.cell_nodes), np.int32)
    for number, (zone, rows) in enumerate(zip(equations.zones, state, strict=True)):
        velocity[zone.cells] = zone.velocity(rows[DRIVERS, zone.nodes])
        zone_of[zone.cells] = number
    pressure_head = _pressure_head(equations, wetness)
    at_points = {
        "pressure_head": pressure_head,
        "total_head": pressure_head + partition.points[:, 2],
        "saturation": equations.mean(state, SATURATION).clip(0, 1),
        "free_surface": _depth(equations, wetness),
    }
    in_cells: dict[str, FieldArray] = {"darcy_velocity": velocity, "zone": zone_of}
    if staged:
        in_cells["placed"] = partition.placed.astype(np.uint8)
    return gathered(partition, Fields(at_points=at_points, in_cells=in_cells))


def free_surface(equations: Richards, wetness: Array) -> Array:
    """Where the links cross the free surface, on every rank."""
    partition = equations.partition
    depth = _depth(equations, wetness)
    start = equations.starts
    end = equations.ends
    cut = (depth[start] >= 0) != (depth[end] >= 0)
    wet, dry = np.where(depth[start] >= 0, [start, end], [end, start])[:, cut]
    share = depth[wet] / (depth[wet] - depth[dry])
    crossings = partition.points[wet] + share[:, None] * (partition.points[dry] - partition.points[wet])
    # Ranks and materials share links, and all the links of a node at zero pressure cross at that node.
    names = partition.source_nodes[np.column_stack([wet, np.where(share > 0, dry, wet)])]
    names = np.concatenate(partition.comm.allgather(names))
    crossings = np.concatenate(partition.comm.allgather(crossings))
    crossings = crossings[np.unique(names, axis=0, return_index=True)[1]]
    return np.asarray(crossings[np.argsort(crossings[:, 0], kind="stable")])


def _pressure_head(equations: Richards, wetness: Array) -> Array:
    holding = [not isinstance(material.retention, SharpFront) for material in equations.materials.values()]
    head = equations.tables.pressure_head(wetness, equations.driest)
    return np.where(equations.volumes[holding].any(axis=0), head, np.maximum(head, 0.0))


def _depth(equations: Richards, wetness: Array) -> Array:
    """The pressure head, continued a little way above the free surface even where there is no suction.

    Over still water, a node's mobility is the share of the link beneath it that is under water.
    """
    heights = sum(equations.summed(zone, zone.spacing[0]) for zone in equations.zones)
    weights = sum(equations.summed(zone, zone.spacing[1]) for zone in equations.zones)
    link = heights / (weights + equations.idle)
    empty = 1 - equations.mean(equations.state(wetness), MOBILITY).clip(0, 1)
    suction = np.minimum(-_pressure_head(equations, wetness), 2 * link)
    return np.where(wetness >= 0, wetness, -np.maximum(empty * link, suction))
