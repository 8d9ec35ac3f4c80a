"""Redraw every sketch into docs/closed-forms/."""

from pathlib import Path

from . import barricades, openings, stopes, structures, water

SKETCHES = {
    "barricade": barricades.barricade,
    "shotcrete": barricades.shotcrete,
    "barricade-load": barricades.barricade_load,
    "walls": structures.walls,
    "seepage": water.seepage,
    "stope": stopes.stope,
    "filling": water.filling,
    "drainage": water.drainage,
    "exposed-fill": stopes.exposed_fill,
    "hole": openings.hole,
}


def main() -> None:
    """Save each sketch under its page's name."""
    folder = Path(__file__).resolve().parents[2] / "docs" / "closed-forms"
    folder.mkdir(parents=True, exist_ok=True)
    for name, draw in SKETCHES.items():
        path = folder / f"{name}.png"
        draw().save(path)
        print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
