"""Print the discharge through the dike of `stopelab new dike` by xslope, on six-node triangles of a given size."""

import math
import sys

from xslope import mesh, seep

HEIGHT = 20.0
CREST = 10.0
RESERVOIR = 18.5
CONDUCTIVITY = 6.67e-6
# Each slope's length for a metre of height.
UPSTREAM_RUN = 1 / math.tan(math.radians(21.8))
DOWNSTREAM_RUN = 1 / math.tan(math.radians(26.6))

if __name__ == "__main__":
    shore = (UPSTREAM_RUN * RESERVOIR, RESERVOIR)
    crest_start = (UPSTREAM_RUN * HEIGHT, HEIGHT)
    crest_end = (UPSTREAM_RUN * HEIGHT + CREST, HEIGHT)
    toe = (crest_end[0] + DOWNSTREAM_RUN * HEIGHT, 0.0)
    outline = [{"coords": [(0.0, 0.0), toe, crest_end, crest_start, shore], "mat_id": 0}]
    inputs = {
        # A front that is nearly sharp, as ours is.
        "materials": [{"k1": CONDUCTIVITY, "k2": CONDUCTIVITY, "alpha": 0.0, "kr0": 1e-4, "h0": -0.01}],
        "seepage_bc": {
            "specified_heads": [{"head": RESERVOIR, "coords": [(0.0, 0.0), shore]}],
            "exit_face": [crest_end, toe],
        },
        "gamma_water": 9.81,
    }
    triangles = mesh.build_mesh_from_polygons(outline, float(sys.argv[1]), element_type="tri6")
    print(seep.run_seepage_analysis(seep.build_seep_data(triangles, inputs, check_inputs=False))["flowrate"])
