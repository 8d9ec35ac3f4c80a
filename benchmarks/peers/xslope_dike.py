"""Print the discharge through the dike of `stopelab new dike` by xslope, on six-node triangles of a given size."""

import math
import sys

from xslope import mesh, seep

HEIGHT = 20.0
CREST = 10.0
RESERVOIR = 18.5
CONDUCTIVITY = 6.67e-6
UP, DOWN = (1 / math.tan(math.radians(angle)) for angle in (21.8, 26.6))

if __name__ == "__main__":
    shore = (UP * RESERVOIR, RESERVOIR)
    left = (UP * HEIGHT, HEIGHT)
    right = (UP * HEIGHT + CREST, HEIGHT)
    toe = (right[0] + DOWN * HEIGHT, 0.0)
    outline = [{"coords": [(0.0, 0.0), toe, right, left, shore], "mat_id": 0}]
    inputs = {
        # A front that is nearly sharp, as ours is.
        "materials": [{"k1": CONDUCTIVITY, "k2": CONDUCTIVITY, "alpha": 0.0, "kr0": 1e-4, "h0": -0.01}],
        "seepage_bc": {
            "specified_heads": [{"head": RESERVOIR, "coords": [(0.0, 0.0), shore]}],
            "exit_face": [right, toe],
        },
        "gamma_water": 9.81,
    }
    triangles = mesh.build_mesh_from_polygons(outline, float(sys.argv[1]), element_type="tri6")
    print(seep.run_seepage_analysis(seep.build_seep_data(triangles, inputs, check_inputs=False))["flowrate"])
